"""How well the utilities predict held-out tasks, and who answered no better than chance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gai_core.engine.arrays import Flags, Floats, Integers, group_starts
from gai_core.engine.hierarchy import posterior_means, sample
from gai_core.engine.people import Choices
from gai_core.engine.solver import ROUGH, Loss, solve
from gai_core.individual.fit import ALONE, Individuals
from gai_core.individual.market import chances
from gai_core.insights.decisions.observed import clustered_share

WHOLE_MARKET = "whole market"
_HELD_OUT = 4
_RANDOM_ANSWERERS, _CUT_OFF, _GROUPS = 1000, 0.95, 4


def predicted(X: Floats, shown: Flags, beta: Floats, person: Integers) -> Floats:
    """The chances (n, k) in each task, averaged over draws (S, d, N) of its person's utilities."""
    total, hidden = np.zeros(shown.shape[::-1]), np.where(shown, 0, -np.inf).T
    for draw in beta:
        total += chances(np.einsum("nkd,dn->kn", X, draw[:, person]) + hidden)
    return total.T / len(beta)


@dataclass(frozen=True)
class HoldOut:
    """Each model's `chances` (n, k) in the held-out choices `y`, by `person` (n,) with a `weight`."""

    chances: dict[str, Floats]
    y: Floats
    shown: Flags
    person: Integers
    weight: Floats

    @classmethod
    def of(cls, fit: Individuals) -> "HoldOut":
        """A random quarter of each person's tasks, and every model fitted to the rest."""
        design, units = fit.result.design, fit.units
        answers = design.sample
        person = np.searchsorted(fit.humans, answers.respondent[units])
        starts = group_starts(design.units.rows[units].max(axis=1))
        uniform = pd.Series(np.random.default_rng([fit.seed, 2]).random(len(starts))).groupby(
            person[starts]
        )
        count = uniform.transform("size")
        is_held = (uniform.rank() <= np.minimum((count // _HELD_OUT).clip(1), count - 1)).to_numpy()
        is_trained = ~np.repeat(is_held, np.diff(starts, append=len(units)))
        # Of a task's successive choices, the first is scored.
        rest, held, who = units[is_trained], units[starts[is_held]], person[starts[is_held]]
        model, weight = answers.answer_model, fit.result.estimator.first.weighting.human
        trained = weight[rest] / weight[rest].mean()
        loss = Loss(trained, trained[:, None] * answers.y[rest])
        beta = solve(model.take(rest), loss, ridge=0.01, tolerance=ROUGH).beta
        found, shown = {WHOLE_MARKET: model.take(held).mean(beta)}, fit.tasks.offered[held]
        for method in fit.methods:
            predictors = fit.predictors(method).take(fit.humans)
            draws = sample(
                fit.tasks.of_humans(rest),
                predictors,
                fit.seed,
                fit.telling("Checking individual utilities on held-out tasks", method),
                extends=False,
            )
            found[method] = predicted(fit.tasks.X[held], shown, draws.beta, who)
        return cls(found, answers.y[held], shown, who, weight[held])

    def hit_rate(self, model: str, confidence: float) -> tuple[float, float, float]:
        top = self.chances[model] >= self.chances[model].max(axis=1, keepdims=True) - 1e-9
        hits, counts = (top * self.y).sum(axis=1) / top.sum(axis=1), self.weight > 0
        return clustered_share(hits[counts], self.person[counts], self.weight[counts], confidence)

    def log_likelihood(self, model: str) -> float:
        """Per task."""
        own = (self.y * np.log(self.chances[model].clip(1e-12))).sum(axis=1)
        return float(np.average(own, weights=self.weight))

    @property
    def chance(self) -> float:
        return float(np.average(1 / self.shown.sum(axis=1), weights=self.weight))


def rlh(fit: Individuals, method: str) -> Floats:
    """The geometric mean of the chances of each human's choices, at their own utilities."""
    return _rlh(fit.tasks.of_humans(fit.units), fit.draws(method).beta.mean(axis=0))


def _rlh(choices: Choices, beta: Floats) -> Floats:
    return np.exp(choices.log_likelihood(choices.utility(beta)) / choices.counts).astype(float)


def cut_offs(fit: Individuals) -> Floats:
    """For each human, the RLH that only 5% of random answerers beat, given about as many tasks.

    They answer the humans' own tasks, and are fitted as one more member of this sample would be.
    """
    draws, rng = fit.draws(ALONE), np.random.default_rng([fit.seed, 3])
    copies, people = -(-_RANDOM_ANSWERERS // len(fit.humans)), len(fit.humans)
    person = np.searchsorted(fit.humans, fit.result.design.sample.respondent[fit.units])
    units, y = np.tile(fit.units, copies), np.vstack([_at_random(fit, rng) for _ in range(copies)])
    person = (person + people * np.arange(copies)[:, None]).ravel()
    choices = Choices(fit.tasks.X[units], y, fit.tasks.offered[units], person)
    predictors = fit.predictors(ALONE).take(np.tile(fit.humans, copies))
    mean = predictors.at(draws.effects.mean(axis=0), 0) + np.zeros(choices.shape)
    found = _rlh(choices, posterior_means(choices, mean, draws.precision, rng))
    edges = np.unique(np.quantile(choices.counts, np.linspace(0, 1, _GROUPS + 1), method="lower"))
    group = np.searchsorted(edges, choices.counts)
    by_group = {each: np.quantile(found[group == each], _CUT_OFF) for each in set(group)}
    return np.array([by_group[each] for each in group[:people]])


def _at_random(fit: Individuals, rng: np.random.Generator) -> Floats:
    """Nobody, however careless, picks one item as both the best and the worst."""
    shown, units = fit.tasks.offered[fit.units], fit.result.design.units.take(fit.units)
    uniform = rng.random(shown.shape)
    if fit.result.design.study.worst:
        uniform = uniform[np.unique(units.rows.max(axis=1), return_inverse=True)[1]]
        uniform[units.part == 1] = 1 - uniform[units.part == 1]
    uniform = np.where(shown, uniform, -1)
    return 1.0 * (uniform == uniform.max(axis=1, keepdims=True))


def no_better_than_chance(fit: Individuals) -> Integers:
    return fit.humans[rlh(fit, ALONE) <= cut_offs(fit)]
