"""Charts as plain data. The app, the web page and the deck each draw these same descriptions.

All text here is raw. Whatever draws a chart escapes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gai_core.methods import METHODS, TITLES
from gai_core.reports.tables import Format

Values = Sequence[float]


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str


METHOD_STYLES = {name: Style(method.colour, method.marker) for name, method in METHODS.items()}
# Individual utilities that use the AI's twins are drawn beside the methods, but are not one.
METHOD_STYLES["twins"] = Style("#8A5CD0", "circle")
SERIES = TITLES | {"twins": "With the AI"}


@dataclass(frozen=True)
class Row:
    """A line of an interval chart. Rows of one `group` stand under it as a heading."""

    label: str
    group: str = ""
    is_reference: bool = False


@dataclass(frozen=True)
class Estimates:
    """One value and interval for each row. NaN leaves a gap. `texts` spell them out."""

    name: str
    style: Style
    value: Values
    low: Values
    high: Values
    texts: Sequence[str] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class IntervalChart:
    """Points with intervals. A line is drawn at `baseline`, and reference rows sit on it.

    With `bars`, which suit shares, each point ends a bar that starts at zero. `lead` names the
    series whose figures are written out when there is no room for all. `format` is how they are
    written, if all the rows share a unit. A `tight` chart takes less height.
    """

    title: str
    axis_title: str
    rows: tuple[Row, ...]
    series: tuple[Estimates, ...]
    baseline: float | None = 0.0
    percent: bool = False
    truth: Values | None = None
    bars: bool = False
    lead: str = ""
    format: Format | None = None
    tight: bool = False


@dataclass(frozen=True)
class Curve:
    """A line, with a band if `low` and `high` are given, and markers at the x in `marked`.

    Points that are not `joined`, such as observed shares, are markers with upright intervals.
    """

    name: str
    style: Style
    x: Values
    y: Values
    low: Values | None = None
    high: Values | None = None
    marked: Values = ()
    dashed: bool = False
    joined: bool = True


@dataclass(frozen=True)
class Guide:
    """A labelled dotted line across the chart: upright at `x`, or level at `y`."""

    text: str
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True)
class Gap:
    """A labelled level stretch from `start` to `end`, at height `y`."""

    text: str
    start: float
    end: float
    y: float


@dataclass(frozen=True)
class CurveChart:
    title: str
    x_title: str
    y_title: str
    curves: tuple[Curve, ...]
    guides: tuple[Guide, ...] = ()
    gaps: tuple[Gap, ...] = ()
    percent: bool = False
    x_percent: bool = False
    y_range: tuple[float, float] | None = None
    from_zero: bool = False
    tight: bool = False


Chart = IntervalChart | CurveChart
