"""A study's individual utilities, from the humans alone and with their twins."""

from collections.abc import Iterable
from copy import copy

import numpy as np
import pandas as pd

from gai_core.analysis import Result
from gai_core.caching import cached_property
from gai_core.engine.arrays import Floats, Integers, Progress, group_starts, no_progress
from gai_core.engine.hierarchy import Draws, Predictors, modes, sample
from gai_core.engine.people import REAL
from gai_core.errors import InputError
from gai_core.individual.market import Market, filled_out
from gai_core.individual.tasks import Tasks
from gai_core.individual.traits import traits_of

ALONE, WITH_TWINS = "primary", "twins"
FEWEST_PEOPLE, _FEWEST_TASKS, _MOST_TERMS = 10, 2, 120
MOST_AI_ONLY = 3000


def why_not(result: Result) -> str:
    """Why this study cannot have individual utilities, or ""."""
    study, design = result.settled, result.design
    if not study.traits.in_tasks:
        return "Individual utilities are for a choice conjoint or a MaxDiff."
    if study.respondent is None:
        return "Individual utilities need the column that says which respondent made each choice."
    sample, first = design.sample, design.units.rows[:, 0]
    tasks = np.unique(np.stack([sample.respondent, first])[:, sample.answered], axis=1)[0]
    if (np.bincount(tasks) >= _FEWEST_TASKS).sum() < FEWEST_PEOPLE:
        return (
            f"Individual utilities need {FEWEST_PEOPLE} people who each answered two or more tasks."
        )
    if len(design.terms) > _MOST_TERMS:
        return f"Individual utilities are for models of up to {_MOST_TERMS} terms."
    return ""


class Individuals:
    """`humans` and `ai_only` number respondents, and `left_out` counts the humans taken out.

    Each method is fitted when it is first asked for. Findings quote the last of `methods`.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        result: Result,
        traits: Iterable[str],
        progress: Progress = no_progress,
    ) -> None:
        if reason := why_not(result):
            raise InputError(reason)
        self.result, self.seed, design = result, result.study.seed, result.design
        self.tasks, self.traits = Tasks.of(design), traits_of(frame, result, traits)
        who, self.progress, self.left_out = design.sample.respondent, progress, 0
        self.ids = frame[result.settled.respondent].iloc[
            design.units.rows.max(axis=1)[group_starts(who)]
        ]
        self.units = self.tasks.human_units
        self.humans = np.unique(who[self.units])
        others = (
            np.setdiff1d(who, self.humans) if design.sample.ai.prediction is not None else who[:0]
        )
        self.unused = max(len(others) - MOST_AI_ONLY, 0)
        self.ai_only = np.sort(np.random.default_rng(self.seed).permutation(others)[:MOST_AI_ONLY])
        self.methods = (ALONE,) if design.sample.ai.prediction is None else (ALONE, WITH_TWINS)
        self._draws: dict[str, Draws] = {}
        self._markets: dict[str, Market] = {}

    @property
    def lead(self) -> str:
        return self.methods[-1]

    def without(self, people: Integers) -> "Individuals":
        fewer, who = copy(self), self.result.design.sample.respondent
        fewer.units, fewer.left_out = self.units[~np.isin(who[self.units], people)], len(people)
        fewer.humans, fewer._draws, fewer._markets = np.setdiff1d(self.humans, people), {}, {}
        if len(fewer.humans) < FEWEST_PEOPLE:
            raise InputError(
                f"Fewer than {FEWEST_PEOPLE} people answered clearly better than chance, so the "
                'others cannot be left out (the setting "decisions.drop_random").'
            )
        return fewer

    def predictors(self, method: str) -> Predictors:
        """For every respondent."""
        return self._with_weights if method == ALONE else self._with_twins

    def draws(self, method: str) -> Draws:
        if method not in self._draws:
            choices = self.tasks.of_humans(self.units)
            predictors = self.predictors(method).take(self.humans)
            self._draws[method] = sample(
                choices,
                predictors,
                self.seed,
                self.telling("Fitting each person's utilities", method),
            )
        return self._draws[method]

    def telling(self, doing: str, method: str) -> Progress:
        doing += ", with the AI" if method == WITH_TWINS else ""
        return lambda done, remark: self.progress(done, f"{doing}. {remark}".removesuffix(". "))

    def market(self, method: str) -> Market:
        if method not in self._markets:
            self._markets[method] = self._market(method)
        return self._markets[method]

    def means(self, method: str) -> Floats:
        """Each human's coefficients (N, d)."""
        return (self.tasks.root @ self.draws(method).beta.mean(axis=0, dtype=float)).T

    def weights(self, whose: str) -> Floats:
        """Every respondent's mean weight as a human, or as one of everyone."""
        sample = self.result.design.sample
        counts = sample.answered if whose == "human" else np.ones(len(sample.y))
        weights = getattr(self.result.estimator.first.weighting, whose)
        return np.bincount(sample.respondent, weights) / np.bincount(
            sample.respondent, counts
        ).clip(1)

    def _market(self, method: str) -> Market:
        draws = self.draws(method)
        rng = np.random.default_rng([self.seed, 1])
        root = self.tasks.root.astype(REAL)
        alone = self.weights("human")[self.humans]
        bootstrap = _bootstrap_weights(len(draws.beta), len(self.humans), rng)
        if method == ALONE or not len(self.ai_only):
            return Market.of(self.humans, root @ draws.beta, alone, bootstrap)
        predictors, people = self.predictors(method), np.append(self.humans, self.ai_only)
        usual = self.weights("everyone")[people]
        # A human stands for themselves, and with the rest of their weight for AI-only people.
        rest = np.maximum(alone - usual[: len(self.humans)], 1e-9 * alone)
        others = filled_out(
            draws,
            predictors.take(self.humans),
            predictors.take(self.ai_only),
            rest * bootstrap,
            rng,
        )
        usual[len(self.humans) :] *= 1 + self.unused / len(self.ai_only)
        bootstrap = np.hstack(
            [bootstrap, _bootstrap_weights(len(draws.beta), len(self.ai_only), rng)]
        )
        return Market.of(
            people, root @ np.concatenate([draws.beta, others], axis=2), usual, bootstrap
        )

    @cached_property
    def _with_weights(self) -> Predictors:
        """Weights and chances count as traits. Otherwise the people who weigh most would be shrunk
        towards the unweighted average, which undoes part of the weighting."""
        predictors, sample = self.traits.predictors, self.result.design.sample
        for by_unit in (sample.weights, self.result.estimator.first.chances):
            if by_unit is not None:
                own = np.bincount(sample.respondent, by_unit) / np.bincount(sample.respondent)
                predictors = predictors.adding(np.log(own.clip(1e-3 * own.mean())))
        return predictors

    @cached_property
    def _with_twins(self) -> Predictors:
        """The twins' utilities are centred over everyone, and scaled so that c's prior suits any AI."""
        predictors, people = self._with_weights, np.union1d(self.humans, self.ai_only)
        twins = np.zeros((len(self.tasks.terms), predictors.traits.shape[1]))
        if found := self.tasks.of_twins(people):
            own = modes(found[0])[0]
            own -= own.mean(axis=1, keepdims=True)
            twins[:, people[found[1]]] = own / max(own.std(), 1e-3)
        return Predictors(predictors.traits, predictors.source, twins)


def _bootstrap_weights(draws: int, people: int, rng: np.random.Generator) -> Floats:
    """A Bayesian bootstrap's weights, which average one for each person so as to add no noise."""
    bootstrap = rng.standard_exponential((draws, people))
    return bootstrap / bootstrap.mean(axis=0)
