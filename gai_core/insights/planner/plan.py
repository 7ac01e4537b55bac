"""The cheapest mix for a margin of error, or the best margin for a budget."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import isfinite
from numbers import Real

import numpy as np

from gai_core.design.estimable import FEW_RESPONDENTS
from gai_core.engine.arrays import Floats
from gai_core.errors import InputError
from gai_core.insights import numerals
from gai_core.insights.planner.margins import MOST_PEOPLE, Margins, PooledMargins
from gai_core.insights.saving import OVERALL

SAFE_SHARE = 0.2
_FAR_BELOW_SAFE = 0.1
_PLATEAU = 0.02
# A gain that may be chance must promise to save this share of the money to be recommended.
_WORTH_A_GAMBLE = 0.05
_MOST_AI_PER_HUMAN = 1000


@dataclass(frozen=True)
class Mix:
    """Numbers of respondents, what they cost, and the margin of error to expect of them."""

    humans: int
    ai_only: int
    cost: float
    margin: float

    @property
    def human_share(self) -> float:
        return self.humans / (self.humans + self.ai_only)


@dataclass(frozen=True)
class Market:
    """Margins and prices. In a mix with any AI, it answers the humans' questions too."""

    margins: Margins
    human_cost: float
    ai_cost: float

    def mix(self, humans: int, ai_only: int = 0) -> Mix:
        everyone = humans + ai_only
        cost = self.human_cost * humans + (self.ai_cost * everyone if ai_only else 0)
        return Mix(humans, ai_only, cost, float(self.margins.margin(humans, everyone)))

    def alone(self, margin: float) -> Mix:
        return self.mix(self.margins.humans_alone_for(margin))

    def human_only(self, margin: float) -> Mix:
        """With no AI and no pooling: what savings are counted against."""
        humans = self.margins.humans_alone_for(margin, unpooled=True)
        return Mix(humans, 0, self.human_cost * humans, self.margins.human_only(humans))

    def cheapest(self, margin: float, least_share: float = 1 / _MOST_AI_PER_HUMAN) -> Mix:
        alone = self.alone(margin)
        if not self.margins.ai_can_help:
            return alone
        humans = self.margins.candidates(alone.humans)
        everyone = self.margins.everyone_for(humans, margin)
        allowed = humans >= least_share * everyone
        humans, everyone = humans[allowed], everyone[allowed]
        mixed = self._least(self.human_cost * humans + self.ai_cost * everyone, humans, everyone)
        return mixed if mixed and mixed.cost < alone.cost else alone

    def best(self, budget: float, least_share: float = 1 / _MOST_AI_PER_HUMAN) -> Mix:
        alone = self.mix(int(budget / self.human_cost + 1e-9))
        humans = self.margins.candidates(alone.humans)
        affordable = (budget - self.human_cost * humans) / self.ai_cost if self.ai_cost else np.inf
        everyone = np.floor(np.minimum(affordable, humans / least_share) + 1e-9)
        humans, everyone = humans[everyone > humans], everyone[everyone > humans]
        mixed = self._least(self.margins.margin(humans, everyone), humans, everyone)
        return mixed if mixed and mixed.margin < alone.margin else alone

    def _least(self, score: Floats, humans: Floats, everyone: Floats) -> Mix | None:
        if not len(score):
            return None
        at = score.argmin()
        return self.mix(int(humans[at]), int(everyone[at] - humans[at]))


