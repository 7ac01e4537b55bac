"""One picture for any study: what the AI alone would have said, what people said, and the correction."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.banner.table import Banner, Block, offered_measures
from gai_core.errors import InputError
from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds import kind_of
from gai_core.methods import METHODS
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Style
from gai_core.reports.content.view import View
from gai_core.reports.document import Section
from gai_core.reports.tables import Cell, Number, ReportTable
from gai_core.settings.study import Study

TOPIC = "The AI against people"
AI, PEOPLE, CORRECTED = "The AI alone", "People", "Corrected"
_PLAINEST = ("average", "part_worths", "demand")
# An AI that never wavers has endless effects, unless it is allowed this much doubt.
_DOUBT = 0.01
_MOSTLY = 0.75


def ai_against_people(result: Result, of_the_ai: Result | None) -> Section | None:
    """None without the AI's own answer to the question, or without figures to compare."""
    if of_the_ai is None:
        return None
    try:
        theirs = _main_figures(replace(of_the_ai, study=_as_peoples(result.study)))
        ours = _main_figures(result)
    except InputError:
        return None
    found, place = ours.total, {row: at for at, row in enumerate(theirs.total.rows)}
    if "primary" not in found.by_method or not found.rows:
        return None
    said = np.append(theirs.total.lead.value, np.nan)[[place.get(row, -1) for row in found.rows]]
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
    styles = (
        Style(METHOD_STYLES["naive"].colour, "x"),
        *map(METHOD_STYLES.__getitem__, ours.methods),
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
    return Section(
        TOPIC, title, sentence, chart, (table,), tuple(ours.measure.conditions), chart_note=note
    )


def _told(block: Block, sides: dict[str, Interval]) -> tuple[str, str]:
    """By the average gap, since the widest of many is partly chance. Levels go by their attribute."""
    said, people, best = sides[AI].value, sides[PEOPLE].value, [*sides.values()][-1]
    found, known = block.total, np.flatnonzero(np.isfinite(said - people))
    shown, gaps = found.shown, (said - people)[known]
    name = found.name[0].lower() + found.name[1:]
    widest = known[np.abs(gaps).argmax()]
    if group := found.rows[widest].group:
        title, known = f"The AI and people differ most on {group}", np.array([widest])
        parts = [
            f"For {found.rows[widest].label}, the AI alone says {shown(said[widest])}, and "
            f"people {shown(people[widest])}."
        ]
    elif max((gaps > 0).mean(), (gaps < 0).mean()) >= _MOSTLY:
        ai, alone = (shown(each[known].mean()) for each in (said, people))
        title = (
            f"The AI alone says {ai}{' on average' * (len(known) > 1)}, where people say {alone}"
        )
        parts = [f"This is the {name}."]
    else:
        gap, known = shown(np.abs(gaps).mean()).replace("%", " points"), known[:0]
        title, parts = (
            f"The AI alone and people are {gap} apart, on average",
            [f"This is the {name}."],
        )
    if CORRECTED in sides and len(known):
        parts.append(f"Using both gives {shown(best.value[known].mean())}.")
    if len(said) > 1 and (missed := int(((said < best.low) | (said > best.high)).sum())):
        count = f"all {missed}" if missed == len(said) else f"{missed} of the {len(said)}"
        parts.append(f"The AI alone is outside the margin of error on {count} figures.")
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
        if (found := kind_of(result.settled).result(design, study)).fit("primary").ok:
            break
    return found
