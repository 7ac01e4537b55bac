from pages.widgets import needs, steps

steps.begin("decisions")
needs.result()
