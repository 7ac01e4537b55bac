"""An interval chart as native charts, one for each slide that its rows need."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gai_core.reports import colours, text_fit
from gai_core.reports.charts import Estimates, IntervalChart
from gai_core.reports.deck.canvas import Box
from gai_core.reports.deck.scatter import MARKERS, Label, Scale, Scatter, Series
from gai_core.reports.geometry import Axis, value_axis

_LEGEND, _AXIS, _WIDEST_LABEL = 30, 46, 265
_LABEL_SIZE, _VALUE_SIZE = 12, 11
# The distance between two series at which each can have its figures written beside it.
_ROOMY = 12.5
_WIDEST_SPACING = 36


@dataclass(frozen=True)
class _Line:
    """A heading, or else the chart's row number `row`."""

    text: list[str]
    height: float
    row: int | None
    bold: bool


@dataclass(frozen=True)
class _Layout:
    """One slide's lines. `spacing` is between a row's series, before everything is stretched."""

    lines: list[_Line]
    spacing: float
    stretch: float

    @property
    def is_roomy(self) -> bool:
        return self.spacing * self.stretch >= _ROOMY

    @property
    def extra_size(self) -> int:
        is_wide = any(text_fit.width(" ".join(n.text), _LABEL_SIZE) > 170 for n in self.lines)
        return 0 if is_wide else int(self.stretch > 1.2) + int(self.stretch > 1.6)


def interval_charts(chart: IntervalChart, frame: Box) -> list[tuple[Scatter, set[str]]]:
    """Each with the groups that it shows. All share one axis, so that they can be compared."""
    legend = _LEGEND + 18 * (len(chart.series) > 5)
    layouts = _layouts(chart, frame.height - legend - _AXIS)
    left = 14 + max(
        text_fit.width(text, _LABEL_SIZE + layout.extra_size, line.bold)
        for layout in layouts
        for line in layout.lines
        for text in line.text
    )
    size = _VALUE_SIZE + max(layout.extra_size for layout in layouts)
    texts = (text for series in chart.series for text in series.texts)
    right = 20 + max((text_fit.width(text, size) for text in texts), default=0)
    plot = Box(left, legend, frame.width - left - right, 0)
    return [
        (
            _scatter(chart, frame, plot, layout),
            {chart.rows[line.row].group for line in layout.lines if line.row is not None},
        )
        for layout in layouts
    ]


def _layouts(chart: IntervalChart, room: float) -> list[_Layout]:
    """The fewest slides, then the most room between series, with the slides evenly filled."""
    spacings = (_ROOMY, 9, 6) if len(chart.series) <= 2 else (5.5, 4.4)
    spacing = min(spacings, key=lambda each: len(_pages(_blocks(chart, each), room)))
    blocks = _blocks(chart, spacing)
    count = len(_pages(blocks, room))
    whole = max((_height(block) for block in blocks if _height(block) <= room), default=0)
    tried = (_pages(blocks, each) for each in np.linspace(max(room / 2, whole), room, 20))
    pages = next(each for each in tried if len(each) <= count)
    return [
        _Layout(page, spacing, min(room / _height(page), _WIDEST_SPACING / spacing))
        for page in pages
    ]


def _blocks(chart: IntervalChart, spacing: float) -> list[list[_Line]]:
    """Each group's heading and rows."""

    def line(text: str, row: int | None, least: float, bold: bool) -> _Line:
        wrapped = text_fit.wrap(text, _WIDEST_LABEL, _LABEL_SIZE, bold)
        height = len(wrapped) * _LABEL_SIZE * text_fit.LINE_HEIGHT + 2
        return _Line(wrapped, max(height, least), row, bold)

    blocks, tall = [], spacing * len(chart.series) + 5
    for group, rows in groupby(enumerate(chart.rows), lambda item: item[1].group):
        lines = [
            line(f"{row.label} (reference)", at, 0, not group)
            if row.is_reference
            else line(row.label, at, tall, not group)
            for at, row in rows
        ]
        blocks += [[line(group, None, 0, True), *lines]] if group else [[each] for each in lines]
    return blocks


def _pages(blocks: list[list[_Line]], room: float) -> list[list[_Line]]:
    """A group stays on one slide if it can. Otherwise its heading is repeated."""
    pages: list[list[_Line]] = [[]]
    for block in blocks:
        needed = _height(block) if _height(block) <= room else _height(block[:3])
        if pages[-1] and _height(pages[-1]) + needed > room:
            pages.append([])
        for line in block:
            if pages[-1] and _height(pages[-1]) + line.height > room:
                pages.append([block[0]])
            pages[-1].append(line)
    return pages


def _height(lines: list[_Line]) -> float:
    return sum(line.height for line in lines)


