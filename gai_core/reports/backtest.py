"""A backtest as charts and as tables for reading."""

from collections.abc import Mapping

import numpy as np

from gai_core.insights import numerals
from gai_core.insights.backtest.measures import MEASURES
from gai_core.insights.backtest.run import Backtest
from gai_core.insights.backtest.trials import NAMES, PLACEBOS
from gai_core.insights.backtest.verdict import Verdict
from gai_core.reports.charts import (
    METHOD_STYLES,
    Curve,
    CurveChart,
    Estimates,
    Gap,
    Guide,
    IntervalChart,
    Row,
    Style,
)
from gai_core.reports.tables import COUNT, FINE_PERCENT, PERCENT, Cell, Format, Number, ReportTable

MEASURE_NAMES = {
    "error": "Error",
    "mape": "MAPE",
    "coverage": "Coverage",
    "width": "Interval width",
    "decision_errors": "Decision errors",
}
_AXES = {
    "error": "Error (in standard errors of the fit on all human answers)",
    "mape": "Mean absolute percentage error (MAPE, c = {c:g})",
    "coverage": "Intervals that hold the value from all human answers",
    "width": "Average width of the {level} intervals",
    "decision_errors": "Intervals that miss, and mislead on an effect's sign",
}
_SHARES = ("mape", "coverage", "decision_errors")
_BAND = 1.96
Rows = tuple[tuple[Cell, ...], ...]


def description(found: Backtest) -> str:
    """How the backtest was run, to stand under its charts."""
    setup = found.setup
    return (
        f"{setup.trials:,} studies of each size, each with {setup.ai_only:,} AI-only respondents, "
        f"drawn with replacement from the {found.people:,} people who gave {found.answers:,} human "
        "answers. The fit on all those answers counts as the truth. Bands and ± show the error of "
        "the simulation only, not how other people might differ."
    )


def usual_methods(found: Backtest) -> tuple[str, ...]:
    """Few enough to tell apart in a chart, and enough to see where a saving comes from."""
    steps = found.verdict().steps
    extra = ("primary",) if len(steps) > 2 else ("primary", "ppi++")
    return tuple(name for name in found.methods if name in (*extra, *steps))


def error_chart(
    found: Backtest,
    humans: int | None = None,
    measure: str = "error",
    methods: tuple[str, ...] | None = None,
) -> CurveChart:
    """A measure by number of human respondents. For the two errors, the saving is marked."""
    verdict, sizes = found.verdict(humans), found.setup.sizes
    methods = methods or usual_methods(found)
    curves = []
    for name in methods:
        value, error = found.curve(name, measure)
        low, high = (value - _BAND * error).clip(0), value + _BAND * error
        high = high.clip(max=1) if measure == "coverage" else high
        band = {"low": low.tolist(), "high": high.tolist(), "marked": sizes}
        curves.append(
            Curve(NAMES[name], _style(name), sizes, value.tolist(), **band, dashed=name in PLACEBOS)
        )
    level = numerals.percent_level(found.study.confidence)
    promise = Guide(f"Promised: {level}", y=found.study.confidence)
    marks = measure in ("error", "mape") and {"primary", verdict.method} <= set(methods)
    return CurveChart(
        verdict.title if measure == "error" else f"{MEASURE_NAMES[measure]} by size of study",
        "Human respondents",
        _AXES[measure].format(c=found.c, level=level),
        tuple(curves),
        guides=(promise,) if measure == "coverage" else (),
        gaps=_gap(found, verdict, measure) if marks else (),
        percent=measure in _SHARES,
        from_zero=measure != "coverage",
    )


def spread_chart(
    found: Backtest, term: str | None = None, methods: tuple[str, ...] | None = None
) -> IntervalChart:
    """Where each method's estimates of one term fell. By default, that is the strongest effect."""
    term = term or strongest_term(found)
    rows = found.by_term[found.by_term.term == term]
    series = tuple(
        Estimates(NAMES[name], _style(name), *own[["median", "low", "high"]].T.to_numpy().tolist())
        for name, own in rows.groupby("method", sort=False)
        if name in (methods or usual_methods(found))
    )
    return IntervalChart(
        "The spread of the estimates",
        "Median and middle 90% of the estimates. The line is the fit on all human answers",
        tuple(Row(f"{size:,} people") for size in found.setup.sizes),
        series,
        baseline=float(rows.reference.iloc[0]),
    )


def strongest_term(found: Backtest) -> str:
    """The effect that lies the most standard errors from zero, which shrinkage biases most."""
    strength = np.abs(found.reference.beta / found.reference.std_error)
    is_effect = np.array([term.attribute is not None for term in found.terms])
    return found.terms[int((strength * is_effect).argmax())].name


