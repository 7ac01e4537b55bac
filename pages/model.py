"""Step 2: the kind of study, the columns' roles, and any problem with them."""

import streamlit as st

from gai_core import InputError
from pages.widgets import needs, preview, safeguard_offer, show, state, steps
from pages.widgets.data import counts
from pages.widgets.model import model_advanced, model_kind, model_roles, model_sampling, stacking

steps.begin("model")
needs.table()
verdict, answers = st.columns(2, gap="large")
with verdict:
    model_kind.question()
with st.container():
    if how := state.kind().stacking:
        stacking.render(how)

question, ai = st.columns(2, gap="large")
with question:
    model_roles.human_answer()
with ai:
    model_roles.ai_output()
model_roles.ids()
if seen := preview.playback():
    st.subheader(f"One {seen.card_noun}", anchor=False)
    preview.card(seen)
with st.expander("Reference levels, the shape of the price effect, and interactions"):
    model_advanced.coding()
with st.expander(
    "Who got a human answer, and survey weights", expanded=state.setting("labelling") != "random"
):
    model_sampling.labelling()
    model_sampling.weights()
with st.expander("Advanced"):
    model_advanced.advanced()

with answers:
    preview.answers()
with verdict:
    needs.remind_of_questions()
    try:
        design = state.design()
    except InputError as problem:
        show.error(problem)
        model_kind.spare()
        st.stop()
    model_kind.implication()
    model_kind.ask_about_unused()
    study, is_settled = state.study(), not model_kind.doubt()
    is_pilot = study.has_ai and not design.counts.ai_only_answers
    with st.container(horizontal=True, vertical_alignment="center"):
        size = counts.sentence(design.counts, study)
        st.markdown(
            f"Ready: {size}. Check the roles below." if is_settled else f"{size}.", width="stretch"
        )
        if is_pilot:
            steps.button("labels_saved", "Run a backtest")
        steps.button("results", "See the results", primary=is_settled and not is_pilot)
    safeguard_offer.render(study)
    show.warnings(design.warnings)
    model_kind.spare()
    for note in design.notes:
        st.caption(show.plain(note))
