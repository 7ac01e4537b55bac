"""One picture for any study: what the AI alone would have said, what people said, and the correction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.table import Banner, Block, offered_measures
from gai_core.engine.arrays import Floats
from gai_core.errors import InputError
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.phrases import uncapitalised
from gai_core.kinds import kind_of
from gai_core.kinds.items.design import ItemDesign
from gai_core.kinds.items.estimator import averages
from gai_core.methods import METHODS
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Row, Style
from gai_core.reports.content.view import View
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import Cell, Number, ReportTable
from gai_core.settings.study import Study

TOPIC = "The AI against people"
AI, PEOPLE, CORRECTED = "The AI alone", "People", "Corrected"
_PLAINEST = ("average", "part_worths", "demand")
# An AI that never wavers has endless effects, unless it is allowed this much doubt.
_DOUBT = 0.01
_MOSTLY, _OFTEN, _TIE = 0.75, 0.05, 1e-9


def ai_against_people(result: Result, of_the_ai: Result | None) -> Section | None:
    """None without the AI's own answer to the question, or without figures to compare."""
    if of_the_ai is None:
        return None
    try:
        found = (ours := _main_figures(result)).total
        if "primary" not in found.by_method or not found.rows:
            return None
        said = _said(result, of_the_ai, found.rows)
    except InputError:
        return None
    sides = {AI: Interval(said, said, said), PEOPLE: found.by_method["primary"]}
    if METHODS[ours.lead].uses_ai and (result.estimator.pools or result.fit("gai").ok):
        sides[CORRECTED] = found.lead
    if not np.isfinite(said - sides[PEOPLE].value).any():
        return None
    numbers = {
        name: [
            Number(value, found.shown, None if name == AI else (low, high), "–")
            for value, low, high in map(each.at, range(len(said)))
        ]
        for name, each in sides.items()
    }
    order = found.order if result.estimator.pools else np.arange(len(said))
    # One overall average has nothing to be pooled with, so it is plain GAI's.
    lead = "gai" if ours.measure.is_average and not result.estimator.pools else ours.lead
    styles = (
        Style(METHOD_STYLES["naive"].colour, "x"),
        METHOD_STYLES["primary"],
        METHOD_STYLES[lead],
    )
    series = tuple(
        Estimates(
            name,
            style,
            *(end[order].tolist() for end in vars(each).values()),
            texts=[str(numbers[name][at]) for at in order],
        )
        for (name, each), style in zip(sides.items(), styles, strict=False)
    )
    (title, sentence), axis = _told(ours, sides), f"{found.name}, with {found.view.level} intervals"
    rows = tuple(found.rows[at] for at in order)
    chart = IntervalChart(
        title,
        axis,
        rows,
        series,
        found.baseline,
        found.shown.percent,
        lead=series[-1].name,
        format=found.shown,
    )
    lines: tuple[tuple[Cell, ...], ...] = tuple(
        (ours.labels[at], *(own[at] for own in numbers.values())) for at in order
    )
    note = (
        "The AI alone has no margin of error, since more of its answers would not remove its bias."
    )
    table = ReportTable(("Figure", *sides), lines, axis)
    caveats = (*_limits(result, of_the_ai), *ours.measure.conditions)
    # A single question's average is nowhere else in the summary.
    is_key = (
        ours.measure.is_average and bool(ours.total.view.attributes) and not result.estimator.pools
    )
    return Section(TOPIC, title, sentence, chart, (table,), caveats, is_key=is_key, chart_note=note)


def _said(result: Result, of_the_ai: Result, rows: Sequence[Row]) -> Floats:
    """The AI's figure for each row, or NaN where it gave no answer."""
    if isinstance(design := result.design, ItemDesign):
        # Item by item, since the AI may have rated items that people did not, and the reverse.
        parts = filter(None, (design.sample, design.unrated))
        own = [each.of_the_ai(0, result.study.labelling == "panel") for each in parts]
        sums, shares = np.vstack([averages(s, np.c_[s.y, s.answered]) for s in own]).T
        return np.asarray(sums / np.where(shares > 0, shares, np.nan))
    theirs = _main_figures(replace(of_the_ai, study=_as_peoples(result.study))).total
    # Not the lead method, which would fill in the answers that the AI did not give.
    figures = theirs.by_method.get("primary", Interval.unknown(len(theirs.rows)))
    value = dict(zip(theirs.rows, figures.value, strict=True))
    return np.array([value.get(row, np.nan) for row in rows])


