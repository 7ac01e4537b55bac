"""What a banner table says: the few gaps that are clear and large, and what the method saved."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gai_core.banner.figures import BySegment
from gai_core.banner.layout import format_of, shown_labels
from gai_core.banner.segments import FEWEST_TO_TEST
from gai_core.banner.table import Banner, Block, unusable_choice
from gai_core.design.estimable import FEW_RESPONDENTS
from gai_core.engine.arrays import Floats
from gai_core.errors import counted, listed, quoted
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.phrases import mention, uncapitalised
from gai_core.methods import METHODS
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Row
from gai_core.reports.content.view import briefest
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import COUNT, PERCENT, Cell, Number, ReportTable

TOPIC, SAVING = "Segments", "Segments: answers saved"
_MOST_GAPS, _MOST_IN_A_COLUMN = 6, 3
# Cohen's "small": a fifth of a standard deviation.
_LARGE = 0.2
# Less than this is within the noise of the expected error.
_LEAST_SAVING = 0.03
_IS_CLEAR = "The gap is clear even allowing for every comparison in the banner table."


@dataclass(frozen=True)
class Gap:
    """In one `row`, the segment `high` is clearly above `low`, by a standardised effect `size`."""

    block: Block
    column: BySegment
    row: int
    high: int
    low: int
    size: float


def clear_gaps(banner: Banner) -> list[Gap]:
    """Each row's widest clear gap in each column, the largest first.

    Any gap in the table might have been named, so the test allows for them all.
    """
    tables = [(block, column) for block in banner.blocks for column in block.columns]
    comparisons, found = sum(len(column.humans) * column.pairs for _, column in tables), []
    for block, column in tables:
        value = column.table(block.lead).figures.value
        is_clear = column.higher(block.lead, comparisons)
        for row in np.flatnonzero(is_clear.any(axis=(1, 2))):
            gaps = np.where(is_clear[row], value[row, :, None] - value[row], 0)
            high, low = divmod(int(gaps.argmax()), len(gaps))
            size = gaps.max() / column.effect_scale(block.lead)[row]
            found.append(Gap(block, column, int(row), high, low, size))
    return sorted(found, key=lambda gap: -gap.size)


def gap_sections(banner: Banner) -> list[Section]:
    """One for each of the largest gaps, or one that says why there is none."""
    gaps = clear_gaps(banner)
    told: list[Gap] = []
    for gap in (each for each in gaps if each.size >= _LARGE):
        if sum(each.column.segments is gap.column.segments for each in told) < _MOST_IN_A_COLUMN:
            told.append(gap)
    first, *others = [_gap_section(banner, gap) for gap in told[:_MOST_GAPS]] or [
        _no_gap(banner, gaps)
    ]
    caveats = [*_alerts(banner), *first.caveats]
    if told and (more := len(gaps) - 1 - len(others)):
        caveats.append(f"The banner table has {counted(more, 'more clear gap')} than are drawn.")
    return [replace(first, caveats=tuple(caveats), is_key=True), *others]


def _gap_section(banner: Banner, gap: Gap) -> Section:
    view, block, segments = banner.view, gap.block, gap.column.segments
    column, labels = view.names.column(segments.column), shown_labels(view, segments)
    tables = {method: gap.column.table(method) for method in block.methods}
    lead, people = tables[block.lead], gap.column.humans[gap.row]
    rows = tuple(
        Row(f"{label} (n = {n:,.0f}{', mostly predicted' * bool(is_predicted)})")
        for label, n, is_predicted in zip(labels, people, lead.predicted[gap.row], strict=True)
    )
    name, label = block.total.name, block.labels[gap.row]
    what = uncapitalised(name if block.measure.is_average else block.measure.name)
    subject = f"By {column}, the {uncapitalised(name)}"
    if block.labels[1:]:
        subject = f"{label}, by {column}: the {what}"
        subject = f"By {column}, the {what} ({label})" if ":" in label else subject
    by_method = {
        method: Interval(*(each[gap.row] for each in vars(own.figures).values()))
        for method, own in tables.items()
    }
    axis = f"{label}: {name}" if block.labels[1:] else name
    found = replace(block.total, name=axis, rows=rows, by_method=by_method, format=format_of(block))
    high, low = mention(labels[gap.high]), mention(labels[gap.low])
    title = briefest(
        f"{subject} is higher for {high} than for {low}",
        f"{subject} differs",
        f"{name} differs by {column}",
    )
    sentence = (
        f"For {high} it is {found.number(block.lead, gap.high)}. "
        f"For {low} it is {found.number(block.lead, gap.low)}."
    )
    caveats = [*block.measure.conditions, _IS_CLEAR]
    if odd := [each for each, flag in zip(labels, lead.contradicts[gap.row], strict=True) if flag]:
        caveats.insert(0, Alert(f"For {quoted(odd)}, quote human only: its own answers disagree."))
    # Their whiskers would fill the chart.
    if few := [each for each, n in zip(labels, people, strict=True) if n < FEWEST_TO_TEST]:
        caveats.append(f"Too few people to draw: {quoted(few)}.")
    chart = found.taking(np.flatnonzero(people >= FEWEST_TO_TEST)).chart(title)
    return Section(TOPIC, title, sentence, chart, (found.table(column),), tuple(caveats))


def _no_gap(banner: Banner, small: list[Gap]) -> Section:
    columns = listed(banner.view.names.column(each.column) for each in banner.segments)
    conditions = tuple(dict.fromkeys(c for b in banner.blocks for c in b.measure.conditions))
    known = (np.isfinite(c.table(b.lead).figures.value) for b in banner.blocks for c in b.columns)
    is_comparable = any(each.sum(axis=1).max(initial=0) > 1 for each in known)
    if not is_comparable:
        title, sentence = "The segments can't be compared", "Fewer than two segments have a figure."
    elif small:
        title = briefest(f"The gaps by {columns} are small", "The gaps between segments are small")
        sentence = "Some gaps are clear, and have letters in the banner table, but none is large."
    else:
        title = briefest(f"No clear gap by {columns}", "No clear gap between segments")
        sentence = (
            "Allowing for every comparison in the banner table, no two segments differ clearly. "
            "Each has fewer answers than the whole, so a modest gap could be missed."
        )
    section, (block, *others) = Section(TOPIC, title, sentence, caveats=conditions), banner.blocks
    if others or block.labels[1:] or block.columns[1:] or not is_comparable:
        return section
    # One figure by one column fits a chart, which says more than the sentence alone.
    drawn = _gap_section(banner, Gap(block, block.columns[0], 0, 0, 0, 0))
    if not (isinstance(drawn.chart, IntervalChart) and drawn.chart.rows):
        return section
    caveats = tuple(each for each in drawn.caveats if each != _IS_CLEAR)
    return replace(section, chart=replace(drawn.chart, title=title), caveats=caveats)


def _alerts(banner: Banner) -> list[Alert]:
    view, found = banner.view, [*filter(None, [unusable_choice(banner.view)])]
    for segments in banner.segments:
        column = view.names.column(segments.column)
        if segments.blank:
            found.append(
                f"{counted(segments.blank, 'answer')} with no {column} count in the total alone."
            )
        if (refits := banner.refits.get(segments.column)) is None:
            continue
        shown = dict(zip(segments.labels, shown_labels(view, segments), strict=True))
        for reason in dict.fromkeys(refits.left_out.values()):
            labels = [shown[label] for label, own in refits.left_out.items() if own == reason]
            found.append(f"No figures for {column} {quoted(labels, 10)}. {reason}")
        counts = {label: own.counts.human_respondents for label, own in refits.results.items()}
        if small := [shown[label] for label, count in counts.items() if count < FEW_RESPONDENTS]:
            found.append(
                f"Fewer than {FEW_RESPONDENTS} people answered in {column} {quoted(small, 4)}: "
                "treat as a first look."
            )
        warned = [
            label for label, own in refits.warnings.items() if own and shown[label] not in small
        ]
        found += [
            f'In "{shown[label]}": {" ".join(refits.warnings[label])}' for label in warned[:3]
        ]
        if warned[3:]:
            found.append(f"{quoted([shown[label] for label in warned[3:]])} had warnings too.")
    if view.segment:
        found.append(f"For these people only ({view.described(view.segment)}).")
    return [*map(Alert, found)]


def segments_saving(banner: Banner) -> Section | None:
    """How many people alone would be as accurate, with pooling's part and the AI's apart."""
    block, view = banner.blocks[0], banner.view
    pools = block.measure.is_average and METHODS[block.lead].stabilised
    uses_ai = METHODS[block.lead].uses_ai
    steps = {"With pooling": "primary_stabilised"} if pools else {}
    steps |= {"With pooling and the AI" if pools else "With the AI": block.lead} if uses_ai else {}
    if not steps:
        return None
    places = [
        (view.names.column(each.column), label)
        for each in banner.segments
        for label in shown_labels(view, each)
    ]
    # People may have answered only some of the items.
    humans = np.hstack([each.humans for each in block.columns])
    people = humans.sum(axis=0) / (humans > 0).sum(axis=0).clip(1)
    ratios = np.array(
        [np.hstack([c.error_ratio(m) for c in block.columns]) for m in steps.values()]
    )
    if not len(known := np.flatnonzero((ratios > 0).all(axis=0))):
        return None
    saved, worth = 1 - ratios[:, known].mean(axis=1), people / ratios.clip(1e-9)
    pooling = saved[0] if pools else 0.0
    its_part = saved[-1] - pooling
    # The example is the segment that gains as much as the middle one, not the one that gains most.
    at = known[np.argsort(ratios[-1, known])[len(known) // 2]]
    title = (
        f"{people[at]:,.0f} people in a segment are as accurate as about {worth[-1, at]:,.0f} alone"
    )
    sentence = (
        'That is {} "{}", a typical segment. '.format(*places[at])
        + f"Over all the segments, about {PERCENT(saved[-1])} of the human answers are saved."
    )
    if saved[-1] < _LEAST_SAVING:
        title = "The segments' figures are no more accurate than human only"
        sentence = "Nothing measurable is saved."
    elif pools and not uses_ai:
        sentence += " All of that comes from pooling the segments."
    elif pools:
        sentence += (
            f" Pooling the segments saves {PERCENT(max(pooling, 0))} with no AI, and the AI adds "
        )
        sentence += (
            f"{round(100 * saved[-1]) - round(100 * max(pooling, 0))} points to that."
            if its_part >= _LEAST_SAVING
            else "nothing measurable."
        )
    rows: list[tuple[Cell, ...]] = [
        (*places[each], *(Number(float(n), COUNT) for n in (people[each], *worth[:, each])))
        for each in known
    ]
    table = ReportTable(
        ("Column", "Segment", "Human respondents", *steps),
        tuple(rows),
        "The number of people who, alone, would be as accurate",
    )
    caveat = (
        "This is for the segments' figures alone: the study's own saving is under Labels saved. "
        "It is in expected error, from this one sample, and has no range."
    )
    if pools:
        caveat += " The intervals narrow less, since they leave room for an unusual segment."
    headline = PERCENT(saved[-1]) if saved[-1] >= _LEAST_SAVING else ""
    chart = _saving_chart(title, [places[at][0] for at in known], ratios[:, known], steps)
    return Section(SAVING, title, sentence, chart, (table,), (caveat,), headline)


def _saving_chart(
    title: str, columns: list[str], ratios: Floats, steps: dict[str, str]
) -> IntervalChart:
    """From the error ratios (steps, segments), and the banner column of each segment."""
    saved = 1 - pd.DataFrame(ratios.T).groupby(np.array(columns), sort=False).mean()
    series = tuple(
        Estimates(name, METHOD_STYLES[method], own, own, own, texts=[*map(PERCENT, own)])
        for (name, method), own in zip(steps.items(), saved.T.to_numpy().tolist(), strict=True)
    )
    rows = tuple(map(Row, saved.index))
    return IntervalChart(
        title, "Share of the human answers saved", rows, series, percent=True, bars=True
    )
