"""The five families, each given by its cumulant b and its mean function."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gai_core.engine.arrays import Floats


@dataclass(frozen=True)
class Family:
    """`evaluate` maps theta (n, k) to b(theta) (n,) and the mean (n, k)."""

    name: str
    evaluate: Callable[[Floats], tuple[Floats, Floats]]
    variance: Callable[[Floats], Floats]
    lowest: float
    highest: float
    among_alternatives: bool = False


def _linear(theta: Floats) -> tuple[Floats, Floats]:
    return theta[:, 0] ** 2 / 2, theta


def _logistic(theta: Floats) -> tuple[Floats, Floats]:
    # Written so that neither tail overflows.
    softplus = np.maximum(theta, 0) + np.log1p(np.exp(-np.abs(theta)))
    return softplus[:, 0], np.exp(theta - softplus)


def _poisson(theta: Floats) -> tuple[Floats, Floats]:
    mean = np.exp(np.minimum(theta, 300))
    return mean[:, 0], mean


def _softmax(theta: Floats) -> tuple[Floats, Floats]:
    top = theta.max(axis=1, keepdims=True)
    odds = np.exp(theta - top)
    total = odds.sum(axis=1, keepdims=True)
    return (top + np.log(total))[:, 0], odds / total


def _bernoulli_variance(mean: Floats) -> Floats:
    return mean * (1 - mean)


LINEAR = Family("linear", _linear, np.ones_like, -np.inf, np.inf)
LOGISTIC = Family("logistic", _logistic, _bernoulli_variance, 0, 1)
POISSON = Family("poisson", _poisson, np.positive, 0, np.inf)
# The diagonal of the variance; `Model.hessian` subtracts the rest.
CHOICE = Family("choice", _softmax, np.positive, 0, 1, among_alternatives=True)
MULTINOMIAL = replace(CHOICE, name="multinomial")

FAMILIES = {family.name: family for family in (LINEAR, LOGISTIC, POISSON, CHOICE, MULTINOMIAL)}
