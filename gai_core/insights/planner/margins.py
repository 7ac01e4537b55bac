"""The margin of error that a mix of respondents would give, and the mixes that are best."""

from dataclasses import asdict, dataclass, field, replace
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from gai_core.analysis import Result
from gai_core.engine.arrays import Floats
from gai_core.engine.pooled_error import PooledError
from gai_core.errors import InputError, quoted
from gai_core.insights.precision import Precision
from gai_core.insights.saving import OVERALL, pooled_saving, ratio_and_margin, why_no_saving

MOST_PEOPLE = 10_000_000
_CANDIDATES = 20_000
# With a smaller share of AI-only answers, the intervals say little about what the AI leaves.
_FEWEST_AI_ONLY = 0.2
_ALMOST_NO_HUMANS = 1e-6
_ENDLESS = 1e12


@dataclass(frozen=True)
class Margins:
    """With h human respondents among N, the variance is (`alone` - `left`) / N + `left` / h.

    `gain_is_clear` says whether `left` is below `alone` by more than chance. `crowding` is the
    number of respondents whose answers would only just equal the model's terms.
    """

    alone: float
    left: float
    gain_is_clear: bool
    confidence: float
    fewest: int
    crowding: float = 0.0

    def margin(self, humans: ArrayLike, everyone: ArrayLike) -> Floats:
        """Half an interval's width. There is no AI where `everyone` is `humans`."""
        humans, everyone = np.asarray(humans, dtype=float), np.asarray(everyone, dtype=float)
        return self._reach(humans) * np.sqrt(self._variance(humans, everyone))

    def human_only(self, humans: int) -> float:
        return float(Margins.margin(self, humans, humans))

    @property
    def ai_can_help(self) -> bool:
        return self.left < self.alone

    def everyone_for(self, humans: Floats, margin: float) -> Floats:
        """The least N that reaches a margin with each number of humans, or infinity."""
        room = (margin / self._reach(humans)) ** 2 - self.left / humans
        with np.errstate(divide="ignore"):
            needed = np.ceil((self.alone - self.left) / room.clip(0))
        return np.maximum(needed, humans + 1)

    def humans_alone_for(self, margin: float, unpooled: bool = False) -> int:
        """The fewest people who reach a margin with no AI, or one more than `MOST_PEOPLE`."""
        low, high = self.fewest, MOST_PEOPLE + 1
        while low < high:
            middle = (low + high) // 2
            found = self.human_only(middle) if unpooled else self.margin(middle, middle)
            low, high = (low, middle) if found <= margin else (middle + 1, high)
        return low

    def candidates(self, most: int) -> Floats:
        """Numbers of humans to try: all of them, or a fine selection when they are very many."""
        if most <= _CANDIDATES:
            return np.arange(self.fewest, most + 1.0)
        return np.unique(np.geomspace(self.fewest, most, _CANDIDATES).round())

    def plateau(self, humans: int, within: float) -> int:
        """The AI-only respondents at which the margin is `within` a share of its floor."""
        everyone = (self.alone - self.left) * humans / (self.left * ((1 + within) ** 2 - 1))
        return max(ceil(everyone) - humans, 0)

    def _variance(self, humans: Floats, everyone: Floats) -> Floats:
        return (self.alone - self.left) / everyone + self.left / humans

    def _reach(self, humans: Floats) -> Floats:
        """Student's t, widened for a small study."""
        inflation = 1 / (1 - self.crowding / humans)
        return stdtrit(humans - 1, (1 + self.confidence) / 2) * np.sqrt(inflation)