def _scatter(chart: IntervalChart, frame: Box, plot: Box, layout: _Layout) -> Scatter:
    lines = layout.lines
    total, heights = _height(lines), np.array([line.height for line in lines])
    centres = total - heights.cumsum() + heights / 2
    axis = value_axis(chart, 8 if plot.width > 220 else 6)
    plot = plot.first(total * layout.stretch)
    scatter = Scatter(
        frame.first(plot.bottom + _AXIS),
        plot,
        Scale(axis, chart.axis_title, chart.percent),
        Scale(Axis(0, total, total), is_shown=False, has_grid=False),
    )
    placed = {line.row: y for line, y in zip(lines, centres, strict=True) if line.row is not None}
    drawn = {row: y for row, y in placed.items() if not chart.rows[row].is_reference}
    scatter.column(
        "Row", [f"{chart.rows[at].group} {chart.rows[at].label}".strip() for at in drawn]
    )
    # What a person would edit comes first in the worksheet, and what follows from it after.
    figures = [_add_figures(scatter, series, list(drawn)) for series in chart.series]
    for position, (series, columns) in enumerate(zip(chart.series, figures, strict=True)):
        offset = layout.spacing * ((len(chart.series) - 1) / 2 - position)
        own = {row: y + offset for row, y in drawn.items()}
        _add_series(scatter, series, columns, list(own.values()), layout, chart.bars)
        if series.texts and (layout.is_roomy or series.name == chart.lead):
            _add_texts(scatter, series, own if layout.is_roomy else drawn, layout)
    if chart.baseline is not None:
        scatter.add_points("Baseline", [chart.baseline] * 2, [0, total], line=1)
    if references := [y for row, y in placed.items() if row not in drawn]:
        x = [chart.baseline or 0] * len(references)
        scatter.add_points("Reference levels", x, references, marker="circle", marker_size=4)
    _add_labels(scatter, lines, centres.tolist(), layout)
    return scatter


def _add_labels(
    scatter: Scatter, lines: list[_Line], centres: list[float], layout: _Layout
) -> None:
    """Each line of a wrapped label has its own point, so that every program aligns it alike."""
    size, heights, labels = _LABEL_SIZE + layout.extra_size, [], []
    for line, centre in zip(lines, centres, strict=True):
        for at, text in enumerate(line.text):
            heights.append(centre + ((len(line.text) - 1) / 2 - at) * 1.1 * size / layout.stretch)
            labels.append(Label(text, "l", size, bold=line.bold))
    edge = [scatter.across.axis.low] * len(labels)
    scatter.add_points("Row labels", edge, heights, labels=dict(enumerate(labels)))


def _add_figures(scatter: Scatter, series: Estimates, rows: list[int]) -> list[int]:
    """The worksheet's columns for the value and its two ends."""
    parts = (("", series.value), (": low", series.low), (": high", series.high))
    return [
        scatter.column(series.name + end, [values[row] for row in rows]) for end, values in parts
    ]


def _add_series(
    scatter: Scatter,
    series: Estimates,
    columns: list[int],
    heights: list[float],
    layout: _Layout,
    bars: bool,
) -> None:
    (x, low, high), name, colour = columns, series.name, series.style.colour
    y = scatter.column(f"{name}: position", heights)
    known = [at for at, _ in scatter.columns[x].points]

    def add_lines(what: str, start: int | None, end: int, width: float, opacity: int = 100) -> None:
        across = [
            s for at in known for s in (0 if start is None else (start, at), (end, at), np.nan)
        ]
        up = [s for at in known for s in ((y, at), (y, at), np.nan)]
        own = (
            scatter.linked(f"{name}: {what}", across),
            scatter.linked(f"{name}: {what} position", up),
        )
        scatter.series.append(Series(f"{name}: {what}", *own, colour, width, opacity=opacity))

    def difference(header: str, one: int, other: int) -> int:
        first, second = scatter.columns[one], scatter.columns[other]
        formulas = [f"{first.cell(at)}-{second.cell(at)}" for at in range(len(heights))]
        return scatter.column(header, np.subtract(first.values, second.values).tolist(), formulas)

    if bars:
        add_lines("bar", None, x, (layout.spacing - 1) * layout.stretch, opacity=28)
    # LibreOffice draws no sideways error bars, so lines on the same cells lie under them.
    add_lines("interval", low, high, 1.75)
    errors = difference(f"{name}: minus", x, low), difference(f"{name}: plus", high, x)
    marker, size = MARKERS[series.style.marker], 8 if layout.is_roomy else 5
    scatter.series.append(
        Series(name, x, y, colour, marker=marker, marker_size=size, errors=errors, in_legend=True)
    )


def _add_texts(
    scatter: Scatter, series: Estimates, rows: dict[int, float], layout: _Layout
) -> None:
    ink, size = colours.readable(series.style.colour), _VALUE_SIZE + layout.extra_size
    labels = {at: Label(series.texts[row], "r", size, ink) for at, row in enumerate(rows)}
    edge = [scatter.across.axis.high] * len(rows)
    scatter.add_points(f"{series.name}: figures", edge, list(rows.values()), labels=labels)
