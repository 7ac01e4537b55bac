"""The Decisions page's questions, with those that individual utilities answer put in."""

from dataclasses import replace

import numpy as np

from gai_core.errors import listed
from gai_core.individual import simulator, tastes, turf
from gai_core.individual.basis import Basis
from gai_core.individual.fit import ALONE, WITH_TWINS, Individuals
from gai_core.individual.market import summary
from gai_core.individual.quality import WHOLE_MARKET, rlh
from gai_core.individual.scenario import Scenario
from gai_core.kinds import kind_of
from gai_core.kinds.conjoint.market import products_section
from gai_core.kinds.kind import Part
from gai_core.reports.charts import METHOD_STYLES, Estimates, IntervalChart, Row
from gai_core.reports.content.view import ONE_MODEL, View
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import FINE_PERCENT, PERCENT, Format, Number, ReportTable

_MODELS = {
    WITH_TWINS: "Individual utilities, with the AI",
    ALONE: "Individual utilities, human only",
    WHOLE_MARKET: "One model of the whole market",
}
_MANY_FAIL = 0.25
_FROM_THE_WHOLE = "This comes from one model of the whole market, not from individual utilities."


def parts_of(view: View, basis: Basis | None) -> dict[str, Part]:
    found = kind_of(view.result.settled).parts(view)
    if basis is None or not found:
        return found
    hit_rate = {"Hit rate": Part(lambda: [hit_rate_section(view, basis)])}
    if (fit := basis.in_use(view.settings)) is None:
        return found | hit_rate
    scenario, whom = Scenario(view, fit), ("people",)
    own = {
        "Importance": Part(lambda: [tastes.importance_section(scenario)], whom),
        "Part-worths": Part(lambda: [tastes.part_worth_section(scenario)], ("part_worths", *whom)),
        "Market simulator": Part(
            lambda: [
                products_section(view),
                *filter(
                    None, (simulator.shares_section(scenario), simulator.source_section(scenario))
                ),
            ],
            ("products", "rule", "new_product", *whom),
        ),
        "Price": Part(
            lambda: simulator.price_sections(scenario), ("sweep", "unit_cost", "rule", *whom)
        ),
    }
    found = {name: own.get(name) or _marked(part) for name, part in found.items()}
    found["Disagreement"] = Part(lambda: [tastes.disagreement_section(scenario)], whom)
    if view.result.settled.item:
        found["Reach (TURF)"] = Part(lambda: [turf.turf_section(scenario)], ("reach", *whom))
    checks = Part(lambda: [respondents_section(view, basis)], ("drop_random",))
    return found | hit_rate | {"Respondents": checks}


def basis_notes(view: View, basis: Basis | None) -> list[str]:
    """Which model the decisions rest on, and what the AI added to individual utilities."""
    if basis is None or not view.methods:
        return [ONE_MODEL] * view.result.study.has_products + _not_used(view)
    added, fit = [what_the_ai_added(view, basis)], basis.in_use(view.settings)
    if fit and fit.unused:
        added.append(f"They use a random {len(fit.ai_only):,} of the AI-only respondents.")
    if fit and view.settings.banner_columns:
        added.append("The banner table and its gaps come from the whole-market model.")
    note = " ".join(filter(None, [basis.sentence(view.settings), *added]))
    return [note] if fit else [note, *_not_used(view)]


def _not_used(view: View) -> list[str]:
    """The settings that the whole-market model passes over, where no section says so."""
    study = view.result.settled
    asked = {
        "leaving out random answerers": study.decisions.drop_random,
        "the respondents' traits": study.decisions.traits,
        "the source of volume": study.decisions.new_product,
        "reach (TURF)": study.decisions.reach,
        "the segment": study.item and study.decisions.profile,
    }
    names = [name for name, value in asked.items() if value and study.traits.in_tasks]
    return [f"Set aside, since they need individual utilities: {listed(names)}."] if names else []


def _marked(part: Part) -> Part:
    def sections() -> list[Section]:
        return [
            replace(s, caveats=(*s.caveats, _FROM_THE_WHOLE)) if s.chart else s
            for s in part.sections()
        ]

    return replace(part, sections=sections)


