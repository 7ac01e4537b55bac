"""Step 5: how many human answers the AI saved."""

from pages.widgets import needs, saving_view, steps

steps.begin("labels_saved")
result = needs.result()
saving_view.render(result)
steps.button("export")
