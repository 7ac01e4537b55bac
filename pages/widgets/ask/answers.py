"""The answers that are in the data, and the way back to the file as it came."""

from typing import Any

import pandas as pd
import streamlit as st

from gai_core import InputError
from gai_core.asking.derived import TRANSCRIPT, as_text_file
from pages.widgets import needs, show, state, steps
from pages.widgets.ask import job, work
from pages.widgets.ask.work import Work


def status(current: Work) -> None:
    filled, journal = current.filled, current.journal
    if not filled.replied:
        return
    if current.is_in_the_data:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(show.plain(f"In the data: {filled.summary}"), width="stretch")
            steps.button("results", "See the results")
    elif all(request.id in journal.failures for request in journal.waiting(current.prompts.pilot)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(show.plain(f"Ready to use: {filled.summary}"), width="stretch")
            if st.button("Put the answers in the data", type="primary") and job.put_in(current):
                st.rerun()


def history() -> None:
    if not (asked := work.asking().asked):
        return
    with st.expander("The answers so far, and your original file"):
        rows = [(name, each.model, each.answers, each.question) for name, each in asked.items()]
        show.table(pd.DataFrame(rows, columns=["Column", "Model", "Answers", "Question"]))
        st.caption(
            "The newest answers are the study's AI output. Earlier AI columns stay in the data, and "
            "the Model page can add them."
        )
        frame = needs.table().frame
        with st.container(horizontal=True):
            _download("The table with the answers", lambda: as_text_file(frame), "answers.csv")
            if lines := state.attachments().get(TRANSCRIPT):
                _download("Every prompt and reply", lines, TRANSCRIPT)
            try:
                before = state.from_table("original", work.original)
                if before:
                    _download("Your original file", before.data.content, before.data.name)
                    about = "The replies are kept, so putting them back in costs nothing."
                    if st.button("Go back to the original file", help=about):
                        work.go_back(before)
                        st.rerun()
            except InputError as problem:
                show.error(problem)


def _download(label: str, content: Any, name: str) -> None:
    st.download_button(label, content, name, icon=":material/download:", on_click="ignore")