def hit_rate_section(view: View, basis: Basis) -> Section:
    held, fit, confidence = basis.hold_out, basis.everyone, view.result.study.confidence
    rates = {
        name: held.hit_rate(model, confidence)
        for model, name in _MODELS.items()
        if model in held.chances
    }
    own, whole = (PERCENT(rates[_MODELS[model]][0]) for model in (fit.lead, WHOLE_MARKET))
    title = f"Individual utilities predict {own} of held-out choices, against {whole} for one market model"
    sentence = (
        f"A quarter of each person's tasks were held out, {len(held.y):,} in all. Guessing "
        f"would get {PERCENT(held.chance)}. {basis.hit_rate_misleads}"
    ).strip()
    numbers = [Number(each[0], FINE_PERCENT, each[1:]) for each in rates.values()]
    fits = [Number(held.log_likelihood(m), Format(3)) for m in _MODELS if m in held.chances]
    table = ReportTable(
        ("Model", "Hit rate", "Log-likelihood per task"),
        tuple(zip(rates, numbers, fits, strict=True)),
        f"Hit rate on held-out tasks, with {view.level} intervals",
    )
    value, low, high = zip(*rates.values(), strict=True)
    series = Estimates(
        "Hit rate", METHOD_STYLES[ALONE], value, low, high, texts=[*map(str, numbers)]
    )
    chart = IntervalChart(
        title,
        table.caption,
        tuple(map(Row, rates)),
        (series,),
        percent=True,
        bars=True,
        lead=series.name,
    )
    caveat = "The better model is the one whose log-likelihood is nearer zero."
    return Section(
        "Hit rate",
        title,
        f"{sentence} {what_the_ai_added(view, basis)}".strip(),
        chart,
        (table,),
        (caveat,),
        own,
    )


def what_the_ai_added(view: View, basis: Basis) -> str:
    """It is credited only if the twins' tastes clearly follow people's, and help on held-out tasks."""
    fit, held = basis.in_use(view.settings), basis.hold_out
    if fit is None or not view.result.study.has_ai:
        return ""
    if fit.lead == ALONE:
        return "Individual utilities can use only the AI's own choices, which this study lacks."
    is_clear = summary(fit.draws(WITH_TWINS).c[:, None], view.result.study.confidence).sign(0)
    if not (is_clear and held.log_likelihood(WITH_TWINS) > held.log_likelihood(ALONE)):
        return "The AI adds nothing measurable to the individual utilities."
    way = "follow" if is_clear > 0 else "run against"
    return (
        f"The AI's choices for each person {way} that person's own, and explain about "
        f"{PERCENT(_explained(fit))} of the differences between people."
    )


def _explained(fit: Individuals) -> float:
    draws, twins = fit.draws(WITH_TWINS), fit.predictors(WITH_TWINS).take(fit.humans).twins
    assert twins is not None
    return float(
        min(
            draws.c.mean() ** 2
            * twins.var(axis=1).sum()
            / draws.beta.var(axis=2).sum(axis=1).mean(),
            1,
        )
    )


def respondents_section(view: View, basis: Basis) -> Section:
    fit, count = basis.everyone, len(basis.random)
    people, own = len(fit.humans), rlh(fit, ALONE)
    title = f"{count:,} of {people:,} people answered no better than chance"
    sentence = (
        f"The median fit (root likelihood, RLH) is {np.median(own):.2f}, where 1 would mean that "
        "a person's utilities predict every choice."
    )
    if count:
        kept = "left out of" if view.settings.drop_random else "still in"
        sentence += f" Those no better than chance are {kept} the utilities."
    many = Alert(
        "When this many fail, there may be too few tasks to tell careful people from careless ones. "
        "Leaving them out then favours people with strong tastes, and can move the figures a long way."
    )
    caveats = (
        *[many] * (count > _MANY_FAIL * people),
        "Someone counts as no better than chance unless their RLH beats 95% of simulated "
        "people who answer the same tasks at random.",
        "People with weak tastes can fail too, above all with few tasks. Leaving them "
        "out changes who the figures are for.",
    )
    return Section(
        "Respondents",
        title if count else "Everyone answered better than chance",
        sentence,
        caveats=caveats,
    )
