"""A curve chart as a native chart. A scatter chart can't fill an area, so a band is its two edges."""

from gai_core.reports import colours, text_fit
from gai_core.reports.charts import Curve, CurveChart, Gap, Guide
from gai_core.reports.deck.canvas import Box
from gai_core.reports.deck.scatter import MARKERS, Label, Scale, Scatter, Series
from gai_core.reports.geometry import curve_axes, gap_label

_SIZE = 13


def curve_chart(chart: CurveChart, frame: Box) -> Scatter:
    x_axis, y_axis = curve_axes(chart)
    left = 46 + text_fit.width(f"{max(-y_axis.low, y_axis.high):,.{y_axis.decimals}f}%", 12)
    top = 34 + 18 * (len(chart.curves) > 5)
    scatter = Scatter(
        frame,
        Box(left, top, frame.width - left - 22, frame.height - top - 48),
        Scale(x_axis, chart.x_title, chart.x_percent, has_grid=False),
        Scale(y_axis, chart.y_title, chart.percent),
    )
    for curve in chart.curves:
        _add_curve(scatter, curve, chart.x_title)
    for guide in chart.guides:
        _add_guide(scatter, guide)
    for gap in chart.gaps:
        _add_gap(scatter, chart, gap)
    return scatter


def _add_curve(scatter: Scatter, curve: Curve, x_title: str) -> None:
    colour = curve.style.colour
    x, y = scatter.column(x_title, curve.x), scatter.column(curve.name, curve.y)
    for end, values in (("low", curve.low), ("high", curve.high)):
        if values is not None:
            name, pale = f"{curve.name}: {end}", colours.blend(colour, colours.WHITE, 0.3)
            scatter.series.append(Series(name, x, scatter.column(name, values), pale, 1, "dash"))
    marked = [at for at, value in enumerate(curve.x) if value in curve.marked]
    dash = "dash" if curve.dashed else "solid"
    scatter.series.append(Series(curve.name, x, y, colour, 2.5, dash, in_legend=not marked))
    if marked:
        x, y = (scatter.linked(f"{curve.name}: marked", [(c, at) for at in marked]) for c in (x, y))
        marker = MARKERS[curve.style.marker]
        scatter.series.append(Series(curve.name, x, y, colour, marker=marker, in_legend=True))


def _add_guide(scatter: Scatter, guide: Guide) -> None:
    across, up = scatter.across.axis, scatter.up.axis
    if guide.x is not None:
        x, y, spot = [guide.x] * 2, [up.low, up.high], (guide.x, up.at(0.97))
        side = "l" if across.share(guide.x) > 0.6 else "r"
    else:
        assert guide.y is not None
        x, y = [across.low, across.high], [guide.y] * 2
        spot, side = (across.high, guide.y + 0.03 * (up.high - up.low)), "l"
    scatter.add_points("Guide", x, y, line=1.25, dash="sysDot")
    label = Label(guide.text, side, _SIZE, bold=True)
    scatter.add_points("Guide's label", [spot[0]], [spot[1]], labels={0: label})


def _add_gap(scatter: Scatter, chart: CurveChart, gap: Gap) -> None:
    scatter.add_points("Gap", [gap.start, gap.end], [gap.y] * 2, colour=colours.ALERT, line=3)
    x, y = gap_label(chart, gap, (text_fit.width(gap.text, _SIZE, True) + 12) / scatter.plot.width)
    scatter.add_points(
        "Gap's label",
        [(gap.start + gap.end) / 2, x],
        [gap.y, y],
        colour=colours.ALERT,
        line=0.75,
        labels={1: Label(gap.text, "r", _SIZE, bold=True)},
    )
