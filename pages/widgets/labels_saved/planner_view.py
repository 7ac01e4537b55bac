"""The planner: costs and a goal in, the mix of respondents out."""

import streamlit as st

from gai_core import InputError, Result
from gai_core.insights.planner.margins import Margins, margins_of, why_no_plan
from gai_core.insights.planner.plan import plan_with
from gai_core.insights.saving import OVERALL
from gai_core.reports.display import plain_terms
from gai_core.reports.plan import ai_chart, cost_chart, plan_table
from pages.widgets import controls, show, state

_MARGIN, _BUDGET = _GOALS = ("A margin of error", "A budget")


def render(result: Result) -> None:
    if reason := why_no_plan(result):
        st.info(show.plain(reason))
        return
    st.markdown("Plan your next study from this one. The costs below are examples: enter your own.")
    human_cost, ai_cost = _costs()
    left, middle, right = st.columns(3)
    labels = {OVERALL: OVERALL} | plain_terms(result)
    with left:
        term = controls.view(
            st.selectbox,
            "Margin of error on",
            "planner term",
            OVERALL,
            options=list(labels),
            format_func=labels.get,
            help="Overall is the average over all the estimates.",
        )
    with middle:
        goal = controls.view(
            st.selectbox,
            "Plan for",
            "planner goal",
            _MARGIN,
            options=_GOALS,
            help="The cheapest way to a margin, or the best margin that a budget buys.",
        )
    with st.spinner("Working out what each respondent adds"):
        inputs = (term, result.study.confidence, bool(result.pooled_error))
        margins = state.from_fit("margins", lambda: margins_of(result, term), inputs)
    people = max(result.counts.human_respondents, margins.fewest)
    with right:
        margin = _margin(margins, term, people) if goal == _MARGIN else None
        budget = _budget(2.0 * people * human_cost) if goal == _BUDGET else None
    try:
        plan = plan_with(margins, term, human_cost, ai_cost, margin, budget, labels[term])
    except InputError as problem:
        show.error(problem)
        return
    st.subheader(plan.title, anchor=False)
    st.markdown(f"**{show.plain(plan.sentence)}** {show.plain(plan.plateau_sentence)}")
    show.warnings(plan.warnings)
    table = plan_table(plan)
    show.table(table.texts())
    st.caption(show.plain(table.caption))
    show.chart(cost_chart(plan), "planner")
    if plan.recommended.ai_only:
        show.chart(ai_chart(plan), "planner-ai")


def _costs() -> tuple[float, float]:
    left, middle, _ = st.columns(3)
    with left:
        human = controls.view(
            st.number_input,
            "Cost of a human respondent",
            "human cost",
            10.0,
            min_value=0.0,
            step=1.0,
            format="%g",
            help="For the whole questionnaire, in any currency.",
        )
    with middle:
        ai = controls.view(
            st.number_input,
            "Cost of an AI respondent",
            "AI cost",
            0.1,
            min_value=0.0,
            step=0.05,
            format="%g",
            help="For the whole questionnaire. Include what it costs to get a twin's profile.",
        )
    return human, ai


def _margin(margins: Margins, term: str, people: int) -> float:
    if term == OVERALL:
        percent = controls.view(
            st.number_input,
            "Wanted margin (human only today = 100%)",
            "planner percent",
            80,
            min_value=1,
            step=5,
            help="50 asks for half the margin that this study's human answers give alone.",
        )
        return percent / 100
    today = margins.human_only(people)
    return controls.view(
        st.number_input,
        "Wanted margin (±)",
        f"planner margin {term}",
        float(f"{0.8 * today:.2g}"),
        min_value=0.0,
        step=float(f"{today / 10:.1g}"),
        format="%g",
        help=f"In the estimate's own units. {people:,} people alone give ±{today:.2g}.",
    )


def _budget(default: float) -> float:
    return controls.view(
        st.number_input,
        "Budget",
        "planner budget",
        default,
        min_value=0.0,
        step=100.0,
        format="%.0f",
        help="In the same currency as the costs.",
    )
