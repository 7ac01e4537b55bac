"""The study, its estimates, its method and its settings, for someone who was not there."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gai_core.analysis import Result
from gai_core.design.build import Counts
from gai_core.design.terms import Attribute
from gai_core.errors import counted, listed
from gai_core.insights.decisions.profiles import points_of
from gai_core.insights.findings import Finding, lead_method, main_finding
from gai_core.insights.numerals import percent_level, units_of
from gai_core.methods import METHODS, TITLES, in_order
from gai_core.reports.charts import Estimates, IntervalChart
from gai_core.reports.content.view import View
from gai_core.reports.display import term_labels
from gai_core.reports.document import Detail, Section
from gai_core.reports.estimates import side_by_side, stabilised_trade, tabled_methods, uncrowded
from gai_core.reports.tables import P_VALUE, PERCENT, Format, Number, ReportTable
from gai_core.settings.names import LABELLING, LEARNERS
from gai_core.settings.study import Study
from gai_core.version import __version__

_MOST_LEVELS = 12
_LONGEST_CELL = 2000
_OF_PREDICTING = ("Who gave a human answer", "Learner", "Safeguard", "Cross-validation")


def named_counts(counts: Counts, study: Study) -> tuple[tuple[str, int], ...]:
    humans = (
        ("Human respondents", counts.human_respondents),
        ("Human answers", counts.human_answers),
    )
    if study.has_ai:
        return (
            *humans,
            ("AI-only respondents", counts.ai_only_respondents),
            ("AI-only answers", counts.ai_only_answers),
        )
    blanks = (("Skipped", counts.skipped_answers), ("Answers to predict", counts.ai_only_answers))
    return (*humans, *(blank for blank in blanks if blank[1]))


def stamp_of(result: Result) -> str:
    counts = result.counts
    people = counted(counts.human_respondents, "respondent")
    if result.study.has_ai:
        people = (
            f"{counts.human_respondents:,} human and {counts.ai_only_respondents:,} AI-only "
            "respondents"
        )
    return f"{people} · GAI Workbench {__version__} · seed {result.study.seed}"


def study_section(view: View, kind: str) -> Section:
    result, counts = view.result, view.result.counts
    verb, noun = ("made", "choice") if result.study.traits.in_tasks else ("gave", "answer")
    noun = "rating" if result.study.rates_profiles else noun
    verb, noun = ("gave", "ranking") if result.study.ranked else (verb, noun)
    title = f"{counts.human_respondents:,} people {verb} {counted(counts.human_answers, noun)}"
    if counts.ai_only_answers and result.study.has_ai:
        title += f", and an AI {verb} {counts.ai_only_answers:,} more"
    sentence = f"{kind}."
    if not result.study.traits.in_tasks:
        sentence += f' The answer studied is "{view.names.column(result.study.outcome)}".'
    if result.study.would_buy:
        sentence += ' Not buying counts as "none".'
    elif result.design.has_none:
        sentence += ' People could also choose "none".'
    rows = tuple((view.name(each), _levels(view, each)) for each in view.attributes)
    heading = "Attribute" if result.study.has_products else "Covariate"
    heading = "Items" if result.estimator.pools else heading
    tables = (ReportTable((heading, "Levels or range"), rows),) if rows else ()
    return Section("The study", title, sentence, tables=tables)


def _levels(view: View, attribute: Attribute) -> str:
    names = [view.text(attribute, level) for level in attribute.levels]
    if len(names) > _MOST_LEVELS:
        names[_MOST_LEVELS:] = [f"and {len(names) - _MOST_LEVELS} more"]
    return "  ·  ".join(names) or " to ".join(view.text(attribute, p) for p in points_of(attribute))


def estimates_section(
    result: Result, finding: Finding, chart: IntervalChart, *, is_key: bool
) -> Section:
    """`result` is under its display names. A kind's own chart comes with its figures written."""
    tables, details = [_estimates_table(result)], _by_attribute(result) if not chart.format else ()
    if chart.series:
        tables.insert(0, side_by_side(chart))
    if chart.format:
        chart = uncrowded(chart)
    else:
        ends = (zip(each.low, each.high, strict=True) for each in chart.series)
        shown = Format.showing((high - low) / 2 for each in ends for low, high in each)
        series = tuple(_spelt(each, shown) for each in chart.series)
        chart = replace(chart, series=series, lead=TITLES.get(lead_method(result) or "", ""))
    return Section(
        "Estimates, method by method",
        finding.title,
        finding.sentence,
        chart if chart.series else None,
        tuple(tables),
        tuple(_about_methods(result)),
        is_key=is_key,
        chart_note="A shorter line is a more precise estimate.",
        details=details,
    )


def _about_methods(result: Result) -> Iterator[str]:
    """The methods that appear only here are explained only here."""
    shown = {method for method in result.methods if result.fit(method).ok}
    if shown & {"ppi", "ppi++"}:
        yield "PPI and PPI++ are earlier ways to add AI answers, shown for comparison."
    if any(METHODS[method].stabilised for method in shown):
        yield stabilised_trade(result)


def _by_attribute(result: Result) -> tuple[Detail, ...]:
    """The finding for each group of the chart's rows, in order of its clearest term."""
    if (method := lead_method(result)) is None:
        return ()
    places: dict[str, list[int]] = {}
    for at in result.fit(method).p_value.argsort().tolist():
        if attribute := (term := result.design.terms[at]).attribute:
            prefix = f"{term.category}: " if term.category else ""
            places.setdefault(prefix + attribute.name if attribute.levels else "", []).append(at)
    findings = {group: main_finding(result, among) for group, among in places.items()}
    return tuple(Detail(group, each.title, each.sentence) for group, each in findings.items())


