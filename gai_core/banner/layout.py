"""The banner as analysts lay it out, with bases, letters and the names that a client sees."""

from string import ascii_uppercase

import numpy as np

from gai_core.banner.segments import FEWEST_RESPONDENTS, FEWEST_TO_TEST, Segments
from gai_core.banner.table import Banner, Block
from gai_core.methods import METHODS, TITLES
from gai_core.reports.banner import CONTRADICTED, PREDICTED, BannerCell, BannerRow, BannerTable
from gai_core.reports.content.view import View
from gai_core.reports.display import apart
from gai_core.reports.tables import COUNT, Cell, Format, Number, ReportTable

TOTAL = "Total"


def shown_labels(view: View, segments: Segments) -> list[str]:
    wanted = view.result.study.report.levels.get(segments.column, {})
    return list(apart(segments.labels, wanted).values())


def format_of(block: Block) -> Format:
    return block.total.format or Format.showing(
        np.concatenate([each.table(block.lead).std_error.ravel() * 2 for each in block.columns])
    )


def laid_out(banner: Banner) -> BannerTable:
    view, counts = banner.view, banner.result.counts
    labels = [label for each in banner.segments for label in shown_labels(view, each)]
    columns = tuple((view.names.column(each.column), len(each.labels)) for each in banner.segments)
    letters = [_letter(at) for at in range(len(labels))]
    bases = {"Human respondents": (counts.human_respondents, *_across(banner, "humans"))}
    if counts.ai_only_respondents:
        bases["AI-only respondents"] = (counts.ai_only_respondents, *_across(banner, "ai_only"))
    blocks = tuple(
        (f"{block.total.name} ({TITLES[block.lead]})", _rows(block, letters))
        for block in banner.blocks
    )
    places = [
        (TOTAL, ""),
        *zip([n for n, count in columns for _ in range(count)], labels, strict=True),
    ]
    return BannerTable(
        columns,
        (TOTAL, *labels),
        ("", *letters),
        bases,
        blocks,
        tuple(_notes(banner, [row for _, rows in blocks for row in rows])),
        _in_full(banner, places, [rows for _, rows in blocks]),
    )


def _across(banner: Banner, name: str) -> list[int]:
    return [int(count) for each in banner.segments for count in getattr(each, name)]


def _letter(at: int) -> str:
    """A to Z, then A2 to Z2."""
    return ascii_uppercase[at % 26] + (str(at // 26 + 1) if at >= 26 else "")


def _rows(block: Block, letters: list[str]) -> tuple[BannerRow, ...]:
    shown, count = format_of(block), len(block.labels)
    cells: dict[str, list[list[BannerCell]]] = {}
    for method in block.methods[::-1]:
        totals = map(block.total.by_method[method].at, range(count))
        rows = [[BannerCell(Number(value, shown, (low, high)))] for value, low, high in totals]
        for column in block.columns:
            found, own = column.table(method), np.array(letters[len(rows[0]) - 1 :])
            higher = column.higher(method) if method == block.lead else None
            marks = np.where(
                found.contradicts, CONTRADICTED, np.where(found.predicted, PREDICTED, "")
            )
            for at, value in np.ndenumerate(found.figures.value):
                ends = float(found.figures.low[at]), float(found.figures.high[at])
                above = "" if higher is None else " ".join(own[np.flatnonzero(higher[at])])
                rows[at[0]].append(
                    BannerCell(Number(float(value), shown, ends), above, str(marks[at]))
                )
        cells[TITLES[method]] = rows
    return tuple(
        BannerRow(label, {title: tuple(rows[at]) for title, rows in cells.items()})
        for at, label in enumerate(block.labels)
    )


def _in_full(
    banner: Banner, places: list[tuple[str, str]], blocks: list[tuple[BannerRow, ...]]
) -> ReportTable:
    lines: list[tuple[Cell, ...]] = []
    for block, rows in zip(banner.blocks, blocks, strict=True):
        for row, people in zip(rows, np.hstack([c.humans for c in block.columns]), strict=True):
            humans: list[Cell] = ["", *(Number(float(each), COUNT) for each in people)]
            lines += [
                (block.total.name, row.label, *place, method, base, cell.number)
                for method, cells in row.by_method.items()
                for place, base, cell in zip(places, humans, cells, strict=True)
            ]
    headers = ("Figure", "Row", "Column", "Segment", "Method", "Human respondents", "Estimate")
    return ReportTable(headers, tuple(lines), f"Every cell, with its {banner.view.level} interval")


def _notes(banner: Banner, rows: list[BannerRow]) -> list[str]:
    view, study = banner.view, banner.result.study
    marks = {cell.mark for row in rows for cells in row.by_method.values() for cell in cells}
    notes = [
        f"A letter names a segment that the figure is clearly above, at {view.level} confidence. "
        "The tests allow for comparing every pair in that row of the banner column, and leave out "
        f"segments of fewer than {FEWEST_TO_TEST} people."
    ]
    if any(METHODS[block.lead].stabilised for block in banner.blocks):
        notes.append(
            "Stabilised figures are drawn towards what the other segments suggest, so their gaps "
            "tend to be too small. The letters test the figures before that."
        )
    if PREDICTED in marks:
        notes.append(
            f"{PREDICTED} Mostly predicted: fewer than {FEWEST_RESPONDENTS} people gave human "
            "answers. It assumes that the segment is about as typical as the others."
        )
    if CONTRADICTED in marks:
        notes.append(
            f"{CONTRADICTED} The segment's own answers lie far from what the others suggest. Quote "
            "its human-only figure."
        )
    if study.weights or study.target_shares or study.labelling != "random":
        notes.append("The figures are weighted. The counts of people are not.")
    return notes
