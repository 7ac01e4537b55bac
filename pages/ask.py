"""An optional step: get the AI's answers from a model of the user's choice, with a pilot first."""

import streamlit as st

from gai_core import InputError
from gai_core.asking import pilot, question
from gai_core.errors import counted
from gai_core.kinds import checked_design
from pages.widgets import needs, show, state, steps
from pages.widgets.ask import answers, connecting, job, sending, wording, work
from pages.widgets.model import model_kind


def people_said() -> str:
    """Nothing is worth paying for until the human answers make a study by themselves."""
    study = question.without_ai(state.study()).replace(asking=None)
    return state.from_table(
        "humans alone",
        lambda: state.kind().implies(checked_design(table.frame, study), study),
        study,
    )


steps.begin("ask")
table = needs.table()
job.follow()
if needs.open_questions():
    st.info("Answer the Data page's questions first, so that you do not pay for misread data.")
    needs.remind_of_questions()
    job.end_page()
if doubt := model_kind.doubt():
    st.info(show.plain(f"{doubt} Say what kind of study it is on the Model page first."))
    steps.link("model")
    job.end_page()
try:
    said = people_said()
    work.settled()
except InputError as problem:
    show.error(problem)
    steps.link("model")
    if state.setting("asking") and st.button("Start the question afresh"):
        work.change(question="", persona=(), dealt=())
        st.rerun()
    job.end_page()

st.markdown(
    "Skip this step if your file has the AI's answers already. It is the only one that sends data "
    "anywhere, and only when you press its button."
)
st.caption(show.plain(f"{said} If that is wrong, change the roles on the Model page first."))
current, fault = None, None
try:
    with st.spinner("Writing the prompts"):
        current = work.Work.now()
except InputError as problem:
    fault = problem
top = st.container()

st.subheader("The question", anchor=False)
left, right = st.columns(2, gap="large")
with left:
    wording.editor()
with right:
    if fault:
        show.error(fault)
    if current:
        wording.preview(current.prompts)
with st.container():
    show.warnings(current.prompts.cautions if current else ())

st.subheader("Who else the AI answers for", anchor=False)
wording.people()
with st.container():
    if current:
        prompts = current.prompts
        show.bullets(current.rows.notes)
        if prompts.rest:
            st.markdown(
                f"There are **{counted(len(prompts.pilot), 'human answer')}**, and "
                f"**{len(prompts.rest):,}** without one, which become AI-only. The humans must be a "
                "random sample of all these. If they are not, say who got a human answer on the "
                "Model page."
            )
        else:
            st.info(pilot.without_a_list(prompts))

st.subheader("The model", anchor=False)
endpoint = connecting.panel()
with top:
    job.last_words()
    if current:
        answers.status(current)
if current:
    sending.stages(current, endpoint, top)
answers.history()
