"""Step 4: what matters, what it is worth and what to charge."""

import streamlit as st

from gai_core.methods import METHODS
from gai_core.reports.content.view import WHOLE_MARKET, View
from gai_core.reports.estimates import stabilised_trade
from pages.widgets import controls, needs, presenting, show, state, steps
from pages.widgets.decisions import decision_inputs, segments

SEGMENTS = "Segments"

steps.begin("decisions")
result = needs.result()
view, kind = View(result), state.kind()
needs.remind_of_guess()
needs.remind_of_questions()
show.warnings(view.warnings)
decision_inputs.basics(view)
if not (view.methods and (parts := kind.parts(view))):
    st.info(
        "There is nothing to base a decision on. It needs a model with an estimate and an attribute."
    )
    steps.link("model")
    st.stop()
if METHODS[view.lead].stabilised or result.estimator.pools:
    st.caption(stabilised_trade(result))

part = controls.view(
    st.segmented_control,
    "Question",
    "decision",
    next(iter(parts)),
    options=[*parts, SEGMENTS],
    required=True,
    label_visibility="collapsed",
)
if part == SEGMENTS:
    segments.render(view)
else:
    inputs = parts[part].inputs
    decision_inputs.render(view, inputs)
    sections = state.from_fit(f"decisions: {part}", parts[part].sections, result.study)
    # The editor above has just shown the products.
    presenting.sections(sections[1:] if "products" in inputs else sections)
if result.study.has_products:
    st.caption(WHOLE_MARKET)
steps.button("labels_saved")
