"""Step 4: what matters, what it is worth and what to charge."""

import streamlit as st

from gai_core.individual.parts import basis_notes, parts_of
from gai_core.individual.scenario import Scenario
from gai_core.methods import METHODS
from gai_core.reports.content.view import View
from gai_core.reports.estimates import stabilised_trade
from pages.widgets import controls, needs, presenting, show, state, steps
from pages.widgets.decisions import decision_inputs, individuals, segments

SEGMENTS = "Segments"

steps.begin("decisions")
result = needs.result()
view = View(result)
needs.remind_of_guess()
needs.remind_of_questions()
show.warnings(view.warnings)
with st.container(horizontal=True):
    decision_inputs.basics(view)
    individuals.choices(result)
basis = individuals.basis(result) if view.methods else None
if not (view.methods and (parts := parts_of(view, basis))):
    st.info(
        "There is nothing to base a decision on. It needs a model with an estimate and an attribute."
    )
    steps.link("model")
    st.stop()
if METHODS[view.lead].stabilised or result.estimator.pools:
    st.caption(stabilised_trade(result))
for note in (*state.kind().method_note(result), *basis_notes(view, basis)):
    st.caption(show.plain(note))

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
    if basis and (fit := basis.in_use(view.settings)):
        individuals.render(Scenario(view, fit), inputs)
    with st.spinner("Working out the figures"):
        sections = state.from_fit(f"decisions: {part}", parts[part].sections, result.study)
    # The editor above has just shown the products.
    presenting.sections(sections[1:] if "products" in inputs else sections)
steps.button("labels_saved")
