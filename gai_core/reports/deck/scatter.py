"""A native scatter chart, with the worksheet behind it that "Edit Data" opens.

python-pptx has no error bars, and would write a level called "=1+1" into that worksheet as a
formula, so both the chart's XML and its worksheet are written here.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

from pptx.chart.data import XyChartData
from pptx.enum.chart import XL_CHART_TYPE
from pptx.oxml import parse_xml
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from gai_core.reports import colours, text_fit
from gai_core.reports.charts import Values
from gai_core.reports.deck.canvas import Box
from gai_core.reports.geometry import Axis
from gai_core.reports.templating import render

MARKERS = {
    "circle": "circle",
    "square": "square",
    "diamond": "diamond",
    "triangle-up": "triangle",
    "triangle-down": "dash",
    "x": "x",
    "cross": "plus",
    "star": "star",
}


@dataclass(frozen=True)
class Label:
    """A line of text beside a point: "l" or "r" of it."""

    text: str
    side: str = "r"
    size: float = 12
    colour: str = colours.INK
    bold: bool = False


@dataclass(frozen=True)
class Series:
    """`x` and `y` are columns of the worksheet, as are `errors` (minus, then plus)."""

    name: str
    x: int
    y: int
    colour: str = colours.GUIDE
    line: float = 0
    dash: str = "solid"
    marker: str = "none"
    marker_size: int = 8
    errors: tuple[int, int] | None = None
    opacity: int = 100
    labels: Mapping[int, Label] = field(default_factory=dict)
    in_legend: bool = False


@dataclass(frozen=True)
class Scale:
    axis: Axis
    title: str = ""
    percent: bool = False
    is_shown: bool = True
    has_grid: bool = True

    @property
    def code(self) -> str:
        decimals = max(self.axis.decimals - 2 * self.percent, 0)
        return "#,##0" + f".{'0' * decimals}" * bool(decimals) + "%" * self.percent


@dataclass(frozen=True)
class Column:
    """Where a cell has one of the `formulas`, its value is that formula's result."""

    letter: str
    header: str
    values: Sequence[float | str]
    formulas: Sequence[str] = ()

    def cell(self, at: int) -> str:
        return f"{self.letter}{at + 2}"

    @property
    def points(self) -> list[tuple[int, float]]:
        numbers = ((at, v) for at, v in enumerate(self.values) if not isinstance(v, str))
        return [(at, float(value)) for at, value in numbers if math.isfinite(value)]


@dataclass
class Scatter:
    """`plot` is the area inside the axes, measured from the corner of `frame`."""

    frame: Box
    plot: Box
    across: Scale
    up: Scale
    columns: list[Column] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)

    @property
    def length(self) -> int:
        """Every series spans this many rows. LibreOffice drops those before a longer one."""
        return max(len(column.values) for column in self.columns)

    def column(
        self, header: str, values: Values | Sequence[str], formulas: Sequence[str] = ()
    ) -> int:
        letter = xl_col_to_name(len(self.columns))
        self.columns.append(Column(letter, text_fit.clean(header), values, formulas))
        return len(self.columns) - 1

    def linked(self, header: str, sources: Sequence[tuple[int, int] | float]) -> int:
        """A column whose cells copy others, each given as (column, row), and so follow edits."""
        cells = [
            (self.columns[s[0]].values[s[1]], self.columns[s[0]].cell(s[1]))
            if isinstance(s, tuple)
            else (s, "")
            for s in sources
        ]
        return self.column(
            header, [float(value) for value, _ in cells], [cell for _, cell in cells]
        )

    def add_points(self, name: str, x: Values, y: Values, **look: Any) -> None:
        """A series with two columns of its own, such as a guide or a run of labels."""
        self.series.append(Series(name, self.column(f"{name}: x", x), self.column(name, y), **look))

    def draw(self, slide: Any, description: str) -> None:
        stand_in = XyChartData()
        stand_in.add_series("").add_data_point(0, 0)
        shape = slide.shapes.add_chart(XL_CHART_TYPE.XY_SCATTER, *self.frame.lengths, stand_in)
        shape.element.xpath(".//p:cNvPr")[0].set("descr", text_fit.clean(description))
        space = shape.chart.element
        xml = render("chart.xml", chart=self, colours=colours, clean=text_fit.clean)
        space[:] = [*parse_xml(xml.encode()), space.externalData]
        shape.chart.part.chart_workbook.update_from_xlsx_blob(self._worksheet())

    def _worksheet(self) -> bytes:
        saved = BytesIO()
        with Workbook(saved, {"in_memory": True}) as book:
            sheet = book.add_worksheet("Sheet1")
            sheet.set_column(0, len(self.columns), 22)
            for place, column in enumerate(self.columns):
                sheet.write_string(0, place, column.header)
                for row, value in enumerate(column.values, start=1):
                    if isinstance(value, str):
                        sheet.write_string(row, place, text_fit.clean(value))
                for at, number in column.points:
                    if column.formulas and column.formulas[at]:
                        sheet.write_formula(at + 1, place, column.formulas[at], None, number)
                    else:
                        sheet.write_number(at + 1, place, number)
        return saved.getvalue()
