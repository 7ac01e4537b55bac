"""The backtest: its settings and its progress."""

from dataclasses import replace

import streamlit as st

from gai_core import InputError, Result
from gai_core.insights.backtest import setup as setups
from gai_core.insights.backtest import stored
from gai_core.insights.backtest.run import Backtest
from gai_core.insights.backtest.setup import Setup
from gai_core.reports import backtest as reports
from gai_core.reports.display import plain_terms
from pages.widgets import controls, show, state
from pages.widgets.labels_saved import backtest_findings
from pages.widgets.labels_saved.backtest_job import BacktestJob

_JOB = "backtest"
_SIZES, _AI_ONLY, _TRIALS = _SETTINGS = ("backtest sizes", "backtest AI-only", "backtest trials")


def finished() -> Backtest | None:
    """The backtest of the current data, model and backtest settings, if one has finished."""
    try:
        job = _last_finished()
        if job is None or job.setup != _wanted(state.result(lambda *_: None)):
            return None
    except InputError:
        return None
    return job.scored(state.study(), backtest_findings.mape_constant())


def _last_finished() -> BacktestJob | None:
    """The last of this data and model, whatever its settings. A damaged one raises `InputError`."""
    job: BacktestJob | None = state.kept_from_fit(_JOB)
    if job and job.found:
        return job
    content = state.attachments().get(stored.NAME)
    return state.from_fit("saved backtest", lambda: _saved(content), content) if content else None


def _saved(content: bytes) -> BacktestJob | None:
    result = state.result(lambda *_: None)
    if (found := stored.from_bytes(content, result, _sources())) is None:
        return None
    # A project brings the backtest, but not the settings that were typed for it.
    is_untouched = all(state.view(name) is None for name in _SETTINGS)
    if is_untouched and found.setup != _wanted(result):
        _go_back_to(found.setup)
    return BacktestJob(found.setup, found=found)


def _sources() -> stored.Sources:
    files = state.files()
    assert files is not None
    return files.data, files.ai, files.embeddings


def _go_back_to(setup: Setup) -> None:
    for name, value in zip(_SETTINGS, _as_typed(setup), strict=True):
        state.change_view(name, value)


def render(result: Result) -> None:
    if reason := setups.why_no_backtest(result):
        st.info(show.plain(reason))
        return
    job: BacktestJob | None = state.kept_from_fit(_JOB)
    found, running = finished(), job is not None and job.is_running
    if not found:
        st.markdown(
            "A backtest draws many smaller studies from the people who answered, hides the other "
            "human answers, and sees how close each method comes to the fit on all of them."
        )
        show.warnings(setups.cautions(result))
    with st.expander("Backtest settings") if found else st.container():
        wanted = _settings(result, running)
    if found:
        if job and job.found and not job.to_save.done():
            st.info("This backtest is too large to be saved. Download what you need from it.")
        backtest_findings.render(found, plain_terms(result))
    elif running:
        _progress()
    else:
        _offer(result, wanted, job)


def _wanted(result: Result) -> Setup:
    sizes, ai_only, trials = map(state.view, _SETTINGS)
    sizes = None if sizes is None else setups.read_sizes(sizes)
    return setups.setup_for(result, sizes, ai_only, trials or setups.TRIALS)


def _as_typed(setup: Setup) -> tuple[str, int, int]:
    return ", ".join(map(str, setup.sizes)), setup.ai_only, setup.trials


def _settings(result: Result, running: bool) -> Setup | InputError:
    wanted: Setup | InputError
    try:
        shown = wanted = _wanted(result)
    except InputError as problem:
        shown, wanted = setups.setup_for(result), problem
    sizes, ai_only, trials = _as_typed(shown)
    left, middle, right = st.columns([2, 1, 1])
    with left:
        controls.view(
            st.text_input,
            "Numbers of human respondents to try",
            _SIZES,
            sizes,
            disabled=running,
            help="Separate them with commas. A saving is measured only as far as the largest.",
        )
    with middle:
        controls.view(
            st.number_input,
            "AI-only respondents",
            _AI_ONLY,
            ai_only,
            min_value=0 if result.estimator.pools else 1,
            step=100,
            disabled=running,
            help="How many join each study. They are drawn from the same people, answers hidden.",
        )
    with right:
        controls.view(
            st.number_input,
            "Studies of each size (trials)",
            _TRIALS,
            trials,
            min_value=setups.FEWEST_TRIALS,
            max_value=setups.MOST_TRIALS,
            step=100,
            disabled=running,
            help="Four times as many take four times as long, and halve the simulation error.",
        )
    return wanted


def _offer(result: Result, wanted: Setup | InputError, job: BacktestJob | None) -> None:
    if isinstance(wanted, InputError):
        show.error(wanted)
    last = None
    try:
        last = _last_finished()
    except InputError as damage:
        show.warnings([str(damage)])
    if job and job.failure:
        show.error(job.failure)
    elif job and job.stopped:
        st.info("The backtest was stopped. A part of one gives no verdict, so it is not shown.")
    elif last:
        st.info("These settings differ from those of the last backtest, so it is not shown.")
    with st.container(horizontal=True):
        invalid = isinstance(wanted, InputError)
        if st.button("Run the backtest", type="primary", disabled=invalid):
            assert isinstance(wanted, Setup)
            started = BacktestJob.start(result, wanted, _sources())
            state.attach_when_done(stored.NAME, started.to_save)
            state.from_fit(_JOB, lambda: started, object())
            st.rerun()
        if last and st.button("Back to the last backtest"):
            _go_back_to(last.setup)
            st.rerun()


@st.fragment(run_every=1.5)
def _progress() -> None:
    job: BacktestJob | None = state.kept_from_fit(_JOB)
    if job is None or not job.is_running:
        st.rerun()
    st.progress(job.done, job.doing)
    st.caption("It keeps running while you look at other pages, unless you change the model.")
    if st.button("Stop"):
        job.stopped = True
        st.rerun()
    if so_far := job.so_far:
        st.markdown(
            f"**So far: {so_far.setup.trials:,} of {job.setup.trials:,} studies of each size.** "
            "The bands narrow as more come in. The verdict waits for them all."
        )
        # The marked saving is a claim, which a part of the trials cannot make.
        show.chart(replace(reports.error_chart(so_far), gaps=()), "backtest-so-far", titled=False)
