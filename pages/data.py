"""Step 1: upload a file or open a sample."""

import streamlit as st

from gai_core import InputError
from gai_core.data.table import SourceFile
from pages.widgets import counts, samples, show, state, steps

PREVIEW_ROWS = 100
PREVIEW_COLUMNS = 60


def take_upload() -> None:
    if upload := st.session_state["upload"]:
        try:
            state.load(state.Files(SourceFile(upload.name, upload.getvalue())))
        except InputError as problem:
            st.session_state["upload problem"] = str(problem)


steps.begin("data", "GAI Workbench")
st.markdown(
    "Combine a few human answers with many AI answers, and see how many human answers the AI saved."
)
st.file_uploader(
    "Upload your study",
    key="upload",
    on_change=take_upload,
    help="One table with the human answer (blank where there is none) and the AI's answer.",
)
if problem := st.session_state.pop("upload problem", None):
    show.error(problem)

table, files = state.table(), state.files()
if table is None or files is None:
    st.subheader("Or try a sample", anchor=False)
    samples.gallery()
    st.stop()

sample = state.sample()
st.subheader(show.plain(f"{sample.title} (simulated)" if sample else files.data.name), anchor=False)
found = None
try:
    found = state.design().counts
except InputError:
    st.info("The columns' roles need a look on the Model page before the answers can be counted.")
if found:
    counts.metrics(found)
with st.container(horizontal=True):
    if found and not found.ai_only_answers:
        steps.button("labels_saved", "Every row has a human answer: run a backtest")
    steps.button("model", primary=not found or found.ai_only_answers > 0)
    if found and sample:
        steps.button("results", "Skip to the results", primary=False)
show.bullets(table.notes)
preview = table.frame.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
st.dataframe(preview.set_axis(preview.index + 1), height=280, placeholder="")
with st.expander("Samples"):
    samples.gallery()
