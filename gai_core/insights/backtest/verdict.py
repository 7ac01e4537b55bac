"""What a backtest shows at one size: the saving, where it comes from, and how to say it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.insights.backtest.measures import mean_and_error
from gai_core.insights.numerals import percent_level

_SURE = 2.0
# A cut in error below this is not worth a claim, however many trials confirm it.
_WORTH_A_CLAIM = 0.02
_COVERAGE_SLACK = 0.02
MOST_FAILED = 0.5
"""An average over the fits that worked says little when more than this share failed."""


@dataclass(frozen=True)
class Match:
    """The number of people alone whose error is that of a method with `humans` people.

    Beyond the sizes that were run, `equivalent` is the nearest of them, and `bound` says so.
    """

    humans: int
    equivalent: float
    bound: Literal["about", "more than", "fewer than"]

    @classmethod
    def on_curve(cls, humans: int, error: float, sizes: Sequence[int], alone: Floats) -> "Match":
        """Where the human-only errors `alone` first fall to `error`, interpolated on log scales."""
        known = np.isfinite(alone)
        x, y = np.log(sizes)[known], np.log(alone[known])
        if not np.isfinite(error) or not known.any():
            return cls(humans, np.nan, "about")
        reached = np.flatnonzero(y <= np.log(error))
        if not len(reached):
            return cls(humans, round(np.exp(x[-1])), "more than")
        at = reached[0]
        if at == 0 and y[0] < np.log(error):
            return cls(humans, round(np.exp(x[0])), "fewer than")
        pair = [at, max(at - 1, 0)]
        return cls(humans, float(np.exp(np.interp(np.log(error), y[pair], x[pair]))), "about")

    @property
    def share(self) -> float:
        """The share of human answers saved, or the bound on it."""
        return 1 - self.humans / self.equivalent

    @property
    def people(self) -> str:
        if not np.isfinite(self.equivalent):
            return "–"
        rough = self.bound == "about" and self.equivalent >= 100
        return f"{self.bound} {5 * round(self.equivalent / 5) if rough else self.equivalent:,.0f}"

    @property
    def saved(self) -> str:
        if not np.isfinite(self.equivalent):
            return "–"
        return f"{self.bound.replace('fewer', 'less')} {self.share:z.0%}"


@dataclass(frozen=True)
class Cut:
    """The `share` by which one method's error is below another's, with its simulation error."""

    share: float
    std_error: float

    @classmethod
    def between(cls, own: Floats, other: Floats) -> "Cut":
        """From the errors (trials,) of both on the same draws, wherever both have an estimate."""
        both = np.isfinite(own) & np.isfinite(other)
        if both.mean() < 1 - MOST_FAILED:
            return cls(np.nan, np.nan)
        own, other = own[both], other[both]
        ratio = own.mean() / other.mean()
        return cls(float(1 - ratio), mean_and_error(own - ratio * other)[1] / float(other.mean()))

    @property
    def is_clear(self) -> bool:
        return self.share > max(_SURE * self.std_error, _WORTH_A_CLAIM)

    @property
    def is_loss(self) -> bool:
        return -self.share > max(_SURE * self.std_error, _WORTH_A_CLAIM)


@dataclass(frozen=True)
class Verdict:
    """The backtest at one number of `humans`, for the `method` that findings quote.

    `errors` and `coverage` are per trial (trials,). `matches` has an entry for every method.
    `shrinkage` is what this kind of study calls it.
    """

    humans: int
    method: str
    errors: Mapping[str, Floats]
    matches: Mapping[str, Match]
    coverage: Floats
    confidence: float
    shrinkage: str = "Stabilising"

    @property
    def shrinks(self) -> bool:
        return self.method == "gai_stabilised"

    @property
    def steps(self) -> tuple[str, ...]:
        """The methods that show where the saving comes from, the real one last."""
        unshrunk = ("primary_stabilised", "gai") if self.shrinks else ()
        return (*unshrunk, f"{self.method}_shuffled", self.method)

    def cut(self, method: str, against: str = "primary") -> Cut:
        return Cut.between(self.errors[method], self.errors[against])

    @property
    def added_by_ai(self) -> Cut:
        """The cut in error beyond what the human answers give by themselves."""
        return self.cut(self.method, "primary_stabilised" if self.shrinks else "primary")

    @property
    def ai_helps(self) -> bool:
        """Whether the AI beats both no AI and its own answers shuffled."""
        placebo = self.cut(self.method, f"{self.method}_shuffled")
        return self.added_by_ai.is_clear and placebo.is_clear

    @property
    def saves(self) -> bool:
        match = self.matches[self.method]
        return self.cut(self.method).is_clear and match.bound != "fewer than" and match.share >= 0

    @property
    def title(self) -> str:
        total, match = self.cut(self.method), self.matches[self.method]
        if np.isnan(total.share):
            return f"{self.humans:,} people are too few to compare the methods"
        if not self.saves:
            return f"The backtest shows no saving at {self.humans:,} people"
        gain = (
            f"{match.saved} of the human answers"
            if match.share >= 0.005
            else f"{total.share:.0%} of the error"
        )
        verb = "save" if match.share >= 0.005 else "cut"
        if self.shrinks and self.ai_helps:
            return f"{self.shrinkage} and the AI together {verb} {gain}"
        if self.shrinks and self.cut("primary_stabilised").is_clear:
            return f"{self.shrinkage}, not the AI, {verb}s {gain}"
        if self.ai_helps:
            return f"The AI {verb}s {gain}"
        return f"GAI {verb}s {gain}, but the AI's part is unclear"

    @property
    def sentence(self) -> str:
        """The result, as an analyst could read it to a client."""
        return f"{self.finding} {self.support}".strip()

    @property
    def support(self) -> str:
        """Where the saving comes from, and whether the intervals held."""
        if np.isnan(self.cut(self.method).share):
            return "Look at a larger size."
        return f"{self._source()} {self._intervals()}".strip()

    @property
    def finding(self) -> str:
        total, match = self.cut(self.method), self.matches[self.method]
        if np.isnan(total.share):
            return (
                f"In most studies of {self.humans:,} people, human-only or GAI gave no estimate, "
                "so their errors cannot be compared."
            )
        who = f"In a backtest on this data, {self.humans:,} people plus the AI"
        who += f", with {self.shrinkage.lower()}," if self.shrinks else ""
        if total.is_loss:
            return f"{who} had {-total.share:.0%} more error than the same people alone."
        if not self.saves:
            return f"{who} were not measurably more accurate than the same people alone."
        lower = f"{total.share:.0%} less error than the same people alone"
        if match.share < 0.005:
            return f"{who} had {lower}. A larger size must be run to put that in people."
        return f"{who} were as accurate as {match.people} people alone. They had {lower}."

    def _source(self) -> str:
        if not self.saves:
            return ""
        placebo = self.cut(f"{self.method}_shuffled").share
        shuffled = f"With its answers shuffled, the error is {_change(placebo)}."
        if not self.shrinks:
            whose = "comes from" if self.ai_helps else "cannot be put down to"
            return f"The gain {whose} the AI. {shuffled}"
        alone = self.cut("primary_stabilised").share
        start = f"{self.shrinkage} with no AI makes the error {_change(alone)}."
        if self.ai_helps:
            return f"{start} The rest comes from the AI."
        if self.added_by_ai.is_loss:
            return f"{start} So it does better without the AI."
        return f"{start} Beyond that, the AI adds nothing measurable."

    def _intervals(self) -> str:
        held, error = mean_and_error(self.coverage)
        text = (
            f"The {percent_level(self.confidence)} intervals held the value from all the human "
            f"answers {held:.0%} of the time"
        )
        if held + _SURE * error < self.confidence - _COVERAGE_SLACK:
            return f"{text}. That is too rarely: do not rely on them at this size."
        return f"{text}."


def _change(cut: float) -> str:
    if not abs(cut) >= 0.005:
        return "unchanged" if np.isfinite(cut) else "unknown"
    return f"{abs(cut):.0%} {'lower' if cut > 0 else 'higher'}"
