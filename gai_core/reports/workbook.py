"""The report as an Excel workbook."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from gai_core.reports import colours, text_fit
from gai_core.reports.banner_sheet import banner_sheet
from gai_core.reports.document import Document, Section
from gai_core.reports.sheet import CELL_MARGIN, PAGE_WIDTH, SIZE, Sheet
from gai_core.reports.tables import COUNT, Number, ReportTable

_NUMBER_WIDTH, _WIDEST_TEXT, _WIDEST_AMONG_NUMBERS = 84, 300, 130


def workbook(document: Document) -> bytes:
    saved = BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"title": text_fit.clean(document.title), "comments": document.stamp})
        _summary(book, document)
        _findings(
            book, document, "Estimates", [*filter(None, (document.estimates, document.ai_alone))]
        )
        _findings(book, document, "Decisions", document.decisions)
        if document.banner:
            banner_sheet(book, document, document.banner)
            _in_full(book, document, document.banner.in_full.spread())
        if document.labels_saved:
            _findings(book, document, "Labels saved", document.labels_saved)
        _checks(book, document)
        _settings(book, document)
    return saved.getvalue()


def _summary(book: Any, document: Document) -> None:
    sheet = Sheet(book, document, "Summary", [130, 250, 380])
    sheet.text(document.subtitle)
    sheet.heading("Findings")
    rows = tuple((each.topic, each.title, each.sentence) for each in document.summary)
    sheet.table(ReportTable(("Topic", "Finding", "Figures"), rows))
    if document.warnings:
        sheet.heading("Caveats")
        sheet.warnings(document.warnings)
    sheet.heading(document.study.title)
    sheet.text(document.study.sentence)
    sheet.table(
        ReportTable(("Sample", "Count"), tuple((n, Number(c, COUNT)) for n, c in document.counts))
    )
    sheet.heading(document.method_title)
    for line in document.method:
        sheet.text(line)
    sheet.break_pages()


def _findings(book: Any, document: Document, name: str, sections: Sequence[Section]) -> None:
    spread = [[table.spread() for table in section.tables] for section in sections]
    sheet = Sheet(book, document, name, _widths([table for own in spread for table in own]))
    for section, tables in zip(sections, spread, strict=True):
        sheet.gap()
        sheet.text(section.topic, 10, colours.MUTED, bold=True)
        sheet.text(section.title, 14, sheet.accent, bold=True)
        sheet.text(section.sentence)
        sheet.warnings(section.alerts)
        for caveat in section.caveats:
            if caveat not in section.alerts:
                sheet.text(caveat, 10, colours.MUTED)
        for table in tables:
            sheet.table(table)
    if len(sheet.header_rows) == 1:
        sheet.sheet.repeat_rows(sheet.header_rows[0])
    if not sections:
        sheet.text("No method has an estimate, so there are no figures here.")
    sheet.break_pages()


def _in_full(book: Any, document: Document, table: ReportTable) -> None:
    sheet = Sheet(book, document, "Segments in full", _widths([table]))
    sheet.table(table)
    (header,) = sheet.header_rows
    sheet.sheet.autofilter(header, 0, sheet.row - 1, len(table.headers) - 1)
    sheet.sheet.freeze_panes(header + 1, 0)
    sheet.sheet.repeat_rows(header)


def _widths(tables: Sequence[ReportTable]) -> list[float]:
    """Wide enough for every number, and for text up to a limit, past which it wraps."""
    count = max([len(table.headers) for table in tables] + [2])
    widths = [float(_NUMBER_WIDTH)] * count
    # The first two columns name the rows. Further right, long text would push the figures apart.
    with_numbers = {
        at for table in tables for at in range(2, len(table.headers)) if table.is_numeric(at)
    }
    for row in (row for table in tables for row in table.rows):
        for at, cell in enumerate(row):
            wanted = text_fit.width(str(cell), SIZE) + CELL_MARGIN + 4
            limit = _WIDEST_AMONG_NUMBERS if at in with_numbers else _WIDEST_TEXT
            widths[at] = max(widths[at], wanted if isinstance(cell, Number) else min(wanted, limit))
    spare = max(PAGE_WIDTH - sum(widths), 0) / count
    return [width + spare for width in widths]


def _checks(book: Any, document: Document) -> None:
    sheet = Sheet(book, document, "Checks", [220, 70, 470])
    sheet.gap()
    if document.checks.rows:
        sheet.table(document.checks)
    else:
        sheet.text("No check applies to this study.")
    if document.warnings:
        sheet.heading("Caveats")
        sheet.warnings(document.warnings)
    if document.notes:
        sheet.heading("What was done to the data")
        for note in document.notes:
            sheet.text(note)
    sheet.break_pages()


def _settings(book: Any, document: Document) -> None:
    sheet = Sheet(book, document, "Settings", [200, 560])
    sheet.gap()
    sheet.table(document.settings)
    sheet.heading("Every setting, as it is saved")
    sheet.table(document.every_setting)
    sheet.break_pages()
