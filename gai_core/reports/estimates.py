"""The estimates as a chart and as a table for reading."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from gai_core.analysis import Result
from gai_core.design.terms import INTERCEPT, Term
from gai_core.insights import numerals
from gai_core.insights.decisions.effects import average_effects, held_at, partners_of, step_in
from gai_core.insights.decisions.intervals import Coefficients
from gai_core.insights.findings import main_finding
from gai_core.methods import TITLES, in_order
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Row
from gai_core.reports.display import term_labels
from gai_core.reports.tables import PERCENT, Cell, Format, Number, ReportTable

_MOST_ROWS_FOR_ALL = 10


def stabilised_trade(result: Result) -> str:
    """What goes with any stabilised figure."""
    what, anchor = ("items", "each other") if result.estimator.pools else ("effects", "zero")
    anchor += " or the AI's pattern" if result.study.has_ai else ""
    return (
        f"Stabilised estimates have lower error because {what} are pulled towards {anchor}. "
        f"Their intervals hold on average over the {what}, not for each one."
    )


def estimates_chart(
    result: Result, *, baseline: bool = False, truth: Mapping[str, float] | None = None
) -> IntervalChart:
    """Levels under their attribute. The intercept or "none" constant, which often dwarfs the
    effects, is drawn only if `baseline` is set or there is nothing else. An attribute that is in
    an interaction is drawn at its average effect."""
    terms = result.design.terms
    baseline = baseline or all(term.attribute is None for term in terms)
    rows, sources = _rows(terms, term_labels(result), baseline)
    steps = np.array([step_in(term) for term in terms])
    contrasts = average_effects(terms, held_at(result))

    def per_row(values: np.ndarray) -> list[float]:
        return [0.0 if at is None else float(values[at] * steps[at]) for at in sources]

    confidence = result.study.confidence
    found = {
        method: Coefficients(terms, fit, confidence).linear(contrasts)
        for method in in_order(result.methods)
        if (fit := result.fit(method)).ok
    }
    series = tuple(
        Estimates(TITLES[name], METHOD_STYLES[name], *map(per_row, (own.value, own.low, own.high)))
        for name, own in found.items()
    )
    # Under an interaction, a term of the same name means something else.
    truth = None if result.study.interactions else truth
    return IntervalChart(
        main_finding(result).title,
        f"{numerals.units_of(result.study.traits, terms)}, with {numerals.percent_level(confidence)} intervals",
        rows,
        series,
        baseline=0.0 if any(term.attribute for term in terms) else None,
        truth=per_row(np.array([truth.get(term.name, np.nan) for term in terms]))
        if truth
        else None,
    )


def tabled_methods(result: Result) -> list[str]:
    """Those with estimates, since a warning names the rest. If none has any, the table says so."""
    methods = in_order(result.methods)
    return [method for method in methods if not result.reason(method)] or methods


def side_by_side(chart: IntervalChart) -> ReportTable:
    """The chart's rows under their headings, with a column for each method."""
    series = sorted(chart.series, key=lambda each: [*TITLES.values()].index(each.name))
    margins = np.array([np.subtract(each.high, each.low) / 2 for each in series])
    rows: list[tuple[Cell, ...]] = []
    for at, row in enumerate(chart.rows):
        shown = chart.format or Format.showing(margins[:, at])
        cells: list[Cell] = [
            "reference"
            if row.is_reference
            else Number(s.value[at], shown, (s.low[at], s.high[at]), "–")
            for s in series
        ]
        rows.append((row.group or row.label, row.label if row.group else "", *cells))
    if len(series) > 1 and series[0].name == TITLES["primary"] and (known := margins[0] > 0).any():
        widths = (margins[:, known] / margins[0, known]).mean(axis=1)
        rows.append(("Width against human only", "", *(Number(w, PERCENT) for w in widths)))
    headers = ("Figure", "Level", *(each.name for each in series))
    if not any(row.group for row in chart.rows):
        headers, rows = (headers[0], *headers[2:]), [(row[0], *row[2:]) for row in rows]
    return ReportTable(headers, tuple(rows), chart.axis_title)


def uncrowded(chart: IntervalChart) -> IntervalChart:
    """A long chart has room for human-only and the method that is quoted. The table has the rest."""
    if len(chart.rows) <= _MOST_ROWS_FOR_ALL or not chart.lead:
        return chart
    kept = (TITLES["primary"], chart.lead)
    return replace(chart, series=tuple(each for each in chart.series if each.name in kept))


def _rows(
    terms: tuple[Term, ...], labels: list[str], baseline: bool
) -> tuple[tuple[Row, ...], list[int | None]]:
    """The chart's rows, and the term behind each. A reference level has none."""
    placed: list[tuple[Row, int | None]] = []
    for (category, attribute), run in groupby(
        enumerate(terms), lambda item: (item[1].category, item[1].attribute)
    ):
        members = dict(run)
        prefix = f"{category}: " if category else ""
        if attribute is None:
            placed += [(Row(labels[at]), at) for at in members if baseline]
            continue
        at, term = next(iter(members.items()))
        if term.factors:
            per = " and ".join(filter(None, map(_per, term.factors)))
            name = attribute.name + (f", per {per}" if per else "")
        else:
            name = attribute.name + " (log scale)" * attribute.logged
            name += f", per {_per(term)}" if _per(term) else ""
            name += (
                " (any product, against none)"
                if attribute.is_trait and terms[0].name != INTERCEPT
                else ""
            )
            name += " (on average)" if partners_of(terms, attribute) else ""
        if term.factors and attribute.labels:
            placed += [(Row(str(own.level), prefix + name), at) for at, own in members.items()]
        elif attribute.labels:
            position = {own.level: at for at, own in members.items()}
            placed += [
                (Row(level, prefix + name, level not in position), position.get(level))
                for level in attribute.labels
            ]
        else:
            placed.append((Row(prefix + name), at))
    return tuple(row for row, _ in placed), [at for _, at in placed]


def _per(term: Term) -> str:
    """The step that a plain number's effect is drawn for."""
    is_plain = term.level is None and not (term.owner.logged or term.owner.is_flag)
    return numerals.number(step_in(term), 1) if is_plain else ""