def split_table(found: Backtest, humans: int | None = None) -> ReportTable:
    """Where the saving comes from: stabilising, the AI, and the placebo."""
    # Stabilising is shown beside the others even where findings do not quote it.
    verdict = found.verdict(
        humans, "gai_stabilised" if "gai_stabilised" in found.methods else "gai"
    )
    roles = {"primary_stabilised": f"{verdict.shrinkage} alone", "gai": "The AI alone"}
    roles["gai_stabilised"] = f"{verdict.shrinkage} and the AI"
    roles |= dict.fromkeys(PLACEBOS, "Placebo")
    rows = []
    for name in verdict.steps:
        cut, match = verdict.cut(name), verdict.matches[name]
        ends = (cut.share - _BAND * cut.std_error, cut.share + _BAND * cut.std_error)
        lower = Number(cut.share, PERCENT, ends)
        rows.append((roles[name], NAMES[name], lower, match.people, match.saved))
    return ReportTable(
        (
            "Source",
            "Method",
            "Cut in error",
            "As accurate as (people alone)",
            "Human answers saved",
        ),
        tuple(rows),
        f"With {verdict.humans:,} people, against the same people alone. The placebo shuffles the "
        "AI's answers, so whatever it gains is not the AI's. "
        f"The findings quote {NAMES[found.lead]}.",
    )


def measures_table(found: Backtest, humans: int | None = None) -> ReportTable:
    """Every method and measure at one size, as text with its simulation error."""
    humans = humans or found.middle_size
    summary = found.summary[found.summary.humans == humans]
    formats = {name: _format(found, name) for name in MEASURES}
    rows: Rows = tuple(
        (
            NAMES[row.method],
            *(
                f"{formats[name](row[name])} ± {formats[name](row[f'{name}_se'])}"
                if np.isfinite(row[name])
                else "–"
                for name in MEASURES
            ),
            Number(row.failed, COUNT),
        )
        for _, row in summary.iterrows()
    )
    return ReportTable(
        ("Method", *MEASURE_NAMES.values(), "Failed fits"),
        rows,
        f"With {humans:,} people ({humans * found.answers / found.people:,.0f} human answers), "
        f"± one simulation error. MAPE has c = {found.c:g}. A decision error is an interval that "
        "misses the truth, and spans zero or has the wrong sign.",
    )


def tests_table(found: Backtest, humans: int | None = None) -> ReportTable:
    """Paired t-tests of each method against GAI, at one size."""
    humans = humans or found.middle_size
    summary = found.summary[(found.summary.humans == humans) & (found.summary.method != "gai")]
    rows: Rows = tuple(
        (NAMES[row.method], *(numerals.p_value(row[f"{name}_p"]) for name in MEASURES))
        for _, row in summary.iterrows()
    )
    return ReportTable(
        ("Against GAI", *MEASURE_NAMES.values()),
        rows,
        f"p-values of paired t-tests with {humans:,} people, on the studies in which both methods "
        "have an estimate. With enough trials, even a gap too small to matter gets a small one.",
    )


def coverage_table(found: Backtest, humans: int | None, labels: Mapping[str, str]) -> ReportTable:
    """Each term's coverage. Stabilised intervals hold on average, and this shows where they don't."""
    humans = humans or found.middle_size
    methods = [name for name in ("primary", "gai", "gai_stabilised") if name in found.methods]
    held = found.by_term[found.by_term.humans == humans].set_index(["term", "method"]).coverage
    rows: Rows = tuple(
        (
            labels.get(term.name, term.name),
            *(Number(held[term.name, name], PERCENT) for name in methods),
        )
        for term in found.terms
    )
    return ReportTable(
        ("Estimate", *(NAMES[name] for name in methods)),
        rows,
        f"How often each estimate's interval held the value from all the human answers, with "
        f"{humans:,} people.",
    )


def full_table(found: Backtest) -> ReportTable:
    """Every size, method and measure, as numbers."""
    headers = ["Human respondents", "Human answers", "Method", "Failed fits"]
    formats: dict[str, Format] = {}
    for name, title in MEASURE_NAMES.items():
        headers += [title, f"{title}: simulation error", f"{title}: p-value against GAI"]
        formats |= dict.fromkeys((name, f"{name}_se"), _format(found, name))
        formats[f"{name}_p"] = Format(4)
    rows: list[tuple[Cell, ...]] = [
        (
            Number(row.humans, COUNT),
            Number(row.humans * found.answers / found.people, COUNT),
            NAMES[row.method],
            Number(row.failed, COUNT),
            *(Number(row[column], shown, missing="–") for column, shown in formats.items()),
        )
        for _, row in found.summary.iterrows()
    ]
    return ReportTable(tuple(headers), tuple(rows), description(found))


def _format(found: Backtest, measure: str) -> Format:
    if measure in _SHARES:
        return FINE_PERCENT
    return Format(Format.showing(found.summary[measure]).decimals + 1)


def _style(method: str) -> Style:
    real = METHOD_STYLES[PLACEBOS.get(method, method)]
    return Style(real.colour, "x") if method in PLACEBOS else real


def _gap(found: Backtest, verdict: Verdict, measure: str) -> tuple[Gap, ...]:
    match = found.match(verdict.method, verdict.humans, measure)
    if not (verdict.saves and match.equivalent > verdict.humans):
        return ()
    error = found.curve(verdict.method, measure)[0][found.setup.sizes.index(verdict.humans)]
    return (Gap(f"As accurate as {match.people} alone", verdict.humans, match.equivalent, error),)