def _limits(result: Result, of_the_ai: Result) -> Iterator[str]:
    ai, used = result.design.sample.ai, of_the_ai.design.sample
    if result.study.ai_features:
        yield f'The AI alone is the column "{result.study.ai_prediction}", without the other AI columns.'
    # Of successive choices, the AI need only have made the first.
    if (share := ai.declined[:: result.design.sample.per_answer].mean()) >= _OFTEN:
        yield Alert(
            f"The AI gave no answer {share:.0%} of the time. Its figures cover only the rest, so "
            "they may describe other people or questions."
        )
    if not np.array_equal(used.y[used.answered], np.asarray(ai.prediction)[used.answered]):
        yield f"The AI's answers are too one-sided to fit, so {_DOUBT:.0%} of them count as random."


def _told(block: Block, sides: dict[str, Interval]) -> tuple[str, str]:
    """By the average gap, since the widest of many is partly chance. Levels go by their attribute."""
    said, people, best = sides[AI].value, sides[PEOPLE].value, [*sides.values()][-1]
    found, known = block.total, np.flatnonzero(np.isfinite(said - people))
    shown, gaps = found.shown, (said - people)[known]
    name = uncapitalised(found.name)
    widest, parts = known[np.abs(gaps).argmax()], [f"The chart shows the {name}."]
    if group := found.rows[widest].group:
        title, known = f"The AI and people differ most on {group}", np.array([widest])
        parts += [
            f'For {group} "{found.rows[widest].label}", the AI alone '
            f"says {shown(said[widest])}, and people {shown(people[widest])}."
        ]
    elif max((gaps > _TIE).mean(), (gaps < -_TIE).mean()) >= _MOSTLY:
        ai, alone = (shown(each[known].mean()) for each in (said, people))
        title = (
            f"The AI alone says {ai}{' on average' * (len(known) > 1)}, where people say {alone}"
        )
    else:
        gap, known = shown(np.abs(gaps).mean()).replace("%", " points"), known[:0]
        title = f"The AI alone and people are {gap} apart, on average"
    if CORRECTED in sides and len(known):
        parts.append(f"Using both gives {shown(best.value[known].mean())}.")
    low, high = sides[PEOPLE].low, sides[PEOPLE].high
    if len(said) > 1 and (missed := int(((said < low) | (said > high)).sum())):
        total = int(np.isfinite(said - low).sum())
        count = f"all {missed}" if missed == total else f"{missed} of the {total}"
        parts.append(f"The AI alone is outside people's margin of error on {count} figures.")
    return title, " ".join(parts)


def _main_figures(result: Result) -> Block:
    offered = offered_measures(View(result))
    settings = {
        "banner": (),
        "split": None,
        "compare": next((each for each in _PLAINEST if each in offered), None),
    }
    study = result.study.replace(decisions=result.study.decisions.replace(**settings))
    return Banner(pd.DataFrame(), result.shown_as(study)).blocks[0]


def _as_peoples(study: Study) -> Study:
    return study.replace(methods="primary", labelling="random", label_probability=None)


def fit_to_the_ai(result: Result) -> Result | None:
    """The same study, had the AI's answers for everyone been taken as people's."""
    if result.design.sample.ai.prediction is None:
        return None
    study = _as_peoples(result.study)
    for doubt in (0, _DOUBT):
        design = result.design.of_the_ai(doubt, only_others=result.study.labelling == "panel")
        found = kind_of(result.settled).result(design, study)
        # Items' averages need no fit.
        if isinstance(design, ItemDesign) or found.fit("primary").ok:
            break
    return found
