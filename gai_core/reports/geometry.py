"""Axis ranges and label positions, worked out once for Plotly and PowerPoint alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gai_core.reports.charts import CurveChart, Gap, IntervalChart, Values

_TICKS = 7
_LABEL_HEIGHT = 0.08
_CLEARANCE = 0.015


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    step: float

    @classmethod
    def spanning(cls, values: Iterable[float], ticks: int = _TICKS) -> "Axis":
        """Round ends that hold every finite value."""
        known = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(known), max(known)
        if low == high:
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        power = 10.0 ** math.floor(math.log10((high - low) / ticks))
        step = next(power * size for size in (1, 2, 5, 10) if power * size * ticks >= high - low)
        ends = (math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step, step)
        # PowerPoint hides a label whose point is even a rounding error beyond the axis.
        return cls(*(float(f"{end:.12g}") for end in ends))

    @property
    def decimals(self) -> int:
        return max(0, -math.floor(math.log10(self.step) + 1e-9))

    def share(self, values: Values | float) -> np.ndarray:
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


def value_axis(chart: IntervalChart, ticks: int = _TICKS) -> Axis:
    figures = [x for each in chart.series for x in (*each.value, *each.low, *each.high)]
    return Axis.spanning([*figures, *([] if chart.baseline is None else [chart.baseline])], ticks)


def curve_axes(chart: CurveChart) -> tuple[Axis, Axis]:
    across = [x for curve in chart.curves for x in curve.x]
    across += [guide.x for guide in chart.guides if guide.x is not None]
    across += [end for gap in chart.gaps for end in (gap.start, gap.end)]
    if chart.y_range is not None:
        return Axis.spanning(across, 10), Axis(*chart.y_range, Axis.spanning(chart.y_range).step)
    heights = [y for _, line in _lines(chart) for y in line if math.isfinite(y)]
    heights += [guide.y for guide in chart.guides if guide.y is not None]
    if heights and any(guide.x is not None for guide in chart.guides):
        # Room above the curves for an upright guide's label.
        heights.append(max(heights) + 0.08 * (max(heights) - min(heights)))
    if heights and chart.gaps:
        heights.append(max(min(heights) - 0.2 * (max(heights) - min(heights)), min(*heights, 0)))
    return Axis.spanning(across, 10), Axis.spanning([*heights, *[0.0] * chart.from_zero])


def gap_label(chart: CurveChart, gap: Gap, width: float) -> tuple[float, float]:
    """The middle of the left edge of a label that is `width` of the plot wide.

    It goes in the nearest place that no curve or guide crosses, below the gap by preference.
    """
    x_axis, y_axis = curve_axes(chart)
    points = _drawn_points(chart, x_axis, y_axis)
    middle, level = x_axis.share((gap.start + gap.end) / 2), y_axis.share(gap.y)

    def cost(place: tuple[float, float]) -> float:
        left, centre = place
        beside = (points[0] > left - _CLEARANCE) & (points[0] < left + width + _CLEARANCE)
        crossed = beside & (np.abs(points[1] - centre) < _LABEL_HEIGHT / 2 + _CLEARANCE)
        distance = math.hypot(2 * (left - middle), centre - level)
        return 10 * crossed.any() + crossed.mean() + distance + 0.25 * (centre > level)

    lefts = np.linspace(0.01, max(0.99 - width, 0.01), 40)
    left, centre = min(((x, y) for x in lefts for y in np.linspace(0.05, 0.88, 30)), key=cost)
    return x_axis.at(left), y_axis.at(centre)


def _lines(chart: CurveChart) -> list[tuple[Values, Values]]:
    edges = ((curve.x, y) for curve in chart.curves for y in (curve.y, curve.low, curve.high))
    return [(x, y) for x, y in edges if y is not None]


def _drawn_points(chart: CurveChart, x_axis: Axis, y_axis: Axis) -> np.ndarray:
    """Close points (2, n) along everything that is drawn, as shares of the plot."""
    lines = _lines(chart) + [([gap.start, gap.end], [gap.y, gap.y]) for gap in chart.gaps]
    for guide in chart.guides:
        if guide.x is not None:
            lines.append(([guide.x, guide.x], [y_axis.low, y_axis.high]))
        elif guide.y is not None:
            lines.append(([x_axis.low, x_axis.high], [guide.y, guide.y]))
    pieces = []
    for x, y in (line for line in lines if len(line[0])):
        along, known = np.linspace(0, len(x) - 1, 120), np.arange(len(x))
        pieces.append([np.interp(along, known, v) for v in (x_axis.share(x), y_axis.share(y))])
    return np.hstack(pieces)
