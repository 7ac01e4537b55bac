"""GAI Workbench: `streamlit run app.py`."""

from pages.widgets import steps

steps.navigation().run()
