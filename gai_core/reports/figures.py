"""Draw a chart with Plotly. Text takes the page's colour, so it reads in either theme."""

import html
import textwrap

import numpy as np
import plotly.graph_objects as go

from gai_core.insights.wording import number
from gai_core.reports.charts import Chart, Curve, CurveChart, IntervalChart, Style

_GUIDE = "rgba(128,128,128,0.9)"
_GRID = "rgba(128,128,128,0.18)"
_FONT = 15
_LABEL_WIDTH = 38


def plain(text: str, width: int | None = None) -> str:
    """Text that Plotly shows as typed, wrapped to a width."""
    lines = textwrap.wrap(text, width) if width else [text]
    return "<br>".join(html.escape(line, quote=False).replace("$", "&#36;") for line in lines)


def figure(chart: Chart) -> go.Figure:
    """The chart without its title, which the page or slide sets above it."""
    drawn = go.Figure(layout={"template": "none"})
    drawn.update_layout(
        font={"size": _FONT},
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": _FONT}},
        margin={"l": 10, "r": 25, "t": 50, "b": 10},
        hovermode="closest",
    )
    axis = {
        "automargin": True,
        "zeroline": False,
        "gridcolor": _GRID,
        "tickfont": {"size": _FONT - 1},
        "title": {"font": {"size": _FONT}, "standoff": 12},
    }
    drawn.update_xaxes(axis).update_yaxes(axis)
    if isinstance(chart, IntervalChart):
        _draw_intervals(drawn, chart)
    else:
        _draw_curves(drawn, chart)
    return drawn


def _marker(style: Style, size: int = 9) -> dict[str, object]:
    return {
        "color": style.colour,
        "symbol": style.marker,
        "size": size + 2 * (style.marker == "star"),
    }


def _percent_format(values: list[float]) -> str:
    known = np.array(values)[np.isfinite(values)]
    return ".1~%" if len(known) and np.ptp(known) < 0.06 else ".0%"


def _draw_intervals(drawn: go.Figure, chart: IntervalChart) -> None:
    centres, ticks, height = _row_positions(chart)
    fmt = "{:.1%}".format if chart.percent else number
    is_reference = np.array([row.is_reference for row in chart.rows])
    for position, series in enumerate(chart.series):
        value, low, high = (
            np.where(is_reference, np.nan, v) for v in (series.value, series.low, series.high)
        )
        hover = [
            plain(
                f"{series.name}, {row.group} {row.label}: {fmt(mid)} ({fmt(start)} to {fmt(end)})",
                60,
            )
            for row, mid, start, end in zip(chart.rows, value, low, high, strict=True)
        ]
        drawn.add_scatter(
            x=value,
            y=centres + 11 * (position - (len(chart.series) - 1) / 2),
            error_x={
                "array": high - value,
                "arrayminus": value - low,
                "width": 0,
                "thickness": 2,
                "color": series.style.colour,
            },
            mode="markers",
            marker=_marker(series.style),
            name=plain(series.name),
            hovertext=hover,
            hoverinfo="text",
        )
    if is_reference.any():
        drawn.add_scatter(
            x=np.full(is_reference.sum(), chart.baseline or 0),
            y=centres[is_reference],
            mode="markers",
            marker={"symbol": "circle-open", "color": _GUIDE, "size": 9},
            showlegend=False,
            hoverinfo="skip",
        )
    if chart.truth is not None:
        drawn.add_scatter(
            x=np.where(is_reference, np.nan, chart.truth),
            y=centres,
            mode="markers",
            marker={
                "symbol": "line-ns-open",
                "color": "#E5383B",
                "size": 8 * len(chart.series),
                "line": {"width": 2},
            },
            name="True value",
            hoverinfo="x+name",
        )
    if chart.baseline is not None:
        drawn.add_vline(chart.baseline, line={"color": _GUIDE, "width": 1}, layer="below")
    drawn.update_yaxes(
        tickvals=list(ticks),
        ticktext=list(ticks.values()),
        range=[height, 0],
        showgrid=False,
        fixedrange=True,
    )
    ends = [end for series in chart.series for end in (*series.low, *series.high)]
    drawn.update_xaxes(
        title_text=plain(chart.axis_title, 80),
        showgrid=True,
        tickformat=_percent_format(ends) if chart.percent else None,
    )
    drawn.update_layout(height=int(height) + 135)