@dataclass(frozen=True)
class PooledMargins(Margins):
    """For pooled items, a margin is that of a human-only study with the same expected error.

    `today` is this study's numbers of human and of all respondents.
    """

    error: PooledError = field(kw_only=True)
    today: tuple[int, int] = field(kw_only=True)

    def margin(self, humans: ArrayLike, everyone: ArrayLike) -> Floats:
        humans, everyone = np.asarray(humans, dtype=float), np.asarray(everyone, dtype=float)
        direct, pooled = self._errors(humans, everyone)
        return super().margin(humans, everyone) * np.sqrt(pooled / direct)

    def interval(self, humans: int, everyone: int) -> float:
        """Half the width of the intervals that such a study would show."""
        direct, pooled = map(float, self._errors(np.array(humans), np.array(everyone)))
        return float(self.margin(humans, everyone)) * self.error.widening(direct, pooled)

    @property
    def ai_can_help(self) -> bool:
        return True

    def everyone_for(self, humans: Floats, margin: float) -> Floats:
        low, high = humans, np.full(len(humans), _ENDLESS)
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            reached = self.margin(humans, middle) <= margin
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.where(high < _ENDLESS, high, np.inf)

    def plateau(self, humans: int, within: float) -> int:
        floor = float(self.margin(humans, _ENDLESS))
        return int(self.everyone_for(np.array([float(humans)]), floor * (1 + within))[0]) - humans

    def _errors(self, humans: Floats, everyone: Floats) -> tuple[Floats, Floats]:
        """The squared error before and after pooling, as shares of human-only's today."""
        direct = self._variance(humans, everyone) * self.today[0] / self.alone
        with_ai = self.error.with_ai(direct, everyone / self.today[1])
        return direct, np.where(everyone > humans, with_ai, self.error.alone(direct))


def why_no_plan(result: Result) -> str:
    """Why the planner cannot work from this study, or ""."""
    if result.study.labelling != "random":
        return (
            "The planner is for a next study whose humans are picked at random. In this one they "
            "were not, so its precision is no guide to that."
        )
    if reason := result.reason("primary"):
        return f"The planner starts from the human-only fit, and there is none. {reason}"
    if result.fits_exactly:
        return "The model fits the human answers exactly, so there is no margin of error to plan."
    return ""


def margins_of(result: Result, term: str = OVERALL) -> Margins:
    """For one term, in its own units. Overall, human-only's margin today counts as 1."""
    if reason := why_no_plan(result):
        raise InputError(reason)
    if term != OVERALL and term not in result.terms:
        raise InputError(f'There is no term "{term}". Pick from {quoted(result.terms, 12)}.')
    counts, precision = result.counts, Precision(result.estimator.first)
    alone, left = precision.per_respondent()
    quantile = result.fit("primary").quantile(result.study.confidence)
    crowding = len(alone) * counts.human_respondents / len(result.design.sample.humans.y)
    # Scaled so that today's mix has the margins that Results shows.
    left_share = np.divide(left, alone, out=np.ones_like(left), where=alone > 0)
    alone = result.fit("primary").std_error ** 2 * (counts.human_respondents - crowding)
    has_saving, pooled = not why_no_saving(result) and result.fit("gai").ok, pooled_saving(result)
    if has_saving:
        ai_only = max(1 - result.design.sample.answered.mean(), _FEWEST_AI_ONLY)
        left_share += (result.variance_ratio("gai") - precision.ratio("gai")) / ai_only
    left = alone * left_share
    if term == OVERALL:
        weight = (counts.human_respondents - crowding) / quantile**2 / alone / len(alone)
    else:
        weight = np.array(result.terms) == term
    own, human = (precision.parts(name, _ALMOST_NO_HUMANS) @ weight for name in ("gai", "primary"))
    ratio = own.sum() / human.sum()
    error = np.linalg.norm(own - ratio * human) / human.sum()
    is_clear = ratio + quantile * error < 1
    if is_clear and has_saving and not pooled:
        # This study's own saving allows for the learner's noise too, and must agree.
        today, margin = ratio_and_margin(result, precision, "gai")
        is_clear = (today * margin)[[OVERALL, *result.terms].index(term)] < 1
    margins = Margins(
        float(alone @ weight),
        # A perfect AI would leave nothing, and the best number of AI respondents would be endless.
        float(max(left @ weight, 1e-4 * alone @ weight)),
        bool(is_clear),
        result.study.confidence,
        max(10, result.study.folds, ceil(10 * crowding)),
        crowding,
    )
    if not pooled:
        return margins
    # The safeguard keeps GAI from doing worse than human-only, and the search relies on that.
    margins = replace(margins, left=min(margins.left, margins.alone), gain_is_clear=pooled.ai_helps)
    people = (counts.human_respondents, result.design.sample.respondents)
    return PooledMargins(**asdict(margins), error=pooled.error, today=people)
