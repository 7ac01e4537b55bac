"""A plan as charts and as a table for reading."""

import numpy as np

from gai_core.insights.planner.plan import SAFE_SHARE, Mix, Plan, money
from gai_core.insights.saving import OVERALL
from gai_core.methods import TITLES
from gai_core.reports.charts import METHOD_STYLES, Curve, CurveChart, Gap, Guide
from gai_core.reports.savings import POOLED_NAMES
from gai_core.reports.tables import COUNT, PERCENT, Format, Number, ReportTable

_POINTS = 25
_NAMES = TITLES | POOLED_NAMES


def plan_table(plan: Plan) -> ReportTable:
    mixes = {"Recommended": plan.recommended}
    if plan.safer:
        mixes[f"With {SAFE_SHARE:.0%} people or more"] = plan.safer
    if plan.recommended.ai_only or plan.pools:
        mixes["Human only, same margin"] = plan.human_only
    margin = PERCENT if plan.term == OVERALL else Format.showing([plan.recommended.margin / 10])
    cost = COUNT if plan.recommended.cost >= 100 else Format(2)
    return ReportTable(
        ("Plan", "People", "AI-only respondents", "Human share", "Margin of error", "Cost"),
        tuple(
            (
                name,
                Number(mix.humans, COUNT),
                Number(mix.ai_only, COUNT),
                Number(mix.human_share, PERCENT),
                Number(mix.margin, margin),
                Number(mix.cost, cost),
            )
            for name, mix in mixes.items()
        ),
        "For a study with the same questions and the same AI. The cost includes having the AI "
        "answer the people's questions too.",
    )


def cost_chart(plan: Plan) -> CurveChart:
    """The best margin that each budget buys, with and without the AI."""
    market, mix, alone = plan.market, plan.recommended, plan.human_only
    least = max(market.margins.fewest, mix.cost / market.human_cost / 2)
    people = np.union1d(np.geomspace(least, 1.6 * alone.humans, _POINTS).round(), [alone.humans])
    unaided = [Mix(int(n), 0, n * market.human_cost, market.margins.human_only(n)) for n in people]
    lines = {"primary": (unaided, alone)}
    if plan.pools and not mix.ai_only:
        counts = np.union1d(people, [mix.humans])
        lines["primary_stabilised"] = ([market.mix(int(count)) for count in counts], mix)
    if mix.ai_only:
        mixes = [market.best(count * market.human_cost) for count in people]
        lines[_method(plan)] = (sorted([*mixes, mix], key=lambda each: each.cost), mix)
    curves = tuple(
        Curve(
            f"{_NAMES[name]}, at the best mix" if marked.ai_only else _NAMES[name],
            METHOD_STYLES[name],
            [each.cost for each in line],
            [each.margin for each in line],
            marked=[marked.cost],
        )
        for name, (line, marked) in lines.items()
    )
    gap = Gap(f"Saves {money(plan.money_saved)}", mix.cost, alone.cost, mix.margin)
    return CurveChart(
        "What each budget buys",
        "Cost of the study",
        _margin_title(plan),
        curves,
        gaps=(gap,) if plan.money_saved > 0 else (),
        percent=plan.term == OVERALL,
    )


def ai_chart(plan: Plan) -> CurveChart:
    """How the margin falls as AI-only respondents join the recommended people."""
    mix = plan.recommended
    reach = 1.5 * max(mix.ai_only, plan.enough_ai, mix.humans)
    counts = np.union1d((1 + reach * np.linspace(0, 1, 2 * _POINTS) ** 3).round(), [mix.ai_only])
    margins = plan.market.margins.margin(mix.humans, mix.humans + counts)
    curve = Curve(
        f"{_NAMES[_method(plan)]} with {mix.humans:,} people",
        METHOD_STYLES[_method(plan)],
        counts.tolist(),
        margins.tolist(),
        marked=[mix.ai_only],
    )
    return CurveChart(
        "Where more AI stops helping",
        "AI-only respondents",
        _margin_title(plan),
        (curve,),
        guides=(Guide("Little gain from here", x=plan.enough_ai),),
        percent=plan.term == OVERALL,
    )


def _method(plan: Plan) -> str:
    return "gai_stabilised" if plan.pools else "gai"


def _margin_title(plan: Plan) -> str:
    if plan.term == OVERALL:
        return "Margin of error (human only today = 100%)"
    return f"Margin of error on {plan.label or plan.term}"
