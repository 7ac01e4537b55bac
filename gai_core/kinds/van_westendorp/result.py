"""The four curves, and the prices at which they cross."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gai_core.caching import cached_property
from gai_core.engine.arrays import Floats, Integers
from gai_core.errors import InputError
from gai_core.insights.decisions.intervals import Interval
from gai_core.kinds.item_result import ResultByItem
from gai_core.kinds.van_westendorp.design import CROSSINGS, PriceMeterDesign

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PriceMeterResult(ResultByItem):
    """A curve is people's own cumulative share at every price, plus the method's correction."""

    design: PriceMeterDesign = field(repr=False)

    @cached_property
    def prices(self) -> Floats:
        return np.unique(self.design.asked.humans.y)

    def cumulative(self, method: str, question: int) -> Floats:
        """The share whose answer is at or below each of `prices`."""
        answers, weights, _ = self._answers(question)
        own = np.bincount(np.searchsorted(self.prices, answers), weights, len(self.prices)).cumsum()
        correction = self.fit(method).beta - self.fit("primary").beta
        share = (own + self._between_steps(question, self.prices) @ correction).clip(0, 1)
        # A corrected curve may dip, which no cumulative share can.
        return (np.maximum.accumulate(share) + np.minimum.accumulate(share[::-1])[::-1]) / 2

    def margin(self, method: str, questions: tuple[int, ...], prices: Floats) -> Floats:
        """The margin of error (p,) of the sum of these questions' cumulative shares."""
        fit, people = self.fit(method), self.counts.human_respondents
        influence = np.zeros((self.design.asked.respondent.max() + 1, len(prices)))
        for question in questions:
            answers, weights, who = self._answers(question)
            below = answers[:, None] <= prices
            influence[who] += weights[:, None] * (below - weights @ below)
        alone = (influence**2).sum(axis=0) * people / (people - 1)
        steps = sum(self._between_steps(question, prices) for question in questions)
        change = (steps @ (fit.covariance - self.fit("primary").covariance) * steps).sum(axis=1)
        # Where nobody's answer lies beyond a price, about one person's worth of doubt remains.
        return fit.quantile(self.study.confidence) * np.sqrt(
            np.maximum(alone + change, 1 / people**2)
        )

    @property
    def crossings(self) -> dict[str, tuple[int, int]]:
        """The `CROSSINGS` whose two questions were asked."""
        asked = set(self.design.questions)
        return {name: own for name, own in CROSSINGS.items() if asked.issuperset(own)}

    @property
    def item_names(self) -> tuple[str, ...]:
        return tuple(self.crossings)

    def item_figures(self, method: str) -> Interval:
        """The `crossings`. An interval holds the prices at which the sum can't be told from one."""
        if not self.fit(method).ok:
            return Interval.unknown(len(self.crossings))
        found = []
        for questions in self.crossings.values():
            excess = sum(self.cumulative(method, question) for question in questions) - 1
            at = int(np.searchsorted(excess, -_ROUNDING).clip(max=len(self.prices) - 1))
            # At a price that many gave, the margin just below it may be the wider.
            margin = self.margin(method, questions, self.prices[[max(at - 1, 0), at]]).max()
            ends = np.searchsorted(excess, [-margin, margin]).clip(max=len(self.prices) - 1)
            found.append((self.prices[at], self.prices[ends[0]], self.prices[ends[1]]))
        return Interval.of(found)

    def item_errors(self, method: str) -> Floats:
        """Worked back from the intervals."""
        found, reach = self.item_figures(method), self.fit(method).quantile(self.study.confidence)
        return (found.high - found.low) / (2 * reach)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The four prices come first, and then the cumulative shares that are the model's terms."""
        shares, alone = super().estimates, self.item_figures("primary")
        points = self.items.rename(columns={"item": "term"})
        widths = pd.Series(np.tile(alone.high - alone.low, len(self.methods)))
        points["relative_width"] = (points.ci_high - points.ci_low) / widths.where(widths > 0)
        points["reason"] = points.method.map(self.reason)
        return pd.concat([points, shares], ignore_index=True)[shares.columns]

    def within(self, units: Integers) -> "PriceMeterResult":
        """With the same steps, so that the same learner can serve."""
        design = self.design
        repeats = np.bincount(design.step_question)[design.question]
        asked = np.flatnonzero(np.isin(np.cumsum(repeats) - 1, units))
        own = replace(
            design,
            sample=design.sample.take(units),
            units=design.units.take(units),
            asked=design.asked.take(asked),
            question=design.question[asked],
        )
        if len(np.unique(own.question[own.asked.answered])) < len(design.questions):
            raise InputError("Nobody answered one of the price questions.")
        return replace(
            self, design=own, estimator=type(self.estimator)(own.sample, self.estimator.options)
        )

    def _answers(self, question: int) -> tuple[Floats, Floats, np.ndarray]:
        """People's prices, their weights as shares of one, and who gave each."""
        design = self.design
        units = np.flatnonzero(design.asked.answered & (design.question == question))
        # Each answer became one unit for each step, and those all have the same weight.
        repeats = np.bincount(design.step_question)[design.question]
        weights = self.estimator.first.weighting.human[np.cumsum(repeats)[units] - 1]
        return design.asked.y[units, 0], weights / weights.sum(), design.asked.respondent[units]

    def _between_steps(self, question: int, prices: Floats) -> Floats:
        """How much (p, d) of each step's correction applies at each price: none past the last answer."""
        design, answers = self.design, self._answers(question)[0]
        own = np.flatnonzero(design.step_question == question)
        # A segment's answers may stop short of the whole study's steps.
        steps = design.step_price[own]
        last = max(answers.max(), np.nextafter(steps[-1], np.inf))
        knots = np.array([np.nextafter(min(answers.min(), steps[0]), -np.inf), *steps, last])
        shares = np.zeros((len(prices), len(design.step_price)))
        for place, term in enumerate(own, start=1):
            shares[:, term] = np.interp(prices, knots, np.eye(len(knots))[place])
        return shares