def _row_positions(chart: IntervalChart) -> tuple[np.ndarray, dict[float, str], float]:
    """Each row's centre in pixels from the top, the axis labels, and the height in all."""
    centres, ticks, top, group = [], {}, 4.0, ""

    def place(label: str, least: float) -> float:
        nonlocal top
        height = max(least, 19 * (label.count("<br>") + 1) + 4)
        ticks[top + height / 2] = label
        top += height
        return top - height / 2

    for row in chart.rows:
        if row.group != group or not row.group:
            top += 8
            if row.group:
                place(f"<b>{plain(row.group, _LABEL_WIDTH)}</b>", 0)
        group = row.group
        label = plain(row.label + " (reference)" * row.is_reference, _LABEL_WIDTH)
        least = 0 if row.is_reference else 11 * len(chart.series) + 14
        centres.append(place(label if row.group else f"<b>{label}</b>", least))
    return np.array(centres), ticks, top + 4


def _draw_curves(drawn: go.Figure, chart: CurveChart) -> None:
    for curve in chart.curves:
        _draw_band(drawn, curve)
    for curve in chart.curves:
        marked = np.isin(curve.x, curve.marked)
        marker = _marker(curve.style, 11)
        drawn.add_scatter(
            x=list(curve.x),
            y=list(curve.y),
            mode="lines+markers" if marked.any() else "lines",
            line={
                "color": curve.style.colour,
                "width": 2.5,
                "dash": "dash" if curve.dashed else None,
            },
            marker=marker | {"size": np.where(marked, 11, 0), "opacity": 1, "line": {"width": 0}},
            name=plain(curve.name),
        )
    dotted = {"color": _GUIDE, "width": 1.5, "dash": "dot"}
    for guide in chart.guides:
        label = {"text": plain(guide.text), "font": {"size": _FONT - 1}}
        if guide.x is not None:
            drawn.add_vline(guide.x, line=dotted, annotation=label, annotation_position="top right")
        else:
            drawn.add_hline(
                guide.y, line=dotted, annotation=label, annotation_position="bottom right"
            )
    for gap in chart.gaps:
        drawn.add_shape(
            type="line",
            x0=gap.start,
            x1=gap.end,
            y0=gap.y,
            y1=gap.y,
            line={"color": "#E5383B", "width": 3},
        )
        drawn.add_annotation(
            x=max(gap.start, gap.end),
            y=gap.y,
            text=plain(gap.text),
            ax=50,
            ay=-45,
            xanchor="left",
            arrowcolor=_GUIDE,
            arrowwidth=1,
            font={"size": _FONT},
        )
    heights = [y for curve in chart.curves for y in curve.y]
    drawn.update_xaxes(
        title_text=plain(chart.x_title, 80), tickformat=".0%" if chart.x_percent else ",~r"
    )
    drawn.update_yaxes(
        title_text=plain(chart.y_title, 45),
        tickformat=_percent_format(heights) if chart.percent else None,
        range=chart.y_range,
        showgrid=True,
    )
    drawn.update_layout(height=460)


def _draw_band(drawn: go.Figure, curve: Curve) -> None:
    if curve.low is None or curve.high is None:
        return
    known = np.isfinite(curve.low) & np.isfinite(curve.high)
    x, low, high = (np.asarray(values)[known] for values in (curve.x, curve.low, curve.high))
    drawn.add_scatter(
        x=np.concatenate([x, x[::-1]]),
        y=np.concatenate([high, low[::-1]]),
        mode="lines",
        fill="toself",
        fillcolor=curve.style.colour,
        opacity=0.16,
        line={"width": 0},
        showlegend=False,
        hoverinfo="skip",
    )
