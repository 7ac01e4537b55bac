"""The checks on the Results page, and the one-click mends that they offer."""

import streamlit as st

from gai_core import Result
from gai_core.errors import counted
from gai_core.insights.checks import Check, sampling
from gai_core.insights.learner_choice import learner_losses
from gai_core.insights.numerals import number
from gai_core.reports.display import plain_terms
from gai_core.reports.overlap import overlap_chart
from pages.widgets import needs, presenting, show, state


def alerts(result: Result) -> None:
    """Faults in the sampling can bias every estimate, so they stand above the chart."""
    for check in needs.sampling_checks(result):
        if check.passed:
            continue
        show.error(f"{check.question} {check.summary} {check.advice}")
        presenting.mends(check.mends, f"alert {check.question}")


def render(result: Result) -> None:
    if checks := needs.checks(result):
        st.subheader("Checks", anchor=False)
    above = needs.sampling_checks(result)
    for check in (check for check in checks if not check.passed):
        with st.container(border=True, gap="xsmall"):
            _check(check, result, offers=check not in above)
    if passed := [check for check in checks if check.passed]:
        count = counted(len(passed), "check" if len(passed) == len(checks) else "other check")
        with st.expander(f":green-badge[Pass] {count} passed"):
            for check in passed:
                with st.container(border=True, gap="xsmall"):
                    _check(check, result, offers=False)
    if (losses := learner_losses(result)) is not None:
        with st.expander("Advanced: the learner that cross-validation picked"):
            best = losses.iloc[0]
            st.markdown(
                f"**{best.learner}** won in {best.folds_won} of {losses.folds_won.sum()} folds."
            )
            losses = losses.assign(loss=[number(loss, 4) for loss in losses.loss])
            show.table(losses.set_axis(["Learner", "Hold-out squared error", "Folds won"], axis=1))


def _check(check: Check, result: Result, *, offers: bool) -> None:
    badge = ":green-badge[Pass]" if check.passed else ":orange-badge[Warning]"
    st.markdown(f"{badge} **{show.plain(check.question)}** {show.plain(check.summary)}")
    if not check.passed:
        st.markdown(f"What to do: {show.plain(check.advice)}")
    if offers:
        presenting.mends(check.mends, check.question)
    if check.code == sampling.OVERLAP:
        show.chart(
            state.from_fit("overlap", lambda: overlap_chart(result)), "overlap", titled=False
        )
    if not check.details.empty:
        with st.expander("Details", type="compact"):
            show.table(check.details.replace({"Estimate": plain_terms(result)}))
