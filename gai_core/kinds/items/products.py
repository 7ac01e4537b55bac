"""Each product's demand, elasticity and best price, told as a pricing study of its own would."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gai_core.analysis import Result
from gai_core.caching import cached_property
from gai_core.design.build import Design
from gai_core.design.forms import form_of
from gai_core.design.terms import INTERCEPT, Attribute, Term
from gai_core.engine.arrays import Progress, no_progress, side_by_side
from gai_core.engine.families import LOGISTIC
from gai_core.engine.fit import Fit
from gai_core.engine.model import Model
from gai_core.engine.sample import Sample
from gai_core.engine.split import Options
from gai_core.errors import counted
from gai_core.insights.checks.check import Check
from gai_core.insights.phrases import uncapitalised
from gai_core.kinds.items.curves import PRICE_FORMS, Curves
from gai_core.kinds.items.estimator import item_model
from gai_core.kinds.items.ranking import compared, items_of
from gai_core.kinds.items.shape import SharedShape
from gai_core.kinds.pricing.demand import Demand
from gai_core.kinds.pricing.offer import OneProduct
from gai_core.kinds.pricing.sections import for_offer, price_is_clear
from gai_core.kinds.pricing.shape import Shape, check_of
from gai_core.methods import METHODS, TITLES, Estimator
from gai_core.reports.content.view import Mendable, View, set_aside
from gai_core.reports.document import Alert, Section
from gai_core.reports.tables import PERCENT, Cell, Format, Number, ReportTable


class _Given(Estimator):
    """Hands out fits that were made together with the other products'."""

    def __init__(self, sample: Sample, options: Options, fits: dict[str, Fit]) -> None:
        super().__init__(sample, options)
        self.fits = fits

    def fit(self, name: str, progress: Progress = no_progress) -> Fit:
        return self.fits.get(name) or Fit.failed(2, "It is not worked out for single products.")


class _ProductView(View):
    @property
    def methods(self) -> tuple[str, ...]:
        assert isinstance(self.result.estimator, _Given)
        return tuple(self.result.estimator.fits)


class _Product(OneProduct):
    @cached_property
    def shape(self) -> Shape:
        return Shape(self.view.result, self.price, PRICE_FORMS)


def checks(result: Result) -> list[Check]:
    shape = SharedShape.of(items_of(View(result)))
    return [check_of(shape)] if shape else []


def _misfit(result: Result) -> list[Alert]:
    alerts: list[Alert] = []
    for check in checks(result):
        if not check.passed:
            gap = check.summary.removeprefix("No. ")
            alert = Mendable(f"The products' curves miss what people did. {gap} {check.advice}")
            alert.mends = check.mends
            alerts.append(alert)
    return alerts


def offers(view: View, methods: Sequence[str] = ()) -> dict[str, OneProduct]:
    """The products that were offered at more than one price, by the methods compared or these."""
    result = items_of(view)
    design = result.design
    found: dict[str, OneProduct] = {}
    assert design.price is not None and design.prices is not None
    logged = form_of(result.study, design.price) == "logged"
    curves = Curves(result.estimator, np.log(design.prices) if logged else design.prices)
    fits = {name: curves.fits(name) for name in methods or compared(result)}
    decisions = result.study.decisions.replace(price=design.price, profile={})
    study = result.study.model_copy(update={"covariates": (design.price,), "decisions": decisions})
    item = item_model(design.sample).item
    members = np.split(np.argsort(item, kind="stable"), np.cumsum(np.bincount(item))[:-1])
    for at, (name, units) in enumerate(zip(result.item_names, members, strict=True)):
        own = {method: each[at] for method, each in fits.items()}
        if not all(fit.ok for fit in own.values()):
            continue
        prices, sample = design.prices[units], design.sample.take(units)
        X = side_by_side([sample.model.X, curves.prices[units, None, None]])
        sample = replace(
            sample, model=Model(LOGISTIC, X, np.array([False, True])), unscale=np.eye(2)
        )
        price = Attribute(
            design.price, logged=logged, low=prices.min(), high=prices.max(), mean=prices.mean()
        )
        alone = Design(study, sample, (Term(INTERCEPT), *price.terms), design.units.take(units))
        given = _Given(sample, result.estimator.options, own)
        found[name] = _Product(_ProductView(Result(study, alone, given)))
    return found


def picked_item(view: View, priced: dict[str, OneProduct] | None = None) -> str:
    """The product that the settings name, or else the best seller whose price effect is clear."""
    result = items_of(view)
    if (named := view.settings.item) in result.item_names:
        return str(named)
    priced = offers(view) if priced is None else priced
    order = np.argsort(-result.fit(result.lead).beta, kind="stable")
    names = [result.item_names[at] for at in order]
    curved = [name for name in names if name in priced] or names
    return next((n for n in curved if n in priced and price_is_clear(priced[n])), curved[0])


