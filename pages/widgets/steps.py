"""The app's steps: navigation, each page's opening, and the way on to the next."""

from typing import TYPE_CHECKING

import numpy  # noqa: F401 (loads the BLAS library whose threads are limited below)
import streamlit as st
from threadpoolctl import threadpool_limits

from pages.widgets import state
from pages.widgets.keeping.asking import NEWS

if TYPE_CHECKING:
    from pages.widgets.streamlit_internals import StreamlitPage

STEPS = {
    "data": "Data",
    "model": "Model",
    "results": "Results",
    "decisions": "Decisions",
    "labels_saved": "Labels saved",
    "export": "Export",
}
# A step that most studies skip has no number. It stands after the step that it builds on.
OPTIONAL = {"ask": "Ask the AI"}
_TITLES = STEPS | OPTIONAL | {"guide": "Guide"}
_NAVIGATED = "navigation is set up"
_STYLE = """<style>
/* Lines stay short enough to read on a projector, and the top margin is halved. */
.stMainBlockContainer {max-width: 1180px; padding-top: 4.5rem}
/* A table's own CSV would let a spreadsheet run a level such as =1+1. Our downloads don't. */
.stDataFrame button[aria-label="Download as CSV"] {display: none}
.st-key-unseen {display: none}
</style>"""


@st.cache_resource(show_spinner=False)
def _one_thread_per_visitor() -> None:
    """Our matrices are thin. With several visitors, BLAS threads mostly wait for each other."""
    threadpool_limits(1, user_api="blas")


def navigation() -> "StreamlitPage":
    st.set_page_config(page_title="GAI Workbench", layout="wide")
    _one_thread_per_visitor()
    st.session_state[_NAVIGATED] = True
    pages = [
        st.Page(_script(step), title=f"{number}. {title}", url_path=step, default=number == 1)
        for number, (step, title) in enumerate(STEPS.items(), start=1)
    ]
    after_model = list(STEPS).index("model") + 1
    pages[after_model:after_model] = [
        st.Page(_script(step), title=title, url_path=step) for step, title in OPTIONAL.items()
    ]
    pages.append(st.Page(_script("guide"), title=_TITLES["guide"], url_path="guide"))
    return st.navigation(pages, position="top")


def begin(step: str, title: str | None = None) -> None:
    """Every page starts with this."""
    if _NAVIGATED not in st.session_state:
        # A deep link that is the server's first request runs its page without app.py.
        navigation()
        st.rerun()
    st.html(_STYLE)
    st.title(title or _TITLES[step], anchor=False)
    if state.view(NEWS):
        # That step's widgets need this module.
        from pages.widgets.ask import job

        job.take_in_news()


def button(step: str, label: str | None = None, *, primary: bool = True) -> None:
    """A button that leads to a step."""
    label = label or f"Next: {_TITLES[step]}"
    if st.button(label, type="primary" if primary else "secondary"):
        go_to(step)


def go_to(step: str) -> None:
    st.switch_page(_script(step))


def link(step: str) -> None:
    st.page_link(_script(step), label=f"Go to {_TITLES[step]}", icon=":material/arrow_back:")


def _script(step: str) -> str:
    return f"pages/{step}.py"
