"""A report as plain data. The app, the deck, the workbook and the web page all render this.

All text here is raw. Whatever renders it escapes it.
"""

from collections.abc import Container
from dataclasses import dataclass, replace

from gai_core.reports.banner import BannerTable
from gai_core.reports.charts import Chart
from gai_core.reports.tables import ReportTable


class Alert(str):
    """A caveat that is particular to these figures, and so is set to stand out."""


@dataclass(frozen=True)
class Detail:
    """The finding for one `group` of a chart's rows, for a slide that shows only some groups."""

    group: str
    title: str
    sentence: str
    headline: str = ""


@dataclass(frozen=True)
class Section:
    """One finding. `topic` says what it is about, `title` states it, and `sentence` has its figures.

    `headline` is its one number, if it has one. A section that `is_key` goes in the summary.
    `chart_note` says how to read the chart, and `details` come in order of interest.
    """

    topic: str
    title: str
    sentence: str
    chart: Chart | None = None
    tables: tuple[ReportTable, ...] = ()
    caveats: tuple[str, ...] = ()
    headline: str = ""
    is_key: bool = False
    chart_note: str = ""
    details: tuple[Detail, ...] = ()

    @property
    def alerts(self) -> tuple[str, ...]:
        return tuple(caveat for caveat in self.caveats if isinstance(caveat, Alert))

    @property
    def small_print(self) -> tuple[str, ...]:
        routine = (caveat for caveat in self.caveats if not isinstance(caveat, Alert))
        return (self.chart_note, *routine) if self.chart_note and self.chart else tuple(routine)

    def about(self, groups: Container[str]) -> "Section":
        """With the finding that best suits these groups of the chart's rows."""
        own = next((each for each in self.details if each.group in groups), None)
        if own is None:
            return self
        return replace(self, title=own.title, sentence=own.sentence, headline=own.headline)


@dataclass(frozen=True)
class Document:
    """`warnings` bear on trust, and `notes` say what was done to the data.

    `stamp` gives the version, seed and sample sizes in a line, and `saved_settings` is the JSON
    from which the analysis can be run again.
    """

    title: str
    subtitle: str
    accent: str
    stamp: str
    counts: tuple[tuple[str, int], ...]
    study: Section
    estimates: Section
    decisions: tuple[Section, ...]
    labels_saved: tuple[Section, ...]
    method_title: str
    method: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    checks: ReportTable
    settings: ReportTable
    every_setting: ReportTable
    saved_settings: str
    banner: BannerTable | None = None
    ai_alone: Section | None = None

    @property
    def findings(self) -> tuple[Section, ...]:
        return (self.estimates, *self.decisions, *filter(None, [self.ai_alone]), *self.labels_saved)

    @property
    def summary(self) -> tuple[Section, ...]:
        return tuple(section for section in self.findings if section.is_key)