def one_product(view: View) -> list[Section]:
    result, priced = items_of(view), offers(view)
    name = picked_item(view, priced)
    shown = view.names.level(str(result.study.item), name)
    if name not in priced:
        return [
            Section("Demand", f"{shown} has no demand curve", "It was offered at one price only.")
        ]
    misfit = [] if priced[name].shape.verdict.misses else _misfit(result)
    why: list[str] = [*set_aside(view.settings.item, name, "the item to show")]
    if name != view.settings.item and price_is_clear(priced[name]):
        why.append("This is the best seller among the products whose price effect is clear.")
    return [
        replace(
            each,
            caveats=(*misfit, *why, *each.caveats),
            topic=f"{each.topic}, one product",
            title=f"{shown}: {uncapitalised(each.title)}",
            is_key=False,
            details=(),
        )
        for each in for_offer(priced[name])
    ]


def _claims(demands: Sequence[Demand], cost: float) -> list[str]:
    """Each count is of products that pass a one-sided test, with Bonferroni's allowance for all
    the tests behind it."""
    elastic = outside = 0
    for demand in demands:
        price, miss = demand.price, (1 - demand.coefficients.confidence) / len(demands)
        one_side, two_sides = (
            replace(demand, coefficients=replace(demand.coefficients, confidence=1 - each))
            for each in (min(2 * miss, 1), miss)
        )
        elastic += one_side.elasticity(np.array([price.attribute.mean]))[1].high[0] < -1
        ends = two_sides.elasticity(np.array([price.low, price.high]))[1]
        # Earnings rise with price where price + (price - cost) x elasticity is above zero.
        falls = price.low > cost and price.low + (price.low - cost) * ends.high[0] < 0
        outside += falls or price.high + max(price.high - cost, 0) * ends.low[1] > 0
    claims = (
        (elastic, "A rise from the average price would clearly lose revenue for {}."),
        (outside, "The best price clearly lies outside the range tested for {}."),
    )
    return [text.format(counted(int(count), "product")) for count, text in claims if count]


def every_product(view: View) -> Section:
    result, cost = items_of(view), view.settings.unit_cost
    priced, goal = offers(view), "revenue" if cost is None else "profit"
    rows: list[tuple[Cell, ...]] = []
    at_an_end, undetermined, elasticities = False, 0, []
    for name, offer in priced.items():
        demand, price, money = offer.demands[result.lead], offer.price, offer.view.money
        middle = np.array([price.attribute.mean])
        share, elasticity = demand.share(middle).at(0), demand.elasticity(middle)[1].at(0)
        best, alone = (offer.demands[m].best_price(cost or 0) for m in (result.lead, "primary"))
        elasticities.append(elasticity[0])
        undetermined += bool(np.isnan(best[0]))
        at_an_end |= best[0] in (price.low, price.high)
        rows.append(
            (
                view.names.level(str(result.study.item), name),
                Number(middle[0], money),
                Number(share[0], PERCENT, share[1:]),
                Number(elasticity[0], Format(2), elasticity[1:]),
                Number(best[0], money, best[1:]),
                Number(alone[0], money, alone[1:]),
            )
        )
    headers = (
        "Product",
        "Average price",
        "Share who buy at that price",
        "Elasticity",
        f"Best price for {goal}",
        "Best price, human only",
    )
    caption = (
        f"{TITLES[result.lead]}, with {view.level} intervals. Share and elasticity are at the average "
        f"price tested. The best price is for {goal}, within the range tested."
    )
    # Pooling can carry an unusual product across the line, so the claims rest on its own curve.
    direct = result.estimator.direct(METHODS[result.lead].uses_ai)
    claims = _claims([each.demand(direct) for each in offers(view, [direct]).values()], cost or 0)
    caveats = [
        *_misfit(result),
        "Each product is priced by itself, with no allowance for buyers who switch between them.",
    ]
    if claims:
        caveats.append(
            "A product is counted only if its own answers leave no doubt, allowing for the "
            "number of products."
        )
    caveats.append("At an elasticity below −1, a rise in price loses revenue.")
    if undetermined:
        caveats.append(f"No best price can be determined for {counted(undetermined, 'product')}.")
    if at_an_end:
        caveats.append("Where a best price is at an end of the range tested, it may lie beyond.")
    if cost is not None:
        caveats.append(f"Every product is taken to cost {cost:g} a unit.")
    if lacking := len(result.item_names) - len(priced):
        caveats.append(f"Left out {counted(lacking, 'product')} that had only one price.")
    typical = float(np.median(elasticities))
    meaning = (
        f"For a typical product, a 1% rise in price {'gains' if typical > 0 else 'loses'} about "
        f"{abs(typical):.1f}% of its buyers."
    )
    return Section(
        "Every product's price",
        f"The typical price elasticity is {Format(1)(typical)}, across {counted(len(priced), 'product')}",
        " ".join([meaning, *claims]),
        tables=(ReportTable(headers, tuple(rows), caption),),
        caveats=tuple(caveats),
        is_key=True,
    )
