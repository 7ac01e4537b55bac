"""Step 5: how many human answers the AI saved, a backtest of that, and a plan for next time."""

import streamlit as st

from pages.widgets import controls, needs, steps
from pages.widgets.labels_saved import backtest_view, planner_view, saving_view

steps.begin("labels_saved")
result = needs.result()
if not result.study.has_ai:
    st.info("This study has no AI output, so this step does not apply.")
    steps.button("export")
    st.stop()
parts = {
    "This study": saving_view.render,
    "Backtest": backtest_view.render,
    "Planner": planner_view.render,
}
if not (result.counts.ai_only_answers or result.pooled_error):
    # A pilot has no AI-only answers, and so no saving of its own.
    del parts["This study"]
part = controls.view(
    st.segmented_control,
    "Show",
    "labels saved part",
    next(iter(parts)),
    options=list(parts),
    required=True,
    label_visibility="collapsed",
)
parts[part](result)
steps.button("export", primary=part != "Backtest" or backtest_view.finished() is not None)