def method_title(result: Result) -> str:
    if not result.study.has_ai:
        return "The figures rest on people's answers alone"
    if result.fit("gai").ok or result.pooled_error:
        return "People's answers correct the AI's"
    return "GAI could not be used for these figures"


def method_of(result: Result) -> tuple[str, ...]:
    level, picked = percent_level(result.study.confidence), LABELLING[result.study.labelling]
    weights = _weights(result)
    if result.study.is_human_only:
        lines = ["Every answer is a person's. Questions that were skipped are left out."]
    elif result.fit("gai").ok and not result.study.has_ai:
        lines = [
            "People answered for part of the sample. GAI (Generative Augmented Inference) "
            "predicts the other answers from the covariates, and corrects for its errors."
        ]
    elif result.fit("gai").ok:
        lines = [
            "People answered for part of the sample, and an AI answered for all of it.",
            "GAI (Generative Augmented Inference) uses the AI to predict the missing answers, "
            "and the people's answers to correct those predictions.",
            "The AI need not be right. A useful one narrows the intervals, and a useless one "
            "leaves them about as wide as with people alone.",
        ]
    else:
        lines = (
            []
            if result.pooled_error
            else ["GAI has no estimate for this study. The caveats say why."]
        )
    if result.pooled_error:
        lines.append(
            "The items are pooled. Each moves towards the others, and towards the AI's pattern "
            "as far as people agree with it."
        )
    who = f"Who gave a human answer: {picked[0].lower()}{picked[1:]}."
    return (
        *lines,
        f"The {level} intervals allow for sampling error. They do not allow for a wrong model, "
        "or a sample that is unlike the market.",
        *([] if result.study.is_human_only else [who]),
        *([f"The figures are weighted by {weights}."] if weights else []),
    )


def _weights(result: Result) -> str:
    study = result.study
    parts = [f'"{study.weights}"'] if study.weights else []
    for column, shares in study.target_shares.items():
        total = sum(shares.values())
        each = (f"{level} {share / total:.0%}" for level, share in shares.items())
        parts.append(f'target shares for "{column}" ({listed(each, _MOST_LEVELS)})')
    return listed(parts)


def settings_table(result: Result, kind: str) -> ReportTable:
    study = result.settled
    settings: dict[str, Any] = {
        "Kind of study": kind,
        "Human answer": study.outcome,
        "Counted as yes": listed(study.top_box, 20),
        "Price": study.price if study.traits.is_share else "",
        "Covariates": listed(study.covariates, 20) or "none",
        "Interactions": listed((" × ".join(pair) for pair in study.interactions), 20),
        "Items": study.item or "",
        "As a logarithm": listed(study.logged, 20),
        "AI output": listed(study.ai_columns, 6) or "none",
        "Weights": _weights(result),
        "Who gave a human answer": LABELLING[study.labelling],
        "Learner": LEARNERS[study.learner],
        "Safeguard": "On" if result.estimator.first.blend else "Not used",
        "Methods": "; ".join(TITLES[method] for method in in_order(result.methods)),
        "Cross-validation": f"{study.folds}-fold, run {counted(study.repeats, 'time')}",
        "Confidence": percent_level(study.confidence),
        "Seed": study.seed,
        "Version": f"GAI Workbench {__version__}",
    }
    unused = _OF_PREDICTING if study.is_human_only else ()
    rows = tuple(
        (n, str(value)) for n, value in settings.items() if value != "" and n not in unused
    )
    return ReportTable(("Setting", "Value"), rows)


def every_setting(result: Result) -> ReportTable:
    """Each saved setting that has a value, under its name in the settings file."""

    def flattened(fields: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
        for name, value in fields.items():
            if isinstance(value, dict):
                yield from flattened(value, f"{prefix}{name}.")
            elif value not in ([], ""):
                text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
                # A long list, such as an embedding's columns, would not fit in one cell.
                for start in range(0, len(text), _LONGEST_CELL):
                    yield prefix + name, text[start : start + _LONGEST_CELL]

    return ReportTable(
        ("Setting", "Value"), tuple(flattened(json.loads(result.settled.to_json()), ""))
    )


def _spelt(series: Estimates, shown: Format) -> Estimates:
    figures = zip(series.value, series.low, series.high, strict=True)
    return replace(series, texts=[str(Number(v, shown, (low, high))) for v, low, high in figures])


def _estimates_table(result: Result) -> ReportTable:
    # Rows are found by position, since two display names could spell the same term.
    estimates, missing = result.estimates, "no estimate"
    methods, rows = tabled_methods(result), []
    by_term = estimates.groupby(estimates.groupby("method").cumcount())
    # A kind may list figures of its own before the model's terms.
    leading = estimates.term.iloc[: len(by_term) - len(result.terms)]
    for term, (_, together) in zip([*leading, *term_labels(result)], by_term, strict=True):
        own = together.set_index("method")
        shown = Format.showing((own.ci_high - own.ci_low) / 2)
        for method in methods:
            row = own.loc[method]
            rows.append(
                (
                    term,
                    TITLES[method],
                    Number(row.estimate, shown, (row.ci_low, row.ci_high), missing),
                    Number(row.std_error, shown, missing="–"),
                    Number(row.p_value, P_VALUE, missing="–"),
                    Number(row.relative_width, PERCENT, missing="–"),
                )
            )
    headers = (
        "Figure",
        "Method",
        "Estimate",
        "Standard error",
        "p-value",
        "Width against human only",
    )
    level = percent_level(result.study.confidence)
    units = f"{units_of(result.study.traits, result.design.terms)}, per unit"
    caption = f"{'The estimates behind the figures' if result.study.item else units}, with {level} intervals"
    return ReportTable(headers, tuple(rows), caption)
