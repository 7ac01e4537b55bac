"""Does the model's shape for price fit what people did at each price, and what would fit better?"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtr

from gai_core.analysis import Result
from gai_core.caching import cached_property
from gai_core.design.forms import FORMS, form_of, with_form
from gai_core.engine.arrays import Flags, Floats, side_by_side, sum_by_group
from gai_core.engine.model import Model
from gai_core.engine.scaling import standardised
from gai_core.engine.solver import NoMinimum, solve
from gai_core.insights.checks.check import Check, Mend
from gai_core.insights.decisions.columns import rows_of
from gai_core.insights.decisions.observed import (
    FEWEST_BANDS,
    MOST_PRICES,
    Observed,
    observed_shares,
)
from gai_core.insights.decisions.price import Price, price_of
from gai_core.insights.decisions.profiles import Profile, row_of
from gai_core.reports.tables import FINE_PERCENT, PERCENT

FALSE_ALARMS = 0.01
MATTERS = 0.03
# Too light to move a fit, but there is then one even where everybody bought at some price.
_PENALTY, _PENALTY_IF_SEPARATED = 1e-6, 1e-2
_NEAREST = 0.25
_FEWEST_AT_A_LEVEL = 20
FEWEST_TO_DRAW = 8


@dataclass(frozen=True, eq=False)
class Shape:
    """The human answers by price, against the human-only model's chances for the same answers.

    In a choice study, each product on the screen is one answer: chosen or not.
    """

    result: Result
    price: Price
    forms: Collection[str] = tuple(FORMS)
    """The forms of price that may be offered as a mend."""

    @cached_property
    def weights(self) -> Floats:
        return self.result.estimator.first.human_loss.weight

    @cached_property
    def counted(self) -> Flags:
        """The products (m, k) that people were offered."""
        design = self.result.design
        offered = design.units.products[design.sample.human_units] & (self.weights > 0)[:, None]
        if stages := design.sample.humans.stages:
            offered &= stages.remaining & (stages.remaining.sum(axis=1, keepdims=True) > 1)
        return offered

    @cached_property
    def prices(self) -> Floats:
        """Each product's price (m, k)."""
        design, attribute = self.result.design, self.price.attribute
        if attribute.values is not None:
            return self.price.amounts_of(attribute.values[design.sample.human_units])
        own = [term.attribute == attribute for term in design.terms]
        columns = rows_of(design, design.sample.human_units)[:, own]
        if attribute.levels:
            codes = [attribute.levels.index(str(term.level)) for term in attribute.terms]
            reference = attribute.levels.index(str(attribute.reference))
            picked = np.where(
                columns.max(axis=1) > 0.5, np.take(codes, columns.argmax(axis=1)), reference
            )
            return self.price.amounts_of(picked)[:, None]
        if attribute.knots:
            columns = (
                self.price.low + columns @ np.subtract(attribute.knots[1:], self.price.low)[:, None]
            )
        # Undoing the scaling leaves rounding errors, which would part equal prices.
        decimals = 10 - int(np.ceil(np.log10(self.price.high)))
        return (np.exp(columns) if attribute.logged else columns).round(decimals) + 0.0

    @cached_property
    def observed(self) -> Observed:
        return self.observed_in(self.counted)

    def observed_in(self, cells: Flags, *, banded: bool = False) -> Observed:
        humans, unit = self.result.design.sample.humans, np.nonzero(cells)[0]
        return observed_shares(
            self.prices[cells],
            humans.y[cells],
            humans.respondent[unit],
            self.weights[unit],
            self.result.study.confidence,
            FEWEST_BANDS if banded else max(MOST_PRICES, len(self.price.levels)),
        )

    def fitted_by(self, method: str) -> Floats:
        """A method's share in each band (b,), for the same answers."""
        sample = self.result.design.sample
        beta = np.linalg.solve(sample.unscale, self.result.fit(method).beta)
        return self.observed.average(sample.humans.model.mean(beta)[self.counted])

    @cached_property
    def verdict(self) -> "Verdict":
        return self._judged(self.result.design.sample.humans.model)

    @cached_property
    def better(self) -> str | None:
        """The simplest other form for price that should fit, if the present one misses."""
        seen, attribute = self.observed, self.price.attribute
        if not self.verdict.misses or attribute.levels:
            return None
        if self._logarithm_fits():
            return "logged"
        if "bent" not in self.forms:
            return None
        is_mixed = ((seen.share.value > 0) & (seen.share.value < 1)).all()
        is_whole = (seen.lowest[0], seen.highest[-1]) == (self.price.low, self.price.high)
        if not seen.is_banded and is_mixed and is_whole and seen.people.min() >= _FEWEST_AT_A_LEVEL:
            return "categorical"
        return None if form_of(self.result.study, attribute.name) == "bent" else "bent"

    @property
    def mends(self) -> tuple[Mend, ...]:
        if self.better is None:
            return ()
        changes = with_form(self.result.study, self.price.name, self.better)
        return (
            Mend(
                f"Enter price {FORMS[self.better].lower()}", changes, "This fits the model again."
            ),
        )

    @property
    def advice(self) -> str:
        if self.better:
            return f"Enter price {FORMS[self.better].lower()}, to follow the answers more closely."
        if "bent" not in self.forms:
            return (
                "Rely on the observed shares, or analyse a product by itself as a pricing study, "
                "where price can be entered as levels or as a flexible curve."
            )
        return (
            "Something that the model lacks may go with price, such as the product. Add it, or "
            "rely on the observed shares there."
        )

    @property
    def bands(self) -> list[str]:
        ends = zip(self.observed.lowest, self.observed.highest, strict=True)
        return [" to ".join(dict.fromkeys(f"{end:,.6g}" for end in each)) for each in ends]

    def gap(self, where: str) -> str:
        """The worst miss, in words. `where` names its band."""
        at = self.verdict.worst
        seen, fitted = PERCENT(self.observed.share.value[at]), PERCENT(self.verdict.fitted[at])
        did = (
            "of the products shown were chosen"
            if self.result.study.traits.in_tasks
            else "would buy"
        )
        return f"At {where}, {seen} {did}, where the model fitted to those answers says {fitted}."

    def _logarithm_fits(self) -> bool:
        design, attribute = self.result.design, self.price.attribute
        own = [at for at, term in enumerate(design.terms) if term.part(attribute)]
        if attribute.logged or attribute.knots or self.price.low <= 0 or len(own) > 1:
            return False
        model, units = design.sample.humans.model, design.units.take(design.sample.human_units)
        logs = np.log(np.where(units.products, self.prices, 1))[..., None]
        X = model.X.copy(order="F")
        X[..., own] = standardised(logs, units.shown, units.none)
        return self._is_mended_by(replace(model, X=X))

    def _is_mended_by(self, model: Model) -> bool:
        verdict = self._judged(model)
        return not verdict.misses and verdict.largest_gap < self.verdict.largest_gap

    def _scores(self, model: Model, added: Floats) -> tuple[Floats, Floats, Floats]:
        """The fitted chances (m, k), people's scores (G, a) for the `added` columns (m, k, a), and
        the variances (a,) that the model expects of those scores' sums."""
        humans, loss = self.result.design.sample.humans, self.result.estimator.first.human_loss
        d = model.X.shape[2]
        try:
            mean = solve(model, loss, ridge=_PENALTY).mean
        except NoMinimum:
            mean = solve(model, loss, ridge=_PENALTY_IF_SEPARATED).mean
        wider = replace(model, X=side_by_side([model.X, added]))
        hessian = wider.hessian(mean, loss.weight)
        # What the model's own terms could take up is no evidence against it.
        taken_up = np.linalg.pinv(hessian[:d, :d], hermitian=True) @ hessian[:d, d:]
        beyond = np.vstack([-taken_up, np.eye(added.shape[2])])
        scores = sum_by_group(wider.scores(loss.residual(mean)), humans.respondent) @ beyond
        return mean, scores, ((wider.hessian(mean, loss.weight**2) @ beyond) * beyond).sum(axis=0)

    def _judged(self, model: Model) -> "Verdict":
        """Score tests for each band by itself, and for one bend across them all."""
        seen, bands = self.observed, len(self.observed.price)
        shapes = np.column_stack([np.eye(bands), _bend(seen.price, self.price.attribute.logged)])
        added = np.zeros((*self.counted.shape, bands + 1), order="F")
        added[self.counted] = shapes[seen.band]
        mean, scores, least = self._scores(model, added)
        fitted, people = seen.average(mean[self.counted]), np.append(seen.people, len(scores))
        # Where nearly all answers are alike, people's own spread says too little.
        variance = np.maximum((scores**2).sum(axis=0) * people / (people - 1).clip(1), least)
        t = np.abs(scores.sum(axis=0)) / np.sqrt(variance.clip(1e-9))
        chance = 2 * stdtr((people - 1).clip(1), -t)
        gaps = np.abs(seen.share.value - fitted)
        is_clear = chance[:-1] < FALSE_ALARMS / 2 / bands
        if chance[-1] < FALSE_ALARMS / 2 and not (is_clear & (gaps >= MATTERS)).any():
            is_clear = t[:-1] >= min(2, t[:-1].max())
        missed = is_clear & (gaps >= MATTERS)
        worst = int(np.argmax(gaps * missed if missed.any() else gaps))
        return Verdict(fitted, worst, float(gaps.max()), bool(missed.any()))


