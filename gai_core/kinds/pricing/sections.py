"""What to charge: demand, elasticity, revenue and profit, for a product alone or among rivals."""

from dataclasses import replace

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.decisions.price import Price
from gai_core.insights.findings import unshrunk
from gai_core.kinds.pricing import evidence
from gai_core.kinds.pricing.demand import Demand
from gai_core.kinds.pricing.offer import Offer
from gai_core.reports.charts import Guide, Row
from gai_core.reports.content.view import Figures, Measure, View, capital
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import FINE_PERCENT, PERCENT, Format

_PEOPLE = 100


def _tested(offer: Offer) -> Demand | None:
    """The demand that claims are tested on, if it has an estimate."""
    view = offer.view
    return offer.demand(unshrunk(view.result, view.lead)) if view.tested.fit.ok else None


def price_is_clear(offer: Offer) -> bool:
    """Whether the sections can say that demand falls, by how much, and where revenue peaks."""
    demand, tested, middle = (
        offer.demands[offer.view.lead],
        _tested(offer),
        offer.price.grid(3)[1:2],
    )
    return (
        tested is not None
        and tested.change < 0
        and all(each.elasticity(middle)[1].sign(0) < 0 for each in (demand, tested))
        and not np.isnan(demand.best_price(0)[0])
    )


def demand_section(offer: Offer) -> Section:
    view, price = offer.view, offer.price
    name = "Share of choices" if offer.product else "Share who buy"
    subject = f"The share of {offer.product}" if offer.product else "Demand"

    def work(demand: Demand, prices: Floats) -> tuple[Floats, Interval]:
        return prices, demand.share(prices)

    ends = offer.figures(name, work, np.array([price.low, price.high]), PERCENT)
    cheap, dear = map(view.at_price, (price.low, price.high))
    first, last = map(PERCENT, ends.lead.value)
    demand, tested = offer.demands[view.lead], _tested(offer)
    title = f"{subject} is about {first} {cheap} and {last} {dear}"
    if tested and tested.change * np.diff(ends.lead.value)[0] > 0:
        way = "falls" if tested.change < 0 else "rises"
        title = f"{subject} {way} from {first} {cheap} to {last} {dear}"
    elif not demand.direction:
        title = "Price has no clear effect on demand"
    chart, tables = (
        offer.chart(title, name, work, percent=True),
        [offer.table(name, work, FINE_PERCENT)],
    )
    if seen := offer.observed:
        chart = replace(chart, curves=(*chart.curves, *evidence.dots(seen)))
        tables.append(evidence.table(view, seen, "Observed share who buy"))
    return Section(
        "Price sweep" if offer.product else "Demand",
        title,
        f"{capital(cheap)}, the {name.lower()} is {ends.quote(0)}. "
        f"{capital(dear)}, it is {ends.quote(1)}.",
        chart,
        tuple(tables),
        (
            *evidence.misfit(offer),
            *offer.caveats,
            "People often overstate how likely they are to buy.",
        ),
        is_key=not offer.product,
        chart_note=evidence.note(offer),
    )


def elasticity_section(offer: Offer) -> Section:
    price, name = offer.price, "Price elasticity"
    prices = price.grid(3)
    found = offer.figures(name, Demand.elasticity, prices, Format(2))
    at = len(found.rows) // 2
    value, where, tested = found.lead.value[at], found.rows[at].label, _tested(offer)
    title = f"At {where}, a 1% rise in price {'loses' if value < 0 else 'gains'} {abs(value):.1f}% of buyers"
    if not found.lead.sign(at):
        title = f"At {where}, a small rise in price has no clear effect"
    elif not (tested and tested.elasticity(prices)[1].sign(at) * value > 0):
        title = f"At {where}, the elasticity is about {value:.1f}"
    caveats = ["At an elasticity below −1, a rise in price loses revenue."]
    if price.levels:
        caveats.append("Each figure is for the step between two neighbouring prices.")
    return Section(
        "Elasticity",
        title,
        f"The elasticity at a price of {where} is {found.quote(at)}.",
        offer.chart(title, name, Demand.elasticity, Guide("Revenue is level at −1", y=-1)),
        (offer.table(name, Demand.elasticity, Format(2)),),
        (*evidence.reminder(offer), *caveats, *offer.caveats),
    )


def best_prices(offer: Offer, cost: float | None) -> Figures:
    name = f"Best price for {'revenue' if cost is None else 'profit'}"
    by_method = {
        method: Interval.of([offer.demands[method].best_price(cost or 0)])
        if offer.is_possible
        else Interval.unknown(1)
        for method in offer.view.methods
    }
    return Figures(offer.view, name, (Row(name),), by_method, offer.view.money, baseline=None)


