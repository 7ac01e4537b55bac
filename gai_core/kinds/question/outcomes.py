"""The predicted outcome for a profile, and effects as odds or rate ratios."""

from dataclasses import replace

import numpy as np

from gai_core.insights.decisions.profiles import (
    Value,
    category_rows,
    points_of,
    profile_of,
    row_of,
    unusable,
)
from gai_core.insights.phrases import average_of, mention, uncapitalised
from gai_core.kinds.question import effects
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, Measure, View, briefest
from gai_core.reports.document import Section
from gai_core.reports.tables import FINE_PERCENT

_NOT_CAUSES = "An effect need not be a cause, unless its covariate was assigned at random."


def predictions(view: View, varied: bool = False) -> Figures:
    """For the study's profile. If `varied`, also as each attribute changes in turn."""
    family, outcome = view.result.study.traits, view.result.study.outcome
    terms = view.result.design.terms
    profile, name = profile_of(view.top.result), view.names.column(outcome)
    lacking = np.array(bool(unusable(view.attributes, profile)))
    if categories := view.result.design.categories:
        rows = [Row(view.names.level(outcome, each)) for each in categories]
        answers = category_rows(terms, categories, profile)
        by_method = view.each(lambda fit: fit.shares(answers).unless(lacking))
        return Figures(
            view, f'Share of answers to "{name}"', tuple(rows), by_method, FINE_PERCENT, bars=True
        )
    rows = [Row("This profile" if view.top.attributes else "Everyone")]
    profiles: list[dict[str, Value]] = [profile]
    for each in view.attributes if varied else ():
        rows += [Row(view.text(each, point), view.name(each)) for point in points_of(each)]
        profiles += [profile | {each.name: point} for point in points_of(each)]
    design = np.array([row_of(terms, each) for each in profiles])
    by_method = view.each(lambda fit: fit.linear(design).through(family.mean).unless(lacking))
    if family.is_share:
        return Figures(
            view, average_of(family, name), tuple(rows), by_method, FINE_PERCENT, bars=True
        )
    return Figures(view, average_of(family, name), tuple(rows), by_method, baseline=None)


def averages(view: View) -> Figures:
    """The rows of the plain average. A model with covariates has no figures for them."""
    found = predictions(view)
    rows = (
        found.rows
        if view.result.design.categories
        else (Row(view.names.column(view.result.study.outcome)),)
    )
    return replace(found, rows=rows, by_method={})


def prediction_section(view: View) -> Section:
    found, profile = predictions(view, varied=True), profile_of(view.result)
    has_categories = bool(view.result.design.categories)
    at = int(found.lead.value.argmax()) if has_categories else 0
    subject = (
        f"share who answer {mention(found.rows[at].label)}"
        if has_categories
        else uncapitalised(found.name)
    )
    headline = found.shown(found.lead.value[at])
    title = f"The {subject} is {headline}"
    if profile:
        title = briefest(f"{title} ({view.described(profile)})", f"{title} for this profile")
    opening = f"For this profile ({view.described(profile)}), the" if profile else "The"
    caveats = view.doubts("The profile", view.settings.profile, profile)
    is_varied = bool(profile) and not has_categories
    if is_varied:
        caveats.append("Each other row changes one thing about the profile.")
    labels = ("Covariate", "Value") if is_varied else ("Answer" if has_categories else "For",)
    return Section(
        "Predicted outcome",
        title,
        f"{opening} {subject} is {found.quote(at)}.",
        found.chart(title),
        (found.table(*labels), *effects.interaction_tables(view)),
        tuple(caveats),
        headline,
        is_key=bool(view.settings.profile),
    )


def effect_measure(view: View, column: str) -> dict[str, Measure]:
    applies = any(each.name != column for each in view.attributes)
    return {"effects": Measure("Effect", effects.effects)} if applies else {}


def ratio_section(view: View) -> Section:
    found, result, listed = effects.effects(view), view.result, effects.every_effect(view)
    value, signs = found.lead.value, view.tested.signs(np.array([e.contrast for e in listed]))
    clear = np.flatnonzero(signs * (value - 1) > 0)
    what = result.study.traits.words.ratio_of
    title, sentence = (
        f"No clear effect on {what}",
        "Allowing for the number tested, no ratio is clearly above or below 1.",
    )
    if len(clear):
        at = clear[np.abs(np.log(value[clear])).argmax()]
        term = listed[at].term
        whose = (
            f" of {mention(view.names.level(result.study.outcome, term.category))}"
            if term.category
            else ""
        )
        (change, other), times = effects.change_in(view, term), found.shown(value[at])
        title = f"{change} multiplies {what}{whose} by {times}{listed[at].condition}"
        opening = f"Against {other}, the" if other else "The"
        sentence = f"{opening} {found.name.lower()} is {found.quote(at)}."
        sentence += " Of the clear effects, it has the largest estimate." if len(clear) > 1 else ""
    caveats = [f"A ratio of 1 means no change in {what}, and 2 means twice as much.", _NOT_CAUSES]
    if categories := result.design.categories:
        reference = view.names.level(result.study.outcome, categories[0])
        caveats.insert(0, f'Each answer\'s odds are against "{reference}".')
    tables = (found.table("Covariate", "Change"),)
    return Section(f"{found.name}s", title, sentence, found.chart(title), tables, tuple(caveats))
