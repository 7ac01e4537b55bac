"""Figures for a market of people whose utilities are known as draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, ndtri

from gai_core.engine.arrays import Flags, Floats, Integers
from gai_core.engine.hierarchy import Draws, Predictors
from gai_core.engine.people import REAL
from gai_core.insights.decisions.intervals import Interval

_DRAWS_AT_ONCE = 25
_TIE = 1e-4


@dataclass(frozen=True, eq=False)
class Market:
    """S draws of P `people`'s coefficients, `beta` (S, d, P), with `weights` (S, P) that add up to one.

    The weights are the survey's, `usual` (P,), times a Bayesian bootstrap's. So a figure's draws
    vary with who happened to be sampled, as well as with what is unknown about them.
    """

    people: Integers
    beta: Floats
    weights: Floats
    usual: Floats

    @classmethod
    def of(cls, people: Integers, beta: Floats, usual: Floats, bootstrap: Floats) -> "Market":
        weights = usual * bootstrap
        return cls(people, beta, weights / weights.sum(axis=1, keepdims=True), usual / usual.sum())

    def among(self, wanted: Flags) -> "Market":
        usual, weights = self.usual[wanted], self.weights[:, wanted]
        weights = weights / weights.sum(axis=1, keepdims=True)
        return replace(
            self,
            people=self.people[wanted],
            beta=self.beta[..., wanted],
            weights=weights,
            usual=usual / usual.sum(),
        )

    def average(self, rows: Floats, figure: Callable[[Floats], Floats]) -> Floats:
        """Draws (S, m) of the mean of a `figure` (S, m, P) of the utilities (S, k, P) of `rows` (k, d)."""
        found = []
        for start in range(0, len(self.beta), _DRAWS_AT_ONCE):
            own = slice(start, start + _DRAWS_AT_ONCE)
            values = figure(rows.astype(REAL) @ self.beta[own])
            found.append((values @ self.weights[own, :, None].astype(REAL))[..., 0])
        return np.concatenate(found).astype(float)

    def shares(self, rows: Floats, rule: str = "preference") -> Floats:
        return self.average(rows, lambda utility: chances(utility, rule))

    def sweep(self, offers: Floats, rivals: Floats, rule: str) -> Floats:
        """Draws (S, m) of the share that each of the `offers` (m, d) would take from the `rivals`."""

        def share(utility: Floats) -> Floats:
            own, others = utility[:, : len(offers)], utility[:, len(offers) :]
            best = others.max(axis=1, keepdims=True)
            scores = _scores(others - best, rule).sum(axis=1, keepdims=True)
            if rule == "preference":
                return expit(own - best - np.log(scores))
            return np.where(np.abs(own - best) <= _TIE, 1 / (1 + scores), own > best)

        return self.average(np.vstack([offers, rivals]), share)


def chances(utility: Floats, rule: str = "preference") -> Floats:
    """Of each option, along the last axis but one. Under first choice, tied options share a person."""
    scores = _scores(utility - utility.max(axis=-2, keepdims=True), rule)
    return scores / scores.sum(axis=-2, keepdims=True)


def _scores(behind: Floats, rule: str) -> Floats:
    return np.exp(behind) if rule == "preference" else (behind >= -_TIE).astype(REAL)


def filled_out(
    draws: Draws, humans: Predictors, others: Predictors, weights: Floats, rng: np.random.Generator
) -> Floats:
    """Draws (S, d, M) for people with no human answers, given the humans' `weights` (S, N).

    Each has the utilities that their twin and traits predict, plus some human's gap from their own
    prediction. So with a useless twin they are copies of the humans, whatever shape tastes have.
    """
    count = others.traits.shape[1]
    found = np.empty((*draws.beta.shape[:2], count), REAL)
    for at, (beta, effects, c) in enumerate(zip(draws.beta, draws.effects, draws.c, strict=True)):
        evenly = (rng.permutation(count) + rng.random()) / count
        donors = np.searchsorted(weights[at].cumsum() / weights[at].sum(), evenly).clip(
            max=beta.shape[1] - 1
        )
        found[at] = others.at(effects, c) + (beta - humans.at(effects, c))[:, donors]
    return found


def summary(draws: Floats, confidence: float, *, is_share: bool = False) -> Interval:
    """The mean of draws (S, m), with a normal interval, which few draws give more steadily than
    their quantiles. A share's is worked out in log-odds."""
    value, margin = draws.mean(axis=0), ndtri((1 + confidence) / 2) * draws.std(axis=0, ddof=1)
    if not is_share:
        return Interval(value, value - margin, value + margin)
    inside = value.clip(1e-6, 1 - 1e-6)
    margin = margin / (inside * (1 - inside))
    low, high = expit(logit(inside) - margin), expit(logit(inside) + margin)
    return Interval(value, np.minimum(low, value), np.maximum(high, value))


def clearly_above(draws: Floats, confidence: float) -> Flags:
    """Whether each figure (S, m) is clearly above each other (m, m), each pair at the study's level."""
    gaps = draws[:, :, None] - draws[:, None]
    return gaps.mean(axis=0) > ndtri((1 + confidence) / 2) * gaps.std(axis=0, ddof=1) + 1e-7