def earnings_section(offer: Offer, cost: float | None) -> Section:
    """Revenue, or profit if there is a unit cost."""
    view, price, kind = offer.view, offer.price, "Revenue" if cost is None else "Profit"
    name, best = f"{kind} per {_PEOPLE} people", best_prices(offer, cost)
    subject = f"{kind} from {offer.product}" if offer.product else kind

    def work(demand: Demand, prices: Floats) -> tuple[Floats, Interval]:
        return prices, demand.earnings(prices, cost or 0).through(lambda each: _PEOPLE * each)

    value, low, high = best.lead.at(0)
    caveats = [] if cost is None else [f"Each unit costs {view.money(cost)}."]
    guides, headline = [], ""
    if np.isnan(value):
        title = f"The best price for {kind.lower()} can't be determined"
        sentence = (
            price_doubt(view, offer.demands[view.lead].direction)
            or "The unit cost is at or above every price that was tested."
        )
    else:
        headline = view.money(value)
        edge = {price.low: "lowest", price.high: "highest"}.get(value)
        tested = _tested(offer)
        is_sure = tested is not None and tested.best_price(cost or 0) == (value, value, value)
        title = f"{subject} {'may peak' if price.levels and not is_sure else 'peaks'} at a price of {headline}"
        if edge:
            title = f"{subject} {'is' if is_sure else 'may be'} greatest at the {edge} price tested, {headline}"
        sentence = f"Within the range tested, the best price is {best.quote(0)}."
        if is_sure:
            sentence = (
                f"Within the range tested, no other price can match {headline}, "
                f"at {view.level} confidence."
            )
        guides = [Guide(f"Best price: {headline}", x=value)]
        caveats += beyond_the_range(view, price, low, high)
    money = Format(0 if price.high >= 10 else 2, prefix=view.money.prefix)
    return Section(
        f"Best price for {kind.lower()}",
        title,
        sentence,
        offer.chart(title, name, work, *guides),
        (best.table("Figure"), offer.table(name, work, money)),
        (*evidence.reminder(offer), *caveats, *offer.caveats),
        headline,
        is_key=(cost is None) == (view.settings.unit_cost is None)
        and (not offer.product or bool(view.settings.products)),
    )


def beyond_the_range(view: View, price: Price, low: float, high: float) -> list[str]:
    ends = (("below", low, price.low), ("above", high, price.high))
    sides = [f"{side} {view.money(end)}" for side, end, tested in ends if end == tested > 0]
    if not sides:
        return []
    return [
        Alert(
            f"The true best price may lie {' or '.join(sides)}, outside the range tested. "
            "This study can't say how far."
        )
    ]


def price_doubt(view: View, direction: int | None = None) -> str:
    """Why nothing can be divided by price's effect, or ""."""
    assert view.price is not None
    if direction is None:
        direction = view.price.direction(view.coefficients(view.lead))
    if direction > 0:
        more = "higher ratings" if view.result.study.rates_profiles else "more buying"
        return (
            f"A higher price goes with {more} here. Price may signal quality, "
            "or stand in for something that the model lacks."
        )
    weak = "Price has no clear effect. More human answers, or a wider range of prices, would help."
    return weak if direction == 0 else ""


def for_offer(offer: Offer) -> list[Section]:
    costs = dict.fromkeys([None, offer.view.settings.unit_cost])
    second = evidence.tasks_section(offer) if offer.product else elasticity_section(offer)
    sections = [demand_section(offer), second]
    return sections + [earnings_section(offer, cost) for cost in costs]


def price_measures(offer: type[Offer], view: View, column: str) -> dict[str, Measure]:
    if view.price is None or view.price.name == column:
        return {}
    limit = (
        "Each best price is kept within the range that its segment was shown. "
        "At either end of it, the true one may lie beyond."
    )
    cost, whole = view.settings.unit_cost, offer(view)

    def best(own: View) -> Figures:
        return best_prices(offer(own), cost)

    return {
        "best_price": Measure(
            "Best price", best, (limit, *whole.caveats), False, not whole.product
        ),
        "demand": Measure(
            "Demand",
            lambda own: _demand_at_prices(offer(own)),
            whole.caveats,
            True,
            not whole.product,
        ),
    }


def _demand_at_prices(offer: Offer) -> Figures:
    """At each level, or at three prices inside the whole study's range, as far as they were shown."""
    whole, own = offer.view.top.price, offer.price
    assert whole is not None
    prices = whole.grid(5)[1:4] if not whole.levels else np.intersect1d(whole.grid(3), own.grid(3))
    prices = prices[(own.low <= prices) & (prices <= own.high) & offer.is_possible]
    name = f"Share of {offer.product}, by price" if offer.product else "Share who buy, by price"
    return offer.figures(name, lambda demand, at: (at, demand.share(at)), prices, FINE_PERCENT)
