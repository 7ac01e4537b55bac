"""Step 1: upload a file or open a sample, and see how it was read."""

import streamlit as st

from gai_core import InputError
from pages.widgets import preview, show, state, steps
from pages.widgets.data import (
    counts,
    data_view,
    intake,
    reading_choices,
    reading_questions,
    recent,
    samples,
    saved_work,
    second_file,
)
from pages.widgets.model import model_kind


def choices(draft: intake.Draft) -> None:
    if draft.facts[0].kind != "unknown":
        reading_choices.panel(draft)
    if draft.facts[0].columns:
        second_file.panel(draft)


steps.begin("data", "GAI Workbench")
with st.container():
    if state.draft().has_ai or state.table() is None:
        st.markdown(
            "Combine a few human answers with many AI answers, and see how many human answers the "
            "AI saved."
        )
intake.uploader(
    "Upload your study",
    "data",
    help="CSV, Excel, SPSS, Stata, Parquet, JSON or a survey tool's export, just as you saved it. "
    "It needs the human answer (blank where there is none). The AI's answers may come in a second file.",
)
saved_work.opener()
table, files, draft = state.table(), state.files(), intake.draft()
with st.container():
    if draft and draft.problem:
        reading_questions.waiting(draft)
        choices(draft)

if table is None or files is None or draft is None:
    recent.render()
    st.subheader("Or try a sample", anchor=False)
    samples.gallery()
    st.stop()

sample, seen = state.sample(), preview.playback()
st.subheader(show.plain(f"{sample.title} (simulated)" if sample else files.data.name), anchor=False)
found = None
# Containers keep what follows in its place, and so keep open panels open, as messages come and go.
with st.container():
    if seen and seen.study.traits.in_tasks:
        st.markdown(f"{state.kind().title}: **{show.plain(seen.size())}**.")
    if not draft.problem:
        reading_questions.doubts(draft, table.questions)
    try:
        found = state.design().counts
    except InputError:
        st.info("To count the answers, first check what each column holds on the Model page.")
    if found:
        counts.metrics(found, state.study())
    if found and model_kind.doubt():
        st.info("These counts rest on a guess, which the Model page asks you to confirm.")
has_ai = state.draft().has_ai
is_pilot = bool(found and has_ai and not found.ai_only_answers)
with st.container(horizontal=True):
    if is_pilot:
        steps.button("labels_saved", "Every row has a human answer: run a backtest")
    steps.button("model", primary=not is_pilot)
    if not has_ai:
        steps.button("ask", "No AI answers yet? Ask an AI", primary=False)
    if found and sample:
        steps.button("results", "Skip to the results", primary=False)

with st.container():
    asked = {question.note for question in table.questions}
    told = dict.fromkeys((*table.notes, *state.view(saved_work.CHANGES, ())))
    notes = [note for note in told if note not in asked]
    if len(notes) > 1:
        st.markdown("**How it was read**")
        show.bullets(notes)
    else:
        st.caption(show.plain(notes[0]))
    data_view.tabs(table, seen, draft)
if not draft.problem:
    choices(draft)
recent.render()
with st.expander("Samples"):
    samples.gallery()
show.preload_charts()
