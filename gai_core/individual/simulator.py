"""Shares, where a new product's comes from, and what to charge, from each person's utilities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from gai_core.design.terms import NONE
from gai_core.engine.arrays import Floats
from gai_core.individual.market import Market, clearly_above, summary
from gai_core.individual.scenario import Scenario
from gai_core.insights.decisions.intervals import Interval
from gai_core.insights.decisions.profiles import market_rows, products_of, row_of
from gai_core.kinds.conjoint.market import AmongRivals, market_doubts
from gai_core.kinds.pricing.sections import beyond_the_range
from gai_core.reports.charts import METHOD_STYLES, SERIES, Curve, CurveChart, Guide, Row
from gai_core.reports.content.view import Figures, capital, set_aside
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import FINE_PERCENT, PERCENT, Format, ReportTable

RULES = {"preference": "Share of preference", "first_choice": "First choice"}
_PRICES, _FINE_PRICES, _PEOPLE = 21, 801, 100
_MANY_LIKE_IT_DEAR = 0.15


def offers(scenario: Scenario) -> tuple[list[str], Floats]:
    """The market's names and design rows (k, d), with "none" last."""
    products, has_none = products_of(scenario.view.result), scenario.view.result.design.has_none
    names = [*(each.name for each in products), *([NONE] if has_none else [])]
    return names, market_rows(scenario.fit.tasks.terms, products, has_none)


def new_product(scenario: Scenario) -> str:
    names = [p.name for p in products_of(scenario.view.result)]
    wanted = scenario.view.settings.new_product
    return wanted if wanted in names else names[-1]


def shares_section(scenario: Scenario) -> Section:
    view, (names, rows), rule = scenario.view, offers(scenario), scenario.view.settings.rule
    drawn = scenario.drawn(
        RULES[rule], [*map(Row, names)], lambda m: m.shares(rows, rule), FINE_PERCENT
    )
    found, count = drawn.figures, len(products_of(view.result))
    best = int(found.lead.value[:count].argmax())
    share = PERCENT(found.lead.value[best])
    title = f"{names[best]} wins {share} of choices"
    if clearly_above(drawn.draws, scenario.confidence)[best, :count].sum() < count - 1:
        title = f"{names[best]} has {share} of choices, with no clear lead"
    sentence = f"The share of {names[best]} is {found.quote(best)}."
    sentence += f" {PERCENT(found.lead.value[-1])} would choose none." if names[count:] else ""
    caveats = (
        *market_doubts(view),
        "Sales also depend on awareness and distribution.",
        *scenario.caveats,
    )
    tables = (found.table("Product"), *_by_segment(scenario, found, rows))
    is_key = bool(view.settings.products)
    return Section(
        "Market shares", title, sentence, found.chart(title), tables, caveats, share, is_key
    )


def _by_segment(scenario: Scenario, whole: Figures, rows: Floats) -> Iterator[ReportTable]:
    view = scenario.view
    for name, levels in scenario.fit.traits.segments.items():
        if name in scenario.segment:
            continue
        parts, labels = [], []
        for level in levels.names:
            own = scenario.drawn(
                "",
                whole.rows,
                lambda m: m.shares(rows, view.settings.rule),
                FINE_PERCENT,
                {name: level},
            )
            parts.append(own.figures.by_method)
            heading = f"{view.names.level(name, level)} (n = {scenario.humans_in(scenario.segment | {name: level}):,})"
            labels += [Row(row.label, heading) for row in whole.rows]
        unknown, places = Interval.unknown(len(rows)), range(len(rows))
        by_method = {
            method: Interval.of(own.get(method, unknown).at(at) for own in parts for at in places)
            for method in whole.by_method
        }
        title = f"{whole.name} by {view.names.column(name)}"
        yield replace(whole, name=title, rows=tuple(labels), by_method=by_method).table(
            "Segment", "Product"
        )


