"""Warnings on the price: that it cannot be read, or that a higher one seems to draw people."""

from gai_core.analysis import Result
from gai_core.insights.decisions.effects import held_at
from gai_core.insights.decisions.intervals import Coefficients
from gai_core.insights.decisions.price import price_of
from gai_core.insights.findings import lead_method, unshrunk
from gai_core.interpret.prices import named_as_prices
from gai_core.messages import Message, message


def price_warnings(result: Result) -> list[Message]:
    if (price := price_of(result)) is None:
        named, family = result.study.price, result.study.traits
        is_modelled = any(each.name == named for each in result.design.attributes)
        text = (
            '"{column}" does not hold each offer\'s price, from zero up, so no figure is in money.'
        )
        is_wanted = is_modelled and (
            result.study.rates_profiles or (family.is_share and not family.by_category)
        )
        return [message("no_price", text, column=named)] if is_wanted else []
    # Fitting GAI only to check a sign would slow a run that asked for human-only.
    method = (
        unshrunk(result, lead_method(result) or "primary") if "gai" in result.methods else "primary"
    )
    if not (fit := result.fit(method)).ok:
        return []
    study = result.study
    if (
        price.direction(Coefficients(result.design.terms, fit, study.confidence, held_at(result)))
        <= 0
    ):
        return []
    causes = ["dearer offers are better in a way that the model lacks"]
    if study.traits.in_tasks:
        if not study.constants:
            causes.append("the alternatives are brands or modes that each need a constant")
        causes.append("options that were not on offer are counted, perhaps at a price of 0")
    if len(named_as_prices(study.covariates)) > 1:
        causes.insert(0, "another column in the model measures the same price")
    causes.append("the answer is coded the other way round")
    if price.levels:
        causes.append("the price levels are codes that do not rise with the price")
    return [
        message(
            "rising_demand",
            'People seem to prefer a higher "{column}", which is rarely so. Do not act on its '
            "effect until the cause is known.",
            column=price.name,
            advice=f"Likely causes: {'; '.join(causes)}.",
        )
    ]
