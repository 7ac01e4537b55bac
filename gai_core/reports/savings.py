"""Labels saved as a chart and as a table for reading."""

from collections.abc import Mapping

import pandas as pd

from gai_core.insights.saving import OVERALL, LabelsSaved, PooledSaving, Saving
from gai_core.methods import TITLES
from gai_core.reports.charts import METHOD_STYLES, Curve, CurveChart, Gap, Guide

POOLED_NAMES = {"primary_stabilised": "Pooling with no AI", "gai_stabilised": "Pooling and the AI"}


def saving_of(saved: LabelsSaved, term: str = OVERALL) -> Saving:
    """The recommended method's saving for one term."""
    if term == OVERALL:
        return saved.overall
    row = saved.table[(saved.table.method == "gai") & (saved.table.term == term)].iloc[0]
    return Saving(saved.overall.humans, row.equivalent, row.low, row.high, saved.overall.noun)


def saving_chart(saved: LabelsSaved, term: str = OVERALL) -> CurveChart:
    saving = saving_of(saved, term)
    today, points = saving.humans, saved.curves[saved.curves.term == term]
    is_pooled = isinstance(saving, PooledSaving)
    names = TITLES | POOLED_NAMES if is_pooled else TITLES
    curves = tuple(
        Curve(
            names[method],
            METHOD_STYLES[method],
            line.humans.tolist(),
            line.width.tolist(),
            marked=[today],
        )
        for method, line in points.groupby("method", sort=False)
    )
    width = (today / saving.equivalent) ** 0.5
    alike = (
        f"As {'accurate' if is_pooled else 'precise'} as {saving.about(saving.equivalent)} alone"
    )
    gap = Gap(alike, today, saving.equivalent, width)
    return CurveChart(
        saving.title,
        "Human respondents" if saving.noun == "people" else "Human answers",
        f"{'Expected error' if is_pooled else 'Interval width'} (human only today = 100%)",
        curves,
        guides=(Guide(f"This study: {today:,}", x=today),),
        gaps=(gap,) if saving.is_clear else (),
        percent=True,
    )


def saving_table(saved: LabelsSaved, labels: Mapping[str, str]) -> pd.DataFrame:
    """GAI's saving per term, with PPI++'s beside it."""
    tuned = saved.table[saved.table.method == "ppi++"].set_index("term").saved
    lines = []
    for term in saved.table.term.unique():
        saving = saving_of(saved, term)
        low, high = saving.share_range
        line = {
            "Estimate": labels.get(term, term),
            f"As precise as ({saving.noun})": saving.about(saving.equivalent),
            "Range": f"{saving.about(saving.low)} to {saving.about(saving.high)}",
            "GAI saves": f"{saving.share:z.0%} ({low:z.0%} to {high:z.0%})",
            "Verdict": "A saving"
            if saving.is_clear
            else "A loss"
            if saving.is_loss
            else "Can't be told from zero",
        }
        lines.append(line | ({"PPI++ saves": f"{tuned[term]:z.0%}"} if len(tuned) else {}))
    return pd.DataFrame(lines)
