"""What the kinds with items show alike: the ranking, and the methods side by side."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gai_core.errors import counted, listed
from gai_core.insights.findings import Finding, main_finding, unshrunk
from gai_core.insights.phrases import mention, uncapitalised
from gai_core.kinds.item_result import RankedResult, ResultByItem
from gai_core.methods import in_order
from gai_core.reports.charts import IntervalChart, Row
from gai_core.reports.content.view import Figures, View, briefest
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import Format, ReportTable

OUT_OF_100 = " (all items add up to 100)"
_MOST_NAMED = 2


def item_figures(
    view: View, name: str, shown: Format | None = None, *, bars: bool = False
) -> Figures:
    """In the items' own order, under their display names."""
    result, column = view.result, str(view.result.study.item)
    assert isinstance(result, ResultByItem)
    rated = len(result.item_names)
    rows = tuple(
        Row(view.names.level(column, item) + ("" if at < rated else " (predicted)"))
        for at, item in enumerate(result.listed_items)
    )
    by_method = {method: result.item_figures(method) for method in view.methods}
    return Figures(view, name, rows, by_method, shown, 0.0 if bars else None, bars)


def ranking(
    found: Figures, topic: str, caveats: Sequence[str], remarks: Mapping[int, str] | None = None
) -> Section:
    """`remarks` are added to the standing of the items at those places."""
    view, result = found.view, found.view.result
    assert isinstance(result, RankedResult)
    names, behind = [row.label for row in found.rows], result.behind(view.lead)
    first, *others = np.argsort(-result.ranked_by(view.lead).beta, kind="stable").tolist()
    leader, close = mention(names[first]), [mention(names[at]) for at in others if not behind[at]]
    rest = {1: "the other item", 2: "both other items"}.get(
        len(others), f"all {len(others):,} other items"
    )
    title, verdict = briefest(f"{leader} leads {rest}", "One item leads all the others"), ""
    if close:
        rivals = counted(len(close), "other item") if close[1:] else close[0]
        among = "among" if close[1:] else "between"
        title = briefest(
            f"No clear leader {among} {leader} and {rivals}", "There is no clear leader"
        )
        if len(close) <= _MOST_NAMED:
            verdict = f" Allowing for sampling error, {listed(close)} may match the top item."
        elif count := behind.sum():
            verb = "are" if count > 1 else "is"
            verdict = f" Of the {len(behind):,} items, {count:,} {verb} clearly behind the top one."
        apart = found.lead.high[: len(behind)] < found.lead.low[first]
        if unclaimed := int((apart & ~behind).sum()):
            verdict += " The test for a lead is strict, and allows for every pair of items."
            text = (
                f"The intervals alone would put {counted(unclaimed, 'more item')} behind the top "
                "one. Having no clear leader does not mean that the items are equal."
            )
            caveats = [Alert(text), *caveats]
    standing = dict.fromkeys(names, "Only the AI rated it")
    for at, is_behind in enumerate(behind):
        own = "Clearly behind" if is_behind else "Not clearly behind"
        own = own if at != first else "Highest estimate" if close else "The leader"
        standing[names[at]] = own + (remarks or {}).get(at, "")
    tested = result.ranked_by(unshrunk(result, view.lead)).beta
    if tested.max() > tested[first]:
        other = names[tested.argmax()]
        caveats = [
            Alert(f"Before stabilising, {mention(other)} has the highest estimate."),
            *caveats,
        ]
    table, last = found.falling().table("Item"), others[-1]
    rows = tuple((*row, standing[str(row[0])]) for row in table.rows)
    return Section(
        topic,
        title,
        f"The {uncapitalised(found.name.removesuffix(OUT_OF_100))} runs from "
        f"{found.shown(found.lead.value[last])} for {mention(names[last])} up to "
        f"{found.shown(found.lead.value[first])} for {leader} {found.interval(first)}.{verdict}",
        found.falling().chart(title),
        (ReportTable((*table.headers, "Standing"), rows, table.caption),),
        tuple(caveats),
        found.shown(found.lead.value[first]),
        is_key=True,
    )


def finding(view: View, section: Callable[[View], Section]) -> Finding:
    if not view.methods:
        return main_finding(view.result)
    found = section(view)
    return Finding(found.title, found.sentence)


def methods_chart(
    view: View, figures: Callable[[View], Figures], title: str, truth: Sequence[float]
) -> IntervalChart:
    """Every method with an estimate. `truth` is in the items' own order, or empty."""
    result = view.result
    if not view.methods:
        return IntervalChart(title, "", (), ())
    others = (m for m in in_order(result.methods) if m != view.lead and result.fit(m).ok)
    found = figures(replace(view, only=(*others, view.lead)))
    is_ranked = isinstance(result, RankedResult)
    order = found.order if is_ranked else np.arange(len(found.rows))
    chart = found.taking(order).chart(title)
    assert chart is not None
    return replace(
        chart, truth=np.take(truth, order).tolist() if np.isfinite(truth).any() else None
    )
