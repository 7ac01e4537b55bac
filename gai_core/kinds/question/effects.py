"""Each covariate's effect as a figure, on average and wherever an interaction changes it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gai_core.design.terms import Attribute, Term, pairs_in
from gai_core.engine.arrays import Floats
from gai_core.engine.families import bounded_exp
from gai_core.insights.decisions.comparisons import holm
from gai_core.insights.decisions.effects import (
    average_effects,
    holding,
    oriented,
    partners_of,
    step_in,
)
from gai_core.insights.decisions.intervals import Coefficients, Interval
from gai_core.insights.decisions.profiles import points_of
from gai_core.insights.numerals import number, units_of
from gai_core.insights.phrases import contrasted, mention, presence
from gai_core.kinds.kind import Part
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, View, capital
from gai_core.reports.document import Section
from gai_core.reports.tables import Format, ReportTable

_WILD_RATIO = 1000


@dataclass(frozen=True)
class Effect:
    """A term's `contrast` (d,) for one step, and the `condition` that it holds under, if any."""

    term: Term
    row: Row
    contrast: Floats
    condition: str = ""


def every_effect(view: View) -> list[Effect]:
    terms = view.result.design.terms
    found = []
    for term, contrast in zip(terms, average_effects(terms, view.held), strict=True):
        if (whole := _in_whole(view, term)) and not term.factors and not term.owner.is_trait:
            size, label = _step(view, whole)
            condition = ", on average" if partners_of(terms, term.owner) else ""
            row = Row(label + condition, _heading(view, term))
            found.append(Effect(term, row, size * contrast, condition))
    return found + [each for pair in pairs_in(terms) for each in _conditional(view, *pair)]


def effects(view: View) -> Figures:
    """Each term's effect, for a step that is the same in every group."""
    return _figures(view, every_effect(view))


def parts(view: View) -> dict[str, Part]:
    pairs = pairs_in(view.result.design.terms)
    part = Part(lambda: [interaction_section(view, *pair) for pair in pairs])
    return {"Interactions": part} if pairs else {}


def interaction_tables(view: View) -> list[ReportTable]:
    pairs = pairs_in(view.result.design.terms)
    return [table for pair in pairs for table in interaction_section(view, *pair).tables]


def interaction_section(view: View, first: Attribute, second: Attribute) -> Section:
    terms, found = view.result.design.terms, _figures(view, _conditional(view, first, second))
    one, other = map(view.name, oriented(first, second))
    pairs, fit = pairs_in(terms), view.tested
    members = ([bool(term.part(a) and term.part(b)) for term in terms] for a, b in pairs)
    p = np.array([fit.joint_p_value(np.eye(len(terms))[own]) for own in members])
    title = f"The effect of {one} depends on {other}"
    if not holm(p, fit.confidence)[pairs.index((first, second))]:
        title = f"No clear sign that the effect of {one} depends on {other}"
    value = np.nan_to_num(found.lead.value, nan=found.baseline or 0)
    places = max(
        map(found.places, [row.group for row in found.rows]), key=lambda at: np.ptp(value[at])
    )
    low, high = places[value[places].argmin()], places[value[places].argmax()]
    what = found.name.lower() if found.baseline else "effect"
    sentence = (
        f"For {found.rows[low].group}, the {what} is "
        f"{found.quote(low)} at {found.rows[low].label}. "
        f"It is {found.quote(high)} at {found.rows[high].label}."
    )
    caveats = (
        "The test for an interaction allows for how many the model has.",
        *(view.whom if view.segment else ()),
    )
    tables = (found.table("Change", "Where"),)
    return Section(
        f"Interaction: {one} × {other}", title, sentence, found.chart(title), tables, caveats
    )


def change_in(view: View, term: Term) -> tuple[str, str]:
    """A term's step as the subject of a sentence, and what it is set against, if anything."""
    attribute, name = term.owner, view.name(term.owner)
    if term.level is None and not attribute.is_flag:
        return f"A rise of {_step(view, term)[1].removesuffix(' more')} in {name}", ""
    levels = [view.text(attribute, each) for each in attribute.labels or (0.0, 1.0)]
    sides = (view.text(attribute, each) for each in (term.level or 1.0, attribute.reference or 0.0))
    one, other = contrasted(name, levels, *sides)
    return capital(one), other if presence(levels, levels[0]) is None else ""


def _conditional(view: View, first: Attribute, second: Attribute) -> list[Effect]:
    """One attribute's effects at each point of the other."""
    terms, (one, other) = view.result.design.terms, oriented(first, second)
    # A group's numbers span less than the whole's, and are compared at the same points.
    whole = {each.name: each for each in view.top.result.design.attributes}[other.name]
    contrasts = {
        view.text(other, point): average_effects(terms, holding(view.held, other, point))
        for point in points_of(other if other.levels else whole)
    }
    found = []
    for at, term in enumerate(terms):
        if term.attribute == one and (same := _in_whole(view, term)):
            size, label = _step(view, same)
            for point, contrast in contrasts.items():
                row = Row(
                    f"{view.name(other)} {mention(point)}", f"{_heading(view, term)}, {label}"
                )
                found.append(Effect(term, row, size * contrast[at], f" at {row.label}"))
    return found


def _figures(view: View, listed: Sequence[Effect]) -> Figures:
    terms, family = view.result.design.terms, view.result.study.traits
    rows = tuple(each.row for each in listed)
    contrasts = np.array([each.contrast for each in listed]).reshape(-1, len(terms))
    plain = Figures(
        view, units_of(family, terms), rows, view.each(lambda fit: fit.linear(contrasts))
    )
    if not family.words.ratio:
        return plain

    def ratios(fit: Coefficients) -> Interval:
        found = fit.linear(contrasts).through(bounded_exp)
        return found.unless(found.high > _WILD_RATIO)

    by_method = view.each(ratios)
    return replace(
        plain, name=family.words.ratio, by_method=by_method, format=Format(2), baseline=1.0
    )


def _in_whole(view: View, term: Term) -> Term | None:
    """The same term in the model of everyone, unless it is a constant."""
    same = (each for each in view.top.result.design.terms if each.name == term.name)
    found = next(same, None) if term.attribute else None
    return found if found and found.owner.reference == term.owner.reference else None


def _step(view: View, term: Term) -> tuple[float, str]:
    attribute = term.owner
    if term.level is not None and attribute.reference is not None:
        level, reference = (view.text(attribute, at) for at in (term.level, attribute.reference))
        return 1.0, f"{level} against {reference}"
    if attribute.logged:
        return float(np.log(1.1)), "10% more"
    return step_in(
        term
    ), "yes against no" if attribute.is_flag else f"{number(step_in(term), 1)} more"


def _heading(view: View, term: Term) -> str:
    if term.category is None:
        return view.name(term.owner)
    return f"{view.names.level(view.result.study.outcome, term.category)}: {view.name(term.owner)}"
