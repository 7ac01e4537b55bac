"""The overlap plot."""

from gai_core.analysis import Result
from gai_core.insights.checks.sampling import chance_histogram
from gai_core.reports.charts import METHOD_STYLES, Curve, CurveChart


def overlap_chart(result: Result) -> CurveChart:
    bins = chance_histogram(result)
    chances = bins.chance.tolist()
    groups = (("With a human answer", "primary", bins.human), ("AI-only", "gai", bins.ai_only))
    return CurveChart(
        "Wherever there are AI-only rows, there should be human answers too",
        "Chance of a human answer",
        "Share of the group's rows",
        tuple(
            Curve(name, METHOD_STYLES[style], chances, shares.tolist(), marked=chances)
            for name, style, shares in groups
        ),
        percent=True,
        x_percent=True,
    )
