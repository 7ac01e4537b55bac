"""Put a study's sections together as one report."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from gai_core.ai_alone import ai_against_people, fit_to_the_ai
from gai_core.analysis import Result
from gai_core.banner.layout import laid_out
from gai_core.banner.sections import gap_sections, segments_saving
from gai_core.banner.table import Banner
from gai_core.individual.basis import Basis
from gai_core.individual.parts import basis_notes, parts_of
from gai_core.insights.backtest.run import Backtest
from gai_core.insights.checks import Check
from gai_core.insights.saving import LabelsSaved, labels_saved, why_no_saving
from gai_core.kinds import kind_of
from gai_core.messages import for_client
from gai_core.methods import METHODS
from gai_core.reports.content import study_sections
from gai_core.reports.content.labels_saved import backtest_sections, saving_section
from gai_core.reports.content.view import View
from gai_core.reports.display import displayed
from gai_core.reports.document import Document, Section
from gai_core.reports.estimates import stabilised_trade
from gai_core.reports.tables import ReportTable

SIMULATED = "The data is simulated. It describes no real people and no real market."


@dataclass(frozen=True, eq=False)
class Evidence:
    """The slow parts of a report, which the app has worked out already."""

    result: Result
    frame: pd.DataFrame = field(repr=False)
    checks: Sequence[Check]
    saved: LabelsSaved | None
    banner: Banner | None = None
    simulated: bool = False
    backtest: Backtest | None = None
    backtest_size: int | None = None
    doubts: Sequence[str] = ()
    left_out: Sequence[str] = ()
    basis: Basis | None = None

    @classmethod
    def gather(cls, result: Result, frame: pd.DataFrame, *, simulated: bool = False) -> "Evidence":
        return cls(
            result,
            frame,
            kind_of(result.settled).every_check(result),
            None if why_no_saving(result) else labels_saved(result),
            Banner(frame, result) if result.study.decisions.banner_columns else None,
            simulated=simulated,
            basis=Basis(frame, result) if Basis.is_wanted(result) else None,
        )


def key_findings(result: Result) -> list[Section]:
    """The decision sections that belong in a summary, the first of which Results leads with."""
    return [section for section in _decisions(View(result)) if section.is_key]


def _decisions(view: View, basis: Basis | None = None) -> list[Section]:
    parts = parts_of(view, basis).values() if view.methods else ()
    return [section for part in parts for section in part.sections()]


def assemble(evidence: Evidence) -> Document:
    result, view, kind = evidence.result, View(evidence.result), kind_of(evidence.result.settled)
    decisions = _decisions(view, evidence.basis)
    shown = displayed(result)
    finding = kind.finding(shown)
    if is_told := any(section.title == finding.title for section in decisions):
        finding = replace(finding, title="How the methods compare")
    is_decided = any(section.is_key for section in decisions)
    if banner := evidence.banner:
        decisions += filter(None, (*gap_sections(banner), segments_saving(banner)))
    mark = "Simulated data · " if evidence.simulated else ""
    source = "people and an AI" if any(METHODS[name].uses_ai for name in view.methods) else "people"
    source = "simulated data" if evidence.simulated else source
    return Document(
        title=result.study.report.title.strip() or kind.title,
        subtitle=f"Findings from {source}, with {view.level} intervals",
        accent=result.study.report.accent,
        stamp=mark + study_sections.stamp_of(result),
        counts=study_sections.named_counts(result.counts, result.study),
        study=study_sections.study_section(view, kind.about(result.study)),
        estimates=study_sections.estimates_section(
            shown,
            finding,
            kind.chart(shown),
            is_key=not is_decided or bool(view.attributes and not view.price and not is_told),
        ),
        decisions=tuple(decisions),
        labels_saved=_labels_saved(evidence),
        method_title=study_sections.method_title(result),
        method=(
            *study_sections.method_of(result),
            *kind.method_note(result),
            *basis_notes(view, evidence.basis),
        ),
        warnings=tuple(_warnings(evidence, view)),
        notes=(*evidence.left_out, *_notes(evidence)),
        checks=_checks_table(evidence.checks),
        settings=study_sections.settings_table(result, kind.about(result.study)),
        every_setting=study_sections.every_setting(result),
        saved_settings=result.settled.to_json(),
        ai_alone=ai_against_people(result, fit_to_the_ai(result)),
        banner=laid_out(banner) if banner else None,
    )


def _labels_saved(evidence: Evidence) -> tuple[Section, ...]:
    if not evidence.result.study.has_ai:
        return ()
    found = evidence.backtest
    is_counted = evidence.saved or not found
    sections = [saving_section(evidence.result, evidence.saved)] if is_counted else []
    if found:
        size = evidence.backtest_size if evidence.backtest_size in found.setup.sizes else None
        sections += backtest_sections(found, size)
    return tuple(sections)


def _notes(evidence: Evidence) -> list[str]:
    """Where there is a saving, what is said of the AI's weight follows its verdict."""
    if evidence.saved is None:
        return for_client(evidence.result.notes)
    return [*for_client(evidence.result.design.notes), *filter(None, [evidence.saved.ai_use])]


def _warnings(evidence: Evidence, view: View) -> list[str]:
    result = evidence.result
    found = [
        *([SIMULATED] if evidence.simulated else []),
        *evidence.doubts,
        *for_client(result.caveats),
    ]
    hidden = (name for name in ("primary", view.settings.method) if name not in result.methods)
    found += for_client(result.failures(hidden) if result.counts.ai_only_answers else ())
    found += for_client(check.warning for check in evidence.checks if not check.passed)
    # Side-by-side figures carry this caveat themselves.
    shown = [*view.methods, *(result.methods if result.estimator.pools else ())]
    shown += [block.lead for block in evidence.banner.blocks] if evidence.banner else []
    tested = evidence.backtest.methods if evidence.backtest else ()
    if any(METHODS[name].stabilised for name in (*shown, *tested) if name in METHODS):
        found.append(stabilised_trade(result))
    return found


def _checks_table(checks: Sequence[Check]) -> ReportTable:
    rows = tuple((c.question, "Pass" if c.passed else "Warning", c.summary) for c in checks)
    return ReportTable(("Check", "Result", "Finding"), rows)
