"""Starting a run, its progress, and what the page does at its end."""

from collections.abc import Sequence
from typing import NoReturn

import streamlit as st

from gai_core import InputError
from gai_core.asking.endpoint import Endpoint
from gai_core.asking.prompts import Request
from gai_core.asking.running import Limits, Run
from pages.widgets import show, state, visitor
from pages.widgets.ask.work import Work
from pages.widgets.keeping import tab
from pages.widgets.keeping.asking import LAST, NEWS, Job
from pages.widgets.streamlit_internals import tab_is_open


def start(work: Work, requests: Sequence[Request], endpoint: Endpoint, limits: Limits) -> None:
    run = Run(
        endpoint, work.prompts.asking.model, work.prompts.form, requests, work.journal, limits
    )
    if not visitor.is_known():
        # No other tab could ever reach this run, to stop it or to use its replies.
        run.is_wanted = tab_is_open()
    tab.shelf().start(Job(run, work.prompts), tab.workspace())


def end_page() -> NoReturn:
    """Stop the page before its controls, so that they come back with their values.

    Streamlit would remember them while the browser forgot them, and then take its blanks for edits.
    """
    for key in list(st.session_state):
        if str(key).startswith(("asking ", "endpoint ")):
            del st.session_state[key]
    st.stop()


def follow() -> None:
    """While a run goes on, the page shows nothing else, so its settings cannot change under it."""
    if tab.shelf().job:
        _progress()
        end_page()


@st.fragment(run_every=1)
def _progress() -> None:
    if (job := tab.shelf().job) is None:
        st.rerun()
    run = job.run
    st.markdown(show.plain(f'Asking "{run.model}" at {run.endpoint.address}.'))
    if tab.workspace().key not in job.studies:
        st.info("This run is for another of your studies. Wait for it to end, or stop it.")
    st.progress(run.done, show.plain(run.progress))
    st.button("Stop", on_click=run.stop, disabled=bool(run.ending))
    closing = "The run goes on if you close this tab."
    if not visitor.is_known():
        closing = "Closing this tab stops the run."
    st.caption(f"Each answer is kept as it arrives. {closing}")


def take_in_news() -> None:
    """Goes before every page. New answers go into the data once every human row has one."""
    if tab.shelf().job_of(tab.workspace().key):
        return
    last = state.view(LAST)
    try:
        work = Work.now()
    except InputError:
        return  # They go in once the settings are mended.
    state.change_view(NEWS, False)
    if work.filled.replied and not work.journal.waiting(work.prompts.pilot) and put_in(work):
        state.change_view(LAST, last)
        st.toast(show.plain(f"The AI's new answers are in the data. {work.filled.summary}"))


def put_in(work: Work) -> bool:
    """Whether the answers went into the data. If not, the page says why."""
    try:
        work.put_in_the_data()
    except InputError as problem:
        show.error(f"The AI's answers are kept, but could not go into the data. {problem}")
        return False
    return True


def tell(notes: Sequence[str]) -> None:
    """Report answers that came without a run."""
    state.change_view(LAST, ((), False, notes))
    state.change_view(NEWS, True)


def last_words() -> None:
    problems, is_broken, notes = state.view(LAST) or ((), False, ())
    if is_broken:
        show.error(" ".join(problems))
    else:
        show.warnings(problems)
    if notes:
        st.info(show.plain(" ".join(notes)))
