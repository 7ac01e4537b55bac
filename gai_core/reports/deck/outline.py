"""Which slides a deck has. Each choice is known by its topic."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from gai_core.methods import TITLES
from gai_core.reports.charts import IntervalChart
from gai_core.reports.document import Alert, Document, Section
from gai_core.reports.tables import Cell, Number
from gai_core.settings.presentation import Report

SUMMARY, METHOD, SETTINGS = "Summary", "Method", "Settings"
EVERY_METHOD = "Appendix: every method"
# A chart or table of more rows would fill slide after slide, so only its first are in the talk.
_MOST_ROWS, _MOST_RANKED, _FIRST_ROWS, _FIRST_IN_A_TABLE = 60, 16, 12, 8
# The short deck has these and the summary's findings. A market's products go with its shares.
_ALWAYS = {
    "Part-worths",
    "Reach (TURF)",
    "Segments",
    "The AI against people",
    "The four price curves",
}
_PRODUCTS = {
    "The simulated market": ("Market shares", "Source of volume", "Price sweep", "Best price for"),
    "The simulated products": ("Predicted ratings",),
}


@dataclass(frozen=True)
class Outline:
    findings: tuple[Section, ...]
    appendix: tuple[Section, ...]


def slide_choices(document: Document) -> list[str]:
    """The topics that can be left out, in order. The cover and the caveats always stay."""
    whole = outline(document)
    topics = [SUMMARY, document.study.topic, *(each.topic for each in whole.findings)]
    topics += [METHOD, SETTINGS, *(each.topic for each in whole.appendix)]
    return list(dict.fromkeys(topics))


def on_request(document: Document, added: Collection[str] = ()) -> list[str]:
    """The topics that a short deck does without, unless they are `added`."""
    key = {each.topic for each in document.summary}
    main = {SUMMARY, document.study.topic, METHOD, SETTINGS, *key, *_ALWAYS}
    for products, figures in _PRODUCTS.items():
        if any(topic.startswith(figures) for topic in (*key, *added)):
            main.add(products)
    return [topic for topic in slide_choices(document) if topic not in main]


def topics_left_out(document: Document, report: Report) -> list[str]:
    added = report.slides_added
    unasked = (topic for topic in on_request(document, added) if topic not in added)
    return [*report.slides_left_out, *(unasked if report.deck == "short" else ())]


def outline(document: Document, left_out: Collection[str] = ()) -> Outline:
    """A finding that is left out takes its appendix with it."""
    findings, appendix = [], []
    for section in document.findings:
        if section is document.estimates and _is_told_again(section, document):
            appendix += _methods_table(section)
            continue
        if section.topic in left_out:
            continue
        if section is document.estimates and (fewer := _main_methods(section)):
            appendix.append(replace(section, topic=EVERY_METHOD))
            section = fewer
        in_full = f"Appendix: {section.topic}, in full"
        if short := _first_rows(section, "workbook" if in_full in left_out else "appendix"):
            appendix.append(replace(section, topic=in_full, headline=""))
        findings.append(short or section)
    return Outline(tuple(findings), tuple(each for each in appendix if each.topic not in left_out))


def _is_told_again(section: Section, document: Document) -> bool:
    return any(each.sentence == section.sentence for each in document.decisions)


def _methods_table(section: Section) -> list[Section]:
    """Its chart and its sentence would only repeat the ranking."""
    if not section.chart or len(section.tables[0].headers) < 4:
        return []
    sentence = "Each method's figure, with its interval."
    return [Section(EVERY_METHOD, section.title, sentence, tables=section.tables[:1])]


def _main_methods(section: Section) -> Section | None:
    """With human-only, GAI and whichever method the finding quotes, if there are others."""
    if not isinstance(chart := section.chart, IntervalChart):
        return None
    main = (TITLES["primary"], TITLES["gai"], chart.lead)
    series = tuple(each for each in chart.series if each.name in main)
    if len(series) in (0, len(chart.series)):
        return None
    # Its caveats are about the methods that are no longer drawn, or are on the Caveats slide.
    return replace(section, chart=replace(chart, series=series), caveats=())


def _first_rows(section: Section, rest: str) -> Section | None:
    chart, count = section.chart, _FIRST_ROWS
    if isinstance(chart, IntervalChart):
        # Levels are no ranking, so the first few would not stand for the rest.
        most = _MOST_ROWS if any(row.group for row in chart.rows) else _MOST_RANKED
        if (total := len(chart.rows)) <= most:
            return None
        rows = chart.rows[:count]
        series = tuple(
            replace(each, value=each.value[:count], low=each.low[:count], high=each.high[:count])
            for each in chart.series
        )
        short = replace(section, chart=replace(chart, rows=rows, series=series))
        short = short.about({row.group for row in rows})
    elif not chart and (total := sum(len(each.rows) for each in section.tables)) > _MOST_RANKED:
        first = section.tables[0]
        count = min(_FIRST_IN_A_TABLE, len(first.rows))
        short = replace(
            section,
            tables=(replace(first, rows=tuple(sorted(first.rows, key=_undetermined)[:count])),),
        )
    else:
        return None
    note = Alert(
        f"These are {'the first ' * bool(chart)}{count} of {total:,} rows. The {rest} has them all."
    )
    return replace(short, caveats=(note, *section.caveats))


def _undetermined(row: tuple[Cell, ...]) -> int:
    return sum(isinstance(cell, Number) and not cell.is_known for cell in row)
