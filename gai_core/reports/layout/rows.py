"""An interval chart's rows: labels wrapped, series spaced, and a long chart cut into pages."""

import math
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gai_core.reports import colours, text_fit
from gai_core.reports.charts import IntervalChart
from gai_core.reports.geometry import Axis, Box, Drawing, Label, Mark


class _Look(NamedTuple):
    """The size of type, the distance between a row's series, and the room between rows."""

    size: float
    spacing: float
    padding: float


class _Line(NamedTuple):
    """A heading, or else the chart's row number `row`."""

    text: list[str]
    height: float
    row: int | None
    bold: bool


# From roomy to tight. One or two series can each have their figures written; more cannot.
_FEW_SERIES = (_Look(14, 18, 16), _Look(13, 14, 6), *(_Look(12, gap, 5) for gap in (12.5, 9, 6)))
_MANY_SERIES = (_Look(14, 11, 16), _Look(13, 7, 16), _Look(12, 5.5, 5), _Look(12, 4.4, 5))
_WIDEST_SPACING = 36
_MANY_ROWS = 60  # More are set tight even on an endless page.
_LABEL_SHARE = 0.425  # Of the frame's width. A longer label wraps.
_GUTTER = 16  # Beside the labels, and beside the figures.
_TICK_WIDTH = 36


def interval_drawings(chart: IntervalChart, frame: Box, room: Box) -> list[Drawing]:
    """The fewest pages, then the roomiest look. All share one axis, to be compared."""
    looks = _FEW_SERIES if len(chart.series) <= 2 else _MANY_SERIES
    looks = looks[1:] if len(chart.series) > 2 and len(chart.rows) > _MANY_ROWS / 3 else looks
    looks = looks[-2:] if len(chart.rows) > _MANY_ROWS else looks
    looks = _FEW_SERIES[2:] if chart.tight else looks
    blocks = {look: _blocks(chart, look, _LABEL_SHARE * room.width) for look in looks}
    look = min(looks, key=lambda each: len(_pages(blocks[each], room.height)))
    lines = [line for block in blocks[look] for line in block]
    labels = [text_fit.width(text, look.size, line.bold) for line in lines for text in line.text]
    figures = [text_fit.width(text, look.size - 1) for each in chart.series for text in each.texts]
    left, right = (_GUTTER + max(widths, default=0) for widths in (labels, figures))
    right = min(right, _LABEL_SHARE * room.width)
    plot = replace(room, left=left, width=room.width - left - right)
    values = [x for each in chart.series for x in (*each.value, *each.low, *each.high)]
    values += [] if chart.baseline is None else [chart.baseline]
    values += [] if chart.truth is None else chart.truth
    axis = Axis.spanning(values, min(max(int(plot.width / _TICK_WIDTH), 5), 8))
    axis = replace(axis, title=chart.axis_title, percent=chart.percent)
    pages = _even_pages(blocks[look], room.height)
    return [_drawing(chart, page, look, axis, frame, plot) for page in pages]


def _blocks(chart: IntervalChart, look: _Look, width: float) -> list[list[_Line]]:
    """Each group's heading and rows. A row of no group is a block, in a heading's type."""

    def line(text: str, row: int | None, least: float, bold: bool) -> _Line:
        wrapped = text_fit.wrap(text, width, look.size, bold)
        height = len(wrapped) * look.size * text_fit.LINE_HEIGHT + 0.4 * look.padding
        return _Line(wrapped, max(height, least), row, bold)

    blocks, tall = [], look.spacing * len(chart.series) + look.padding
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
    """A group stays on one page if it can. Otherwise its heading is repeated."""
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


def _even_pages(blocks: list[list[_Line]], room: float) -> list[list[_Line]]:
    """As few pages, in the least room, so that the last is not left with a row or two."""
    if len(fewest := _pages(blocks, room)) == 1:
        return fewest
    whole = max((_height(block) for block in blocks if _height(block) <= room), default=0)
    tried = (_pages(blocks, each) for each in np.linspace(max(room / 2, whole), room, 20))
    return next(each for each in tried if len(each) <= len(fewest))


def _height(lines: list[_Line]) -> float:
    return sum(line.height for line in lines)


def _drawing(
    chart: IntervalChart, lines: list[_Line], look: _Look, axis: Axis, frame: Box, plot: Box
) -> Drawing:
    """One page, stretched to fill the plot unless that is endless."""
    most = _WIDEST_SPACING / look.spacing if math.isfinite(plot.height) else 1
    stretch = min(plot.height / _height(lines), most)
    heights = stretch * np.array([line.height for line in lines])
    total = float(heights.sum())
    centres = list(zip(lines, total - heights.cumsum() + heights / 2, strict=True))
    placed = {line.row: y for line, y in centres if line.row is not None}
    drawn = {row: y for row, y in placed.items() if not chart.rows[row].is_reference}
    marks = []
    if chart.baseline is not None:
        marks.append(Mark("Baseline", [chart.baseline] * 2, [0, total], line=1))
    if references := [y for row, y in placed.items() if row not in drawn]:
        x = [chart.baseline or 0] * len(references)
        marks.append(Mark("Reference levels", x, references, marker="circle-open", size=7))
    marks += _series(chart, drawn, look._replace(spacing=look.spacing * stretch), axis)
    if chart.truth is not None:
        true = Mark("True value", [chart.truth[row] for row in drawn], [*drawn.values()])
        size, red = 8 * len(chart.series), colours.ALERT
        marks.append(replace(true, colour=red, marker="line-ns-open", size=size, in_legend=True))
    # Each line of a wrapped label has its own place, so that every program aligns it alike.
    labels = [
        Label(text, axis.low, y + offset, "l", look.size, line.bold)
        for line, y in centres
        for text, offset in zip(line.text, _fan(len(line.text), 1.15 * look.size), strict=True)
    ]
    frame, rows = frame.first(frame.height - plot.height + total), [chart.rows[at] for at in drawn]
    return Drawing(frame, plot.first(total), axis, Axis(0, total, total), marks, (), labels, rows)


def _series(chart: IntervalChart, rows: dict[int, float], look: _Look, axis: Axis) -> list[Mark]:
    """With every series' figures if they have room, or else the lead's, in the middle of the row."""
    marks, is_roomy = [], look.spacing >= look.size
    for series, offset in zip(chart.series, _fan(len(chart.series), look.spacing), strict=True):
        x, low, high = ([own[at] for at in rows] for own in (series.value, series.low, series.high))
        written = rows if series.texts and (is_roomy or series.name == chart.lead) else {}
        figures = [
            Label(series.texts[row], axis.high, y + (offset if is_roomy else 0), "r", look.size - 1)
            for row, y in written.items()
        ]
        mark = Mark(series.name, x, [y + offset for y in rows.values()], series.style.colour)
        mark = replace(mark, marker=series.style.marker, size=8 if look.spacing >= 9 else 5)
        bar = look.spacing - 2 if chart.bars else 0
        marks.append(replace(mark, in_legend=True, ends=(low, high), bar=bar, figures=figures))
    return marks


def _fan(count: int, gap: float) -> list[float]:
    """Heights about a middle, from the top down."""
    return [gap * ((count - 1) / 2 - at) for at in range(count)]