def source_section(scenario: Scenario) -> Section | None:
    """Each rival's loss when the product joins the market, as a share of all their losses."""
    (names, rows), name, rule = offers(scenario), new_product(scenario), scenario.view.settings.rule
    own = names.index(name)
    rivals = [Row(each) for each in names if each != name]
    if len(rivals) < 2 or not scenario.lead.shares(rows, rule)[:, own].all():
        return None

    def sources(market: Market) -> Floats:
        before, after = market.shares(np.delete(rows, own, axis=0), rule), market.shares(rows, rule)
        lost = (before - np.delete(after, own, axis=1)).clip(1e-12)
        return lost / lost.sum(axis=1, keepdims=True)

    found = scenario.drawn(f"Part of {name}'s share", rivals, sources, PERCENT).figures.falling()
    first, part = found.rows[0].label, PERCENT(found.lead.value[0])
    whom = "people who would have chosen none" if first == NONE else first
    title = f"{part} of {name}'s share comes from {whom}"
    sentence = (
        f"If {name} joins the market, it takes {part} of its share from {whom} {found.interval(0)}."
    )
    unknown = set_aside(scenario.view.settings.new_product, name, "the new product")
    caveats = (*unknown, *market_doubts(scenario.view), *scenario.caveats)
    return Section(
        "Source of volume",
        title,
        sentence,
        found.chart(title),
        (found.table("Taken from"),),
        caveats,
        part,
    )


