"""The five families. Each carries its mathematics, its traits and the words for its figures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gai_core.engine.arrays import Floats


@dataclass(frozen=True)
class Words:
    """`title` names the family in the app, and `scale` what an effect is measured on.

    `target` is what an effect changes, and takes the outcome's name. `ratio` names an effect's
    exponential, where that is how effects are told, and `ratio_of` says what it multiplies.
    """

    title: str
    scale: str
    target: str = ""
    verb: str = "are"
    ratio: str = ""
    ratio_of: str = "the odds"


@dataclass(frozen=True)
class Family:
    """`evaluate` maps theta (n, k) to the cumulant b(theta) (n,) and the `mean` (n, k).

    In a family `among_alternatives` a unit has several, whose means add up to one. They are either
    the rows of a task (`in_tasks`) or the categories of one answer. A `quadratic` family is solved
    in one step, and its effects are in the outcome's own unit.
    """

    name: str
    words: Words
    evaluate: Callable[[Floats], tuple[Floats, Floats]]
    mean: Callable[[Floats], Floats]
    variance: Callable[[Floats], Floats]
    lowest: float
    highest: float
    quadratic: bool = False
    among_alternatives: bool = False
    in_tasks: bool = False

    @property
    def by_category(self) -> bool:
        return self.among_alternatives and not self.in_tasks

    @property
    def is_share(self) -> bool:
        return self.highest == 1

    @property
    def is_yes_or_no(self) -> bool:
        return self.is_share and not self.among_alternatives

    @property
    def is_count(self) -> bool:
        return self.lowest == 0 and not self.is_share


def _linear(theta: Floats) -> tuple[Floats, Floats]:
    return theta[:, 0] ** 2 / 2, theta


def _chance(theta: Floats) -> Floats:
    odds = bounded_exp(theta)
    return np.divide(odds, 1 + odds, out=odds)


def _logistic(theta: Floats) -> tuple[Floats, Floats]:
    # In place, since fresh arrays cost a large study as much as the arithmetic.
    odds = bounded_exp(theta)
    total = 1 + odds
    odds /= total
    np.log(total, out=total)
    # The maximum only matters where the odds were capped.
    return np.maximum(total, theta, out=total)[:, 0], odds


def bounded_exp(theta: Floats) -> Floats:
    capped = np.minimum(theta, 300.0)
    return np.exp(capped, out=capped)


def _poisson(theta: Floats) -> tuple[Floats, Floats]:
    mean = bounded_exp(theta)
    return mean[:, 0], mean


def _softmax(theta: Floats) -> tuple[Floats, Floats]:
    top = theta.max(axis=1, keepdims=True)
    odds = np.exp(theta - top)
    total = odds.sum(axis=1, keepdims=True)
    return (top + np.log(total))[:, 0], odds / total


def _shares(theta: Floats) -> Floats:
    return _softmax(theta)[1]


def _bernoulli_variance(mean: Floats) -> Floats:
    return mean * (1 - mean)


# Among alternatives, `variance` is the diagonal alone. `Model.hessian` subtracts the rest.
CHOICE = Family(
    "choice",
    Words(
        "Choice among options (conjoint)", "log-odds of being chosen", "the odds of being chosen"
    ),
    *(_softmax, _shares, np.positive, 0, 1),
    among_alternatives=True,
    in_tasks=True,
)
LOGISTIC = Family(
    "logistic",
    Words(
        "Yes or no, such as buy or not (logistic)",
        "log-odds of yes",
        'the odds of "{}"',
        ratio="Odds ratio",
    ),
    *(_logistic, _chance, _bernoulli_variance, 0, 1),
)
LINEAR = Family(
    "linear",
    Words("A rating or amount (linear)", "average answer", "the average {}", "is"),
    *(_linear, np.positive, np.ones_like, -np.inf, np.inf),
    quadratic=True,
)
POISSON = Family(
    "poisson",
    Words(
        "A count (Poisson)",
        "log of the expected count",
        "the expected number of {}",
        "is",
        ratio="Rate ratio",
        ratio_of="the expected count",
    ),
    *(_poisson, bounded_exp, np.positive, 0, np.inf),
)
MULTINOMIAL = Family(
    "multinomial",
    Words(
        "One of several categories (multinomial)",
        "log-odds against the reference answer",
        ratio="Odds ratio",
    ),
    *(_softmax, _shares, np.positive, 0, 1),
    among_alternatives=True,
)

FAMILIES = {family.name: family for family in (CHOICE, LOGISTIC, LINEAR, POISSON, MULTINOMIAL)}
