"""The banner table as plain data: figures down the side, and segments across the top."""

from dataclasses import dataclass

from gai_core.reports.tables import Number, ReportTable
from gai_core.reports.templating import render

PREDICTED, CONTRADICTED = "*", "!"


@dataclass(frozen=True)
class BannerCell:
    """`letters` name the segments that it is clearly above, and `mark` a doubt about it."""

    number: Number
    letters: str = ""
    mark: str = ""


@dataclass(frozen=True)
class BannerRow:
    """The cells of each method by its title. The first is the one to quote."""

    label: str
    by_method: dict[str, tuple[BannerCell, ...]]


@dataclass(frozen=True)
class BannerTable:
    """`columns` give each banner column's name and number of segments. `labels`, `letters`, each of
    the `bases` and each row's cells begin with the total. `in_full` has every interval."""

    columns: tuple[tuple[str, int], ...]
    labels: tuple[str, ...]
    letters: tuple[str, ...]
    bases: dict[str, tuple[int, ...]]
    blocks: tuple[tuple[str, tuple[BannerRow, ...]], ...]
    notes: tuple[str, ...]
    in_full: ReportTable

    @property
    def starts(self) -> set[int]:
        """The places at which a banner column begins."""
        counts = [count for _, count in self.columns]
        return {1 + sum(counts[:at]) for at in range(len(counts))}

    def as_html(self, most_rows: int | None = None) -> str:
        return render("banner.html", banner=self, most_rows=most_rows)
