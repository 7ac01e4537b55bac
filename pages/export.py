from pages.widgets import needs, steps

steps.begin("export")
needs.result()
