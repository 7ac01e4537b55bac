"""The banner table as a sheet: bases on top, and each figure's letters under it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from gai_core.reports import colours, text_fit
from gai_core.reports.banner import BannerCell, BannerRow, BannerTable
from gai_core.reports.document import Document
from gai_core.reports.sheet import CELL_MARGIN, SIZE, Sheet
from gai_core.reports.tables import COUNT, Number

_SIDE_WIDTH, _CELL_WIDTH, _WIDEST_CELL = 170, 62, 100
_LINE = SIZE * text_fit.LINE_HEIGHT + 2
_COLUMNS_ON_A_PAGE = 14


def banner_sheet(book: Any, document: Document, banner: BannerTable) -> None:
    longest = (max(label.split() or [""], key=len) for label in banner.labels)
    wanted = (text_fit.width(word, SIZE, True) + CELL_MARGIN for word in longest)
    widths = [_SIDE_WIDTH, *(min(max(each, _CELL_WIDTH), _WIDEST_CELL) for each in wanted)]
    sheet = _BannerSheet(book, document, "Segments", widths)
    sheet.rules = {at + 1 for at in banner.starts}
    sheet.header(banner)
    for name, counts in banner.bases.items():
        sheet.line(name, [Number(count, COUNT) for count in counts], italic=True)
    for heading, rows in banner.blocks:
        sheet.text(heading, bold=True, bg_color=colours.tint(document.accent))
        for row in rows:
            sheet.figure(row)
    sheet.gap()
    for note in banner.notes:
        sheet.text(note, 10, colours.MUTED)
    # In print, a banner column is not split over two pages unless it must be.
    breaks, starts = [0], [*sorted(sheet.rules), len(widths)]
    for start, end in pairwise(starts):
        if end - breaks[-1] > _COLUMNS_ON_A_PAGE and start > starts[0]:
            breaks.append(start)
    sheet.sheet.set_v_pagebreaks(breaks[1:])
    sheet.sheet.fit_to_pages(len(breaks), 0)
    sheet.sheet.repeat_columns(0)


class _BannerSheet(Sheet):
    """A line runs down the left of each column in `rules`."""

    rules: set[int]

    def header(self, banner: BannerTable) -> None:
        look = {"bold": True, "font_color": colours.WHITE, "bg_color": self.accent}
        first, top = 2, self.row
        self.line("", [""] * len(banner.labels), **look)
        for name, count in banner.columns:
            style = self.style(align="center", left=1, **look)
            self.sheet.merge_range(top, first, top, first + count - 1, "", style)
            self.sheet.write_string(top, first, text_fit.clean(name), style)
            first += count
        self.line("", banner.labels, **look)
        self.line("", banner.letters, **look)
        self.sheet.freeze_panes(self.row, 1)
        self.sheet.repeat_rows(top, self.row - 1)

    def figure(self, row: BannerRow) -> None:
        (_, cells), *others = row.by_method.items()
        self.line(row.label, cells, bold=True, top=1, top_color=colours.RULE)
        if any(signs := [f"{each.letters} {each.mark}".strip() for each in cells]):
            self.line("", signs, bold=True, font_color=self.accent)
        for title, own in others:
            self.line(title, own, font_color=colours.MUTED)

    def line(self, label: str, cells: Sequence[BannerCell | Number | str], **look: Any) -> None:
        tallest = _LINE
        for at, cell in enumerate([label, *cells]):
            own = {"align": "center" if at else "left", "left": int(at in self.rules), **look}
            if isinstance(cell, BannerCell):
                own |= {"bg_color": colours.WARNING_GROUND} if cell.mark else {}
                cell = cell.number if cell.number.is_known else "–"
            if isinstance(cell, Number):
                style = self.style(num_format=cell.format.code, **own)
                self.sheet.write_number(self.row, at, cell.value, style)
            elif cell:
                self.sheet.write_string(self.row, at, text_fit.clean(cell), self.style(**own))
                room = self.widths[at] - CELL_MARGIN
                tallest = max(tallest, text_fit.height(cell, room, SIZE, "bold" in look) + 2)
            else:
                self.sheet.write_blank(self.row, at, None, self.style(**own))
        self.end_row(tallest)