@dataclass(frozen=True)
class Plan:
    """The `recommended` mix, and the `human_only` study that reaches the same margin.

    `safer` is the best mix with a human share of 20%, if the recommended one is far below that.
    `label` is what sentences call the `term`.
    """

    term: str
    recommended: Mix
    human_only: Mix
    safer: Mix | None
    market: Market = field(repr=False)
    label: str = field(default="", repr=False)

    @property
    def pools(self) -> bool:
        return isinstance(self.market.margins, PooledMargins)

    @property
    def money_saved(self) -> float:
        return self.human_only.cost - self.recommended.cost

    @property
    def enough_ai(self) -> int:
        """The AI-only respondents beyond which no number would narrow the margin by another 2%."""
        return self.market.margins.plateau(self.recommended.humans, _PLATEAU)

    @property
    def title(self) -> str:
        mix = self.recommended
        if not mix.ai_only:
            return f"Use {mix.humans:,} people and no AI"
        return f"Use {mix.humans:,} people and {mix.ai_only:,} AI-only respondents"

    @property
    def sentence(self) -> str:
        mix, alone = self.recommended, self.human_only
        start = f"That costs {money(mix.cost)}, for a margin of error of {self.margin_text(mix)}."
        if mix.ai_only or (self.pools and self.money_saved > 0):
            who = "The AI saves" if not self.pools else "Pooling saves"
            who = "Pooling and the AI save" if self.pools and mix.ai_only else who
            start += (
                f" People alone would take {alone.humans:,} and cost {money(alone.cost)}. "
                f"{who} {money(self.money_saved)} ({self.money_saved / alone.cost:.0%})."
            )
        if mix.ai_only:
            return start
        if not self.market.margins.gain_is_clear:
            return f"{start} The AI adds no precision that can be told from chance."
        return (
            f"{start} At these prices and this size, adding the AI would cost more than it saves."
        )

    @property
    def plateau_sentence(self) -> str:
        if not self.recommended.ai_only:
            return ""
        return (
            f"With {self.recommended.humans:,} people, most of the gain comes by about "
            f"{float(f'{self.enough_ai:.2g}'):,.0f} AI-only respondents. "
            f"Any more narrow the margin by {_PLATEAU:.0%} at most."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        mix, margins, found = self.recommended, self.market.margins, []
        if isinstance(margins, PooledMargins):
            shown = replace(mix, margin=margins.interval(mix.humans, mix.humans + mix.ai_only))
            found.append(
                "This margin is for the expected error of pooled items, on average over them. The "
                f"intervals that the study shows will be wider: about {self.margin_text(shown)}. "
                "Allow some slack, since the saving tends to come out a few points lower."
            )
        if self.safer:
            found.append(
                f"People would be only {mix.human_share:.1%} of this study, far below the "
                f"{SAFE_SHARE:.0%} that the paper found safe. Backtest this mix first, or take "
                f"{self.safer.humans:,} people and {self.safer.ai_only:,} AI-only respondents."
            )
        if mix.ai_only and not margins.gain_is_clear:
            found.append(
                "The AI's gain in this study can't be told from zero, so the saving may not come."
            )
        if mix.humans == margins.fewest:
            found.append(
                f"The planner goes no lower than {margins.fewest:,} people for this model."
            )
        if mix.humans < FEW_RESPONDENTS:
            found.append(
                f"With fewer than {FEW_RESPONDENTS} people, expect the margin to be rough."
            )
        return tuple(found)

    def margin_text(self, mix: Mix) -> str:
        if self.term == OVERALL:
            return f"{mix.margin:.0%} of today's human-only margin"
        return f"±{numerals.number(mix.margin)} on {self.label or self.term}"


def money(amount: float) -> str:
    """In the currency that the costs were given in."""
    return f"{amount:,.{0 if amount >= 100 else 2}f}"


def plan_with(
    margins: Margins,
    term: str,
    human_cost: float,
    ai_cost: float,
    margin: float | None = None,
    budget: float | None = None,
    label: str = "",
) -> Plan:
    """`plan`, for margins that are already worked out."""
    market = Market(
        margins,
        _amount(human_cost, "cost of a human respondent"),
        _amount(ai_cost, "cost of an AI respondent", may_be_zero=True),
    )
    if (margin is None) == (budget is None):
        raise InputError("Give either the margin of error that you want or your budget, not both.")
    search: Callable[..., Mix]
    if budget is None:
        goal, search = _reachable(market, margin), market.cheapest
        no_ai = market.alone(goal)
    else:
        goal, search = _affordable(market, budget), market.best
        no_ai = search(goal, 1)
    mix = search(goal)
    alone = no_ai if budget is None or not mix.ai_only else market.alone(mix.margin)
    if not margins.gain_is_clear and mix.cost > (1 - _WORTH_A_GAMBLE) * alone.cost:
        mix = alone = no_ai
    if isinstance(margins, PooledMargins):
        alone = market.human_only(goal if budget is None else mix.margin)
    safer = search(goal, SAFE_SHARE) if mix.human_share < _FAR_BELOW_SAFE else None
    return Plan(term, mix, alone, safer, market, label)


def _amount(value: object, what: str, may_be_zero: bool = False) -> float:
    number = float(value) if isinstance(value, Real) else np.nan
    if not isfinite(number) or number < 0 or (number == 0 and not may_be_zero):
        least = "from zero up" if may_be_zero else "above zero"
        raise InputError(f"The {what} cannot be {value}. Give a number {least}.")
    return number


def _reachable(market: Market, margin: object) -> float:
    wanted = _amount(margin, "margin of error")
    if market.alone(wanted).humans > MOST_PEOPLE:
        raise InputError(
            f"That margin would take over {MOST_PEOPLE:,} people. Ask for a wider one."
        )
    return wanted


def _affordable(market: Market, budget: object) -> float:
    funds, fewest = _amount(budget, "budget"), market.margins.fewest
    if funds < fewest * market.human_cost:
        raise InputError(
            f"This model needs at least {fewest:,} people, who cost "
            f"{money(fewest * market.human_cost)}. Raise the budget to that or more."
        )
    if funds > MOST_PEOPLE * market.human_cost:
        raise InputError(f"That budget buys over {MOST_PEOPLE:,} people. Check it and the costs.")
    return funds
