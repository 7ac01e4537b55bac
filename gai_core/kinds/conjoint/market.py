"""The simulated market and its shares."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from gai_core.caching import cached_property
from gai_core.design.terms import NONE
from gai_core.engine.arrays import Floats
from gai_core.errors import counted
from gai_core.insights.decisions.choosers import Choosers
from gai_core.insights.decisions.comparisons import behind_leader
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.decisions.profiles import (
    Profile,
    market_rows,
    points_of,
    products_of,
    unusable,
)
from gai_core.kinds.pricing.demand import Demand
from gai_core.kinds.pricing.offer import Offer
from gai_core.reports.charts import Row
from gai_core.reports.content.view import Figures, View, set_aside
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import FINE_PERCENT, PERCENT, ReportTable

EXAMPLE_PRODUCTS = "The products are examples, not a real market."


def shares(view: View, segment: Profile | None = None) -> Figures:
    """In the view's segment, or in a part of it."""
    products, has_none = products_of(view.top.result), view.result.design.has_none
    rows = tuple(Row(each.name) for each in products) + ((Row(NONE),) if has_none else ())
    market, possible = _market(view, segment), _is_a_market(view)
    by_method = view.each(
        lambda fit: fit.mixed_shares(*market) if possible else Interval.unknown(len(rows))
    )
    return Figures(view, "Share of choices", rows, by_method, FINE_PERCENT, bars=True)


def _market(view: View, segment: Profile | None = None) -> tuple[Floats, Floats]:
    """The market's design rows (m, k, d) for each kind of chooser, and their weights (m,)."""
    design, products = view.result.design, products_of(view.top.result)
    choosers = Choosers.of(view.result, {**view.segment, **(segment or {})})
    rows = [market_rows(design.terms, products, design.has_none, own) for own in choosers.traits]
    return np.array(rows), choosers.weights


def by_segment(view: View, work: Callable[[View, Profile], Figures]) -> Iterator[ReportTable]:
    """A table of the products' figures for each trait that the view leaves mixed."""
    for trait in view.traits:
        if trait.name in view.segment or not (trait.levels or trait.is_flag):
            continue
        own = {view.text(trait, at): work(view, {trait.name: at}) for at in points_of(trait)}
        rows = tuple(Row(row.label, name) for name, found in own.items() for row in found.rows)
        by_method = {
            method: Interval.of(
                f.by_method[method].at(at) for f in own.values() for at in range(len(f.rows))
            )
            for method in view.methods
        }
        first = next(iter(own.values()))
        name = f"{first.name} by {view.name(trait)}"
        yield replace(first, name=name, rows=rows, by_method=by_method).table("Segment", "Product")


def products_section(view: View) -> Section:
    products, has_none = products_of(view.result), view.result.design.has_none
    rows = tuple(
        (view.name(a), *(view.text(a, each.profile[a.name]) for each in products))
        for a in view.attributes
    )
    count = counted(len(products), "product")
    words = (
        "The simulated market",
        f"People choose among {count}{', or none of them' if has_none else ''}",
        "The shares and prices that follow are for this market.",
    )
    if view.result.study.rates_profiles:
        words = (
            "The simulated products",
            f"{count} are compared",
            "The predicted ratings that follow are for these products.",
        )
    return Section(
        *words,
        tables=(ReportTable(("Attribute", *(each.name for each in products)), rows),),
        caveats=() if view.settings.products else (EXAMPLE_PRODUCTS,),
    )


def shares_section(view: View) -> Section:
    found, products = shares(view), products_of(view.result)
    best = int(found.lead.value[: len(products)].argmax())
    name, share = products[best].name, PERCENT(found.lead.value[best])
    fit = view.tested
    each, gradients = (own[: len(products)] for own in fit.mixed(*_market(view)))
    log_shares = fit.derived(np.log(each), gradients / each[:, None])
    is_clear = behind_leader(log_shares, fit.confidence, best).sum() == len(products) - 1
    title = f"{name} {'wins' if is_clear else 'has'} {share} of choices"
    sentence = f"The share of {name} is {found.quote(best)}."
    if not is_clear:
        title += ", with no clear lead"
    if view.result.design.has_none:
        sentence += f" {PERCENT(found.lead.value[-1])} would choose none."
    caveats = [
        *market_doubts(view),
        *view.whom,
        *(
            [Alert("First choice needs individual utilities, so it was not used.")]
            if view.settings.rule == "first_choice"
            else []
        ),
        "These are shares of preference. Sales also depend on awareness and distribution.",
        "Two near-identical products get more between them here than they would in a shop.",
    ]
    tables = (found.table("Product"), *by_segment(view, shares))
    is_key = bool(view.settings.products)
    chart = found.chart(title)
    return Section("Market shares", title, sentence, chart, tables, tuple(caveats), share, is_key)


def market_doubts(view: View) -> list[str]:
    pairs = zip(view.settings.products, products_of(view.result), strict=False)
    found = [
        text
        for given, used in pairs
        for text in view.doubts(used.name, given.profile, used.profile)
    ]
    return found if view.settings.products else [EXAMPLE_PRODUCTS]


class AmongRivals(Offer):
    """One of the market's products, priced while the others stay as they are."""

    @cached_property
    def product(self) -> str:
        names = [each.name for each in products_of(self.view.top.result)]
        return self.view.settings.sweep if self.view.settings.sweep in names else names[0]

    def demand(self, method: str) -> Demand:
        view, products = self.view, products_of(self.view.top.result)
        own = [each.name for each in products].index(self.product)
        fit, has_none = view.coefficients(method), view.result.design.has_none
        choosers = Choosers.of(view.result, view.segment)
        return Demand.of_product(fit, self.price, products, own, has_none, choosers)

    @property
    def is_possible(self) -> bool:
        return _is_a_market(self.view)

    @property
    def conditions(self) -> list[str]:
        """What the sweep assumes, whichever model gives the shares."""
        view = self.view
        everyone = 'The study had no "none" option, so everyone is taken to buy something.'
        return [
            *set_aside(view.settings.sweep, self.product, "the product to price"),
            "The other products' prices stay as they are.",
            *([] if view.result.design.has_none else [everyone]),
            *market_doubts(view),
        ]

    @property
    def caveats(self) -> list[str]:
        return [*self.conditions, *self.view.whom]


def _is_a_market(view: View) -> bool:
    """A group may never have seen a product's level, or the "none" that a lone product needs."""
    products = products_of(view.top.result)
    has_rival = len(products) > 1 or view.result.design.has_none
    return has_rival and not any(unusable(view.attributes, each.profile) for each in products)
