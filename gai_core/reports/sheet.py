"""A sheet of a workbook. Figures are real numbers, and text is never a formula."""

from collections.abc import Iterable, Sequence
from typing import Any

from gai_core.reports import colours, text_fit
from gai_core.reports.document import Document
from gai_core.reports.tables import Cell, Number, ReportTable

SIZE = 11
_PIXELS_PER_POINT = 4 / 3
PAGE_WIDTH, _PAGE_HEIGHT = 760, 500
CELL_MARGIN = 16
_TALLEST_ROW, _A4 = 409, 9  # Excel's limit, and its code for the paper.


class Sheet:
    """Blocks of text and tables, one under another, with row heights that fit their text."""

    def __init__(self, book: Any, document: Document, name: str, widths: Sequence[float]) -> None:
        self.book, self.sheet, self.widths = book, book.add_worksheet(name), widths
        self.accent, self.row = colours.readable(document.accent), 0
        self.formats: dict[str, Any] = {}
        self.heights: list[float] = []
        self.starts: list[int] = []
        self.header_rows: list[int] = []
        for at, width in enumerate(widths):
            self.sheet.set_column_pixels(at, at, round(width * _PIXELS_PER_POINT))
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(_A4)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        self.sheet.set_footer("&L&9&A&R&9Page &P of &N")
        self.text(document.title if name == "Summary" else name, 20, self.accent, bold=True)
        self.text(document.stamp, 10, colours.MUTED)

    def text(self, words: str, size: float = SIZE, colour: str = colours.INK, **look: Any) -> None:
        style = self.style(font_size=size, font_color=colour, **look)
        self.sheet.merge_range(self.row, 0, self.row, len(self.widths) - 1, "", style)
        self.sheet.write_string(self.row, 0, text_fit.clean(words), style)
        room = sum(self.widths) - CELL_MARGIN
        self.end_row(text_fit.height(words, room, size, "bold" in look) + 4)

    def heading(self, words: str) -> None:
        self.gap()
        self.text(words, 14, self.accent, bold=True)

    def gap(self) -> None:
        self.end_row(12)
        self.starts.append(self.row)

    def warnings(self, messages: Iterable[str]) -> None:
        for message in messages:
            self.text(message, colour=colours.WARNING, bg_color=colours.WARNING_GROUND)

    def table(self, table: ReportTable) -> None:
        if table.caption:
            self.end_row(6)
            self.text(table.caption, bold=True)
        sides = ["right" if table.is_numeric(at) else "left" for at in range(len(table.headers))]
        header = {"bold": True, "font_color": colours.WHITE, "bg_color": self.accent}
        self.header_rows.append(self.row)
        self._cells(table.headers, sides, header)
        for row in table.rows:
            self._cells(row, sides, {"bottom": 1, "bottom_color": colours.RULE})

    def break_pages(self) -> None:
        """In print, a block that fits on one page is not split over two."""
        room, used, breaks = _PAGE_HEIGHT * max(sum(self.widths) / PAGE_WIDTH, 1), 0.0, []
        for start, end in zip([0, *self.starts], [*self.starts, self.row], strict=True):
            block = sum(self.heights[start:end])
            if used > room / 4 and used + min(block, room) > room:
                breaks.append(start)
                used = 0
            used = (used + block) % room
        self.sheet.set_h_pagebreaks(breaks)

    def _cells(self, cells: Sequence[Cell], sides: Sequence[str], look: dict[str, Any]) -> None:
        tallest = 0.0
        for at, (cell, side) in enumerate(zip(cells, sides, strict=True)):
            if isinstance(cell, Number) and cell.is_known:
                style = self.style(align=side, num_format=cell.format.code, **look)
                self.sheet.write_number(self.row, at, cell.value, style)
                continue
            words = text_fit.clean(str(cell))
            style = self.style(align=side, indent=int(side == "left"), **look)
            if words:
                self.sheet.write_string(self.row, at, words, style)
            else:
                self.sheet.write_blank(self.row, at, None, style)
            room = self.widths[at] - CELL_MARGIN
            tallest = max(tallest, text_fit.height(words, room, SIZE, "bold" in look))
        self.end_row(max(tallest, SIZE * text_fit.LINE_HEIGHT) + 4)

    def end_row(self, height: float) -> None:
        self.heights.append(min(height, _TALLEST_ROW))
        self.sheet.set_row(self.row, self.heights[-1])
        self.row += 1

    def style(self, **look: Any) -> Any:
        look = {"font_color": colours.INK, "valign": "vcenter", "text_wrap": True, **look}
        key = repr(sorted(look.items()))
        if key not in self.formats:
            self.formats[key] = self.book.add_format(look)
        return self.formats[key]
