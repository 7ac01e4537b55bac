"""The waiting requests as a batch file, and its results back."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from gai_core import InputError
from gai_core.asking import batch
from gai_core.asking.endpoint import PRESETS, Dialect, Endpoint
from gai_core.asking.prompts import Request
from gai_core.errors import counted, quoted
from pages.widgets import controls, show, state
from pages.widgets.ask import job
from pages.widgets.ask.work import Work

_TAKEN = "batch results taken"


def render(work: Work, requests: Sequence[Request], endpoint: Endpoint | None, stage: str) -> None:
    with st.expander("Or use a batch file"):
        sent = work.prompts.sent
        cells = f"cells of {quoted(sent, len(sent))}" if sent else "no cell of the data"
        st.markdown(
            show.plain(
                f"The batch holds {counted(len(requests), 'request')} in OpenAI's batch format, with "
                f"{cells}. Give it to your provider, and bring its output and error files back "
                "here. Leave the question and the model's name as they are meanwhile."
            )
        )
        dialect = Dialect.of(endpoint.address if endpoint else PRESETS["OpenAI"])
        dialect.temperature = not st.checkbox(
            "Leave out the temperature",
            key=f"batch temperature {stage}",
            help="Reasoning models refuse it, and a batch is not retried without it.",
        )
        parts = state.from_table(
            f"batch parts {stage}",
            lambda: batch.split(work.prompts, requests, dialect),
            (work.stamp, dialect),
        )
        for number, part in enumerate(parts, 1):
            is_whole = len(parts) == 1
            st.download_button(
                "Download the batch file"
                if is_whole
                else f"Download file {number} of {len(parts)}",
                partial(batch.batch_file, work.prompts, part, dialect),
                "requests.jsonl" if is_whole else f"requests-{number}.jsonl",
                "application/jsonl",
                key=f"batch file {stage} {number}",
                icon=":material/download:",
                on_click="ignore",
            )
        taken = st.session_state.get(_TAKEN, 0)
        if uploads := controls.upload(
            "The batch's results", accept_multiple_files=True, key=f"batch results {stage} {taken}"
        ):
            results = b"\n".join(upload.getvalue() for upload in uploads)
            try:
                notes = batch.join_results(results, work.prompts, work.journal)
            except InputError as problem:
                show.error(problem)
                return
            st.session_state[_TAKEN] = taken + 1
            work.save_replies()
            job.tell(notes)
            st.rerun()
