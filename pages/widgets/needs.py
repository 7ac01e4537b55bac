"""What a page needs from earlier steps. If it is missing, the page says so, links to it and stops."""

import streamlit as st

from gai_core import InputError, Result
from gai_core.insights import checks as checking
from gai_core.insights.saving import LabelsSaved, labels_saved, why_no_saving
from gai_core.tables.table import Table
from pages.widgets import show, state, steps


def table() -> Table:
    if (loaded := state.table()) is None:
        st.info("There is no data yet. Upload a file, or open a sample or a recent study first.")
        steps.link("data")
        st.stop()
    return loaded


def result() -> Result:
    table()
    try:
        with show.progress_bar() as progress:
            return state.result(progress)
    except InputError as problem:
        show.error(problem)
        steps.link("model")
        st.stop()


def open_questions() -> tuple[str, ...]:
    """The Data page's unanswered questions that bear on the model."""
    try:
        return table().doubts_about(state.study().columns)
    except InputError:
        return ()


def unconfirmed_guess() -> tuple[str, ...]:
    """A warning for each of the Model page's questions that is still open."""
    # That page's widgets need this module.
    from pages.widgets.model import model_kind

    doubt = model_kind.doubt()
    found = [f"The kind of study was guessed, and has not been confirmed. {doubt}"] if doubt else []
    return (
        *found,
        *(f"A question about the set-up is still open. {q}" for q in model_kind.unused()),
    )


def remind_of_guess() -> None:
    if found := unconfirmed_guess():
        show.warnings(found)
        steps.link("model")


def remind_of_questions() -> None:
    if found := open_questions():
        show.warnings(found[:3])
        steps.link("data")


def saving(result: Result) -> LabelsSaved | None:
    """Labels saved, or None where `why_no_saving` has a reason."""
    if why_no_saving(result):
        return None
    with st.spinner("Working out what the AI saved"):
        inputs = (result.study.confidence, bool(result.pooled_error))
        return state.from_fit("labels saved", lambda: labels_saved(result), inputs)


def sampling_checks(result: Result) -> tuple[checking.Check, ...]:
    return state.from_fit("sampling checks", lambda: checking.sampling_checks(result))


def checks(result: Result) -> tuple[checking.Check, ...]:
    with show.progress_bar() as progress:
        # Some checks follow the saving's verdict.
        saved = saving(result)
        verdict = saved and (saved.method, saved.overall.ai_helps)
        slower = state.from_fit(
            "model checks", lambda: checking.model_checks(result, progress), verdict
        )
    inputs = (result.study.decisions, result.study.confidence)
    own = state.from_fit("own checks", lambda: state.kind().checks(result), inputs)
    return (*sampling_checks(result), *slower, *own)