class Sweep:
    """One product's share at each price, while the others stay as they are."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.view, offer = scenario, scenario.view, AmongRivals(scenario.view)
        self.price, self.product, (names, rows) = offer.price, offer.product, offers(scenario)
        self.prices, own = self.price.grid(_PRICES), names.index(offer.product)
        profile, terms = products_of(self.view.result)[own].profile, scenario.fit.tasks.terms
        self._rows = np.array(
            [
                row_of(terms, {**profile, self.price.name: at})
                for at in self.price.levels or self.prices
            ]
        )
        rivals, rule = np.delete(rows, own, axis=0), self.view.settings.rule
        markets = {method: scenario.market(method) for method in scenario.fit.methods}
        self._draws = {
            m: each.sweep(self._rows, rivals, rule) for m, each in markets.items() if each
        }
        self.lead = [*self._draws.values()][-1]
        self.shares = self._figures(RULES[rule], FINE_PERCENT)
        self.falls = bool(clearly_above(self.lead[:, [0, -1]], scenario.confidence)[0, 1])
        self.caveats = (*offer.conditions, *self._odd_tastes, *scenario.caveats)

    def share_section(self) -> Section:
        found, (cheap, dear) = self.shares, map(self.view.at_price, self.prices[[0, -1]])
        first, last = map(PERCENT, found.lead.value[[0, -1]])
        title = f"The share of {self.product} falls from {first} {cheap} to {last} {dear}"
        if not self.falls:
            title = f"The share of {self.product} does not clearly fall with its price"
        sentence = (
            f"{capital(cheap)}, the share of choices is {found.quote(0)}. "
            f"{capital(dear)}, it is {found.quote(len(self.prices) - 1)}."
        )
        return Section(
            "Price sweep",
            title,
            sentence,
            self._chart(title, found),
            (self._table(found),),
            self.caveats,
        )

    def earnings_section(self, cost: float | None) -> Section:
        view = self.view
        kind = "revenue" if cost is None else "profit"
        margin = self.prices - (cost or 0)
        money = Format(0 if self.price.high >= 10 else 2, prefix=view.money.prefix)
        by_method = {
            m: each.through(lambda share: _PEOPLE * share * margin)
            for m, each in self.shares.by_method.items()
        }
        found = replace(
            self.shares,
            name=f"{capital(kind)} per {_PEOPLE} people",
            by_method=by_method,
            format=money,
        )
        name = f"Best price for {kind}"
        caveats = [] if cost is None else [f"Each unit costs {view.money(cost)}."]
        best = Figures(
            view,
            name,
            (Row(name),),
            {m: self._best(d, cost or 0) for m, d in self._draws.items()},
            view.money,
        )
        value, low, high = best.lead.at(0)
        guides, headline = [], ""
        if np.isnan(value):
            title = f"The best price for {kind} can't be determined"
            sentence = (
                "The unit cost is at or above every price tested."
                if self.falls
                else "A higher price does not clearly put people off."
            )
        else:
            headline = view.money(value)
            edge = {self.price.low: "lowest", self.price.high: "highest"}.get(value)
            where = f"the {edge} price tested, {headline}" if edge else f"a price of {headline}"
            title = f"{capital(kind)} from {self.product} {'is' if low == high else 'may be'} greatest at {where}"
            sentence = f"Within the range tested, the best price is {best.quote(0)}."
            guides = [Guide(f"Best price: {headline}", x=value)]
            caveats += beyond_the_range(view, self.price, low, high)
        is_key = bool(view.settings.products) and (cost is None) == (
            view.settings.unit_cost is None
        )
        tables = (best.table("Figure"), self._table(found))
        return Section(
            name,
            title,
            sentence,
            self._chart(title, found, *guides),
            tables,
            (*caveats, *self.caveats),
            headline,
            is_key,
        )

    def _best(self, draws: Floats, cost: float) -> Interval:
        if not self.falls or cost >= self.price.high:
            return Interval.unknown(1)
        prices = self.price.grid(_FINE_PRICES)
        earned = (
            draws if self.price.levels else CubicSpline(self.prices, draws, axis=1)(prices)
        ) * (prices - cost)
        value, tail = prices[earned.mean(axis=0).argmax()], (1 - self.scenario.confidence) / 2
        low, high = np.quantile(
            prices[earned.argmax(axis=1)], [tail, 1 - tail], method="inverted_cdf"
        )
        return Interval.of([(value, min(low, value), max(high, value))])

    @property
    def _odd_tastes(self) -> list[Alert]:
        """The model lets people like a high price, and they then hold up the dear end of the curve."""
        share = self.scenario.lead.average(
            self._rows[-1:] - self._rows[:1], lambda gain: 1.0 * (gain > 0)
        ).mean()
        text = (
            f"The utilities have {PERCENT(share)} of people preferring the highest price to the "
            "lowest, which may flatter high prices."
        )
        return [Alert(text)] if share > _MANY_LIKE_IT_DEAR else []

    def _figures(self, name: str, shown: Format) -> Figures:
        rows = tuple(Row(self.view.money(each)) for each in self.prices)
        by_method = {
            m: summary(each, self.scenario.confidence, is_share=True)
            for m, each in self._draws.items()
        }
        return Figures(self.view, name, rows, by_method, shown)

    def _table(self, found: Figures) -> ReportTable:
        every = 1 if self.price.levels or self.price.attribute.knots else 2
        return found.taking(np.arange(0, len(self.prices), every)).table("Price")

    def _chart(self, title: str, found: Figures, *guides: Guide) -> CurveChart:
        view, x = self.view, self.prices.tolist()
        curves = tuple(
            Curve(
                SERIES[m],
                METHOD_STYLES[m],
                x,
                own.value.tolist(),
                own.low.tolist(),
                own.high.tolist(),
                x if self.price.levels else [x[0], x[-1]],
            )
            for m, own in found.by_method.items()
        )
        x_title = f"{capital(view.name(self.price.attribute))} of {self.product}"
        x_title += f" ({view.money.prefix})" if view.money.prefix else ""
        return CurveChart(
            title,
            x_title,
            f"{found.name}, with {view.level} bands",
            curves,
            guides,
            percent=found.shown.percent,
            from_zero=True,
        )


def price_sections(scenario: Scenario) -> list[Section]:
    sweep, costs = Sweep(scenario), dict.fromkeys([None, scenario.view.settings.unit_cost])
    return [sweep.share_section(), *map(sweep.earnings_section, costs)]
