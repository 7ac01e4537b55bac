"""A pricing study: buy or not, at a price."""

from typing import Any

from gai_core.analysis import Result
from gai_core.design.build import Design
from gai_core.engine.families import LOGISTIC, Family
from gai_core.insights.checks import Check
from gai_core.interpret.prices import named_as_prices
from gai_core.kinds.clues import Clues
from gai_core.kinds.kind import Part
from gai_core.kinds.pricing import counts, recognition, sections, shape
from gai_core.kinds.pricing.offer import OneProduct
from gai_core.kinds.question import SingleQuestion, effects
from gai_core.reports.content.view import Measure, View
from gai_core.settings.presentation import Decisions
from gai_core.settings.study import Study


class Pricing(SingleQuestion):
    name = "pricing"
    label = "Buy or not, at a price"
    title = "Pricing study"
    families: tuple[Family, ...] = (LOGISTIC,)
    sample = "simulated_detergent_pricing"
    noun = "a pricing study"
    layouts = (counts.LAYOUT,)
    supports = SingleQuestion.supports | {"decisions.unit_cost"}

    def recognise(self, clues: Clues) -> dict[str, Any] | None:
        prices = clues.prices
        if not prices or clues.family != "logistic":
            return None
        # Of two prices, a relative one is the one that compares across products.
        price = max(prices, key=lambda name: "rel" in name.casefold())
        return {"family": clues.family, "covariates": (price,)}

    def assume(self, clues: Clues) -> dict[str, Any]:
        found = self.recognise(clues) or {"family": LOGISTIC.name}
        given = clues.roles.get("covariates") or found.get("covariates") or clues.filled
        if (price := recognition.likeliest_price(clues, given)) is None:
            return found
        decisions = clues.roles.get("decisions") or Decisions()
        return found | {"covariates": (price,), "decisions": decisions.replace(price=price)}

    def implies(self, design: Design, study: Study) -> str:
        return recognition.implies(design)

    def describes(self, study: Study) -> bool:
        named = study.decisions.price
        has_price = named in study.covariates or (named != "" and named_as_prices(study.covariates))
        return study.traits.is_yes_or_no and bool(has_price)

    def checks(self, result: Result) -> list[Check]:
        return [*super().checks(result), *shape.checks(result)]

    def parts(self, view: View) -> dict[str, Part]:
        if view.price is None:
            return super().parts(view)
        offer = OneProduct(view)
        price = Part(lambda: sections.for_offer(offer), ("unit_cost", "profile"))
        return {"Price": price} | self.ratios(view) | effects.parts(view)

    def measures(self, view: View, column: str) -> dict[str, Measure]:
        found = super().measures(view, column)
        if priced := sections.price_measures(OneProduct, view, column):
            # It would mix whatever prices each segment happened to be shown.
            del found["average"]
        return priced | found