@dataclass(frozen=True)
class Verdict:
    """The `fitted` share in each band (b,), and the `worst` band: the largest miss, or gap."""

    fitted: Floats
    worst: int
    largest_gap: float
    misses: bool


def checks(result: Result) -> list[Check]:
    """Nothing where the model has a term for every price, and so cannot miss."""
    if (price := price_of(result)) is None or price.levels:
        return []
    shape = Shape(result, price)
    seen = shape.observed
    if len(seen.price) <= len(price.attribute.terms) + 1 and not seen.is_banded:
        return []
    return [check_of(shape)]


def check_of(shape: Shape) -> Check:
    seen, verdict, bands = shape.observed, shape.verdict, shape.bands
    gap = shape.gap(f"a price of {bands[verdict.worst]}")
    summary = f"No. {gap} That is more than chance would explain."
    if not verdict.misses:
        size = f"{100 * verdict.largest_gap:.1f} points"
        summary = (
            f"Yes. The largest gap is only {size}."
            if verdict.largest_gap < MATTERS
            else f"Yes. The largest gap is {size}, which is within sampling error."
        )
    details = pd.DataFrame(
        {
            "Price": bands,
            "People": [f"{count:,}" for count in seen.people],
            "Observed": [*map(FINE_PERCENT, seen.share.value)],
            "Model, human only": [*map(FINE_PERCENT, verdict.fitted)],
        }
    )
    question = "Does the model fit what people did at each price?"
    return Check(question, not verdict.misses, summary, shape.advice, details, "shape", shape.mends)


def observed_for(result: Result, price: Price, fixed: Profile) -> Observed | None:
    """Among the people who have a profile's levels and are nearest to its numbers, if any are."""
    shape, terms = Shape(result, price), result.design.terms
    rows, wanted = rows_of(result.design, result.design.sample.human_units), row_of(terms, fixed)
    inside, distance = shape.counted[:, 0].copy(), np.zeros(len(rows))
    for at, term in enumerate(terms):
        if term.attribute and term.attribute.name in fixed:
            gap = np.abs(rows[:, at] - wanted[at])
            if term.attribute.levels or term.attribute.is_flag:
                inside &= gap < 0.5
            else:
                distance += (gap / rows[:, at].std()) ** 2
    if not inside.any():
        return None
    inside &= distance <= np.quantile(distance[inside], _NEAREST) + 1e-9
    seen = shape.observed_in(inside[:, None])
    is_sparse = np.median(seen.people) < FEWEST_TO_DRAW
    return shape.observed_in(inside[:, None], banded=True) if is_sparse else seen


def _bend(prices: Floats, logged: bool) -> Floats:
    along = np.log(prices) if logged else prices
    return ((along - along.mean()) / (along.std() or 1)) ** 2
