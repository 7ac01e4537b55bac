"""A study as arrays. Units lie in runs by respondent."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gai_core.caching import cached_property
from gai_core.engine.arrays import (
    Flags,
    Floats,
    Integers,
    group_starts,
    side_by_side,
    take,
    take_if_given,
)
from gai_core.engine.model import Model


@dataclass(frozen=True)
class WideBlock:
    """Many columns that get one tuned penalty: an embedding, or the words of a text.

    `values` (r, p) is dense or sparse, and `rows` (n, k) points into it. Each column acts through
    each column of `context` (n, k, c). That is how a task's text can favour one alternative.
    """

    values: Any
    rows: Integers
    context: Floats

    def take(self, units: Integers) -> "WideBlock":
        return WideBlock(self.values, take(self.rows, units), take(self.context, units))


@dataclass(frozen=True)
class Features:
    """A learner's scaled inputs: `own` (n, k, q) per alternative, and `shared` (n, u) per unit."""

    own: Floats
    shared: Floats
    wide: tuple[WideBlock, ...] = ()

    @classmethod
    def empty(cls, n: int, k: int) -> "Features":
        return cls(np.zeros((n, k, 0), order="F"), np.zeros((n, 0), order="F"))

    @property
    def is_empty(self) -> bool:
        return not (self.own.shape[2] or self.shared.shape[1] or self.wide)

    def take(self, units: Integers) -> "Features":
        wide = tuple(block.take(units) for block in self.wide)
        return Features(take(self.own, units), take(self.shared, units), wide)

    def joined(self, other: "Features") -> "Features":
        own = side_by_side([self.own, other.own])
        return Features(own, side_by_side([self.shared, other.shared]), self.wide + other.wide)


@dataclass(frozen=True)
class AIOutput:
    """`prediction` (n, k) is the AI's version of the outcome, if any, filled in with a neutral
    value where it `declined` (n,). `features` hold all of its output, the prediction included:
    it gives the first `answer_columns` of their own columns."""

    features: Features
    prediction: Floats | None
    declined: Flags
    answer_columns: int = 0

    def take(self, units: Integers) -> "AIOutput":
        prediction = take_if_given(self.prediction, units)
        features, declined = self.features.take(units), self.declined[units]
        return replace(self, features=features, prediction=prediction, declined=declined)


@dataclass(frozen=True)
class Stages:
    """Each task is a run of `count` units: successive choices among its `whole` (n, k) alternatives.

    What is left to choose from depends on the earlier answers. So the human's `remaining` (n, k)
    alternatives serve their own answer's likelihood alone. Whatever is predicted, for humans and
    AI-only units alike, is predicted among the model's `shown`, which no human answer affects.
    """

    count: int
    whole: Flags
    remaining: Flags

    def take(self, units: Integers) -> "Stages":
        return Stages(self.count, take(self.whole, units), take(self.remaining, units))


@dataclass(frozen=True)
class Sample:
    """`y` (n, k) is zero where a unit is not `answered` (n,) by a human.

    `respondent` (n,) groups units for the variance, and `person` (n,) for the folds. They differ
    only when a respondent was drawn twice. `covariates.own` begins with the model's intercept or
    constants. `unscale` (d, d) turns coefficients of `model` into the columns' own units.
    `prior_shape` (d, d) is their covariance under shrinkage, up to a factor.
    """

    model: Model
    unscale: Floats
    y: Floats
    answered: Flags
    respondent: Integers
    person: Integers
    covariates: Features
    ai: AIOutput
    weights: Floats
    chances: Floats | None = None
    prior_shape: Floats | None = None
    stages: Stages | None = None

    def take(self, units: Integers) -> "Sample":
        return replace(
            self,
            model=self.model.take(units),
            y=take(self.y, units),
            answered=self.answered[units],
            respondent=self.respondent[units],
            person=self.person[units],
            covariates=self.covariates.take(units),
            ai=self.ai.take(units),
            weights=self.weights[units],
            chances=take_if_given(self.chances, units),
            stages=self.stages and self.stages.take(units),
        )

    def of_the_ai(self, doubt: float, only_others: bool) -> "Sample":
        """With the AI's answers in the place of the humans', perhaps on AI-only units alone.

        A share of `doubt` is spread evenly over each question's possible answers.
        """
        said = self.ai.prediction
        assert said is not None
        if self.model.family.is_share:
            said = (1 - doubt) * said + doubt * self.model.within_range(np.full(said.shape, 0.5))
        answered = ~self.ai.declined & ~(self.answered & only_others)
        y = np.asfortranarray(said * answered[:, None])
        return replace(self, y=y, answered=answered, chances=None, stages=None)

    @cached_property
    def human_units(self) -> Integers:
        return np.flatnonzero(self.answered)

    @cached_property
    def labelled(self) -> "Sample":
        """The units with a human answer, as a study that can be analysed or drawn from."""
        return self.take(self.human_units)

    @cached_property
    def humans(self) -> "Sample":
        """The units with a human answer, under the model of those answers."""
        own = self.labelled
        return own if own.stages is None else replace(own, model=own.answer_model)

    @property
    def answer_model(self) -> Model:
        """The model of `y`."""
        return replace(self.model, shown=self.stages.remaining) if self.stages else self.model

    @property
    def per_answer(self) -> int:
        """How many units make one answer."""
        return self.stages.count if self.stages else 1

    @property
    def is_comparable(self) -> Flags:
        """The units (n,) whose prediction is of the very choice that `y` answers."""
        if self.stages is None:
            return np.ones(len(self.y), dtype=bool)
        remaining = self.stages.remaining
        return np.asarray((remaining == self.model.shown).all(axis=1) & (remaining.sum(axis=1) > 1))

    @cached_property
    def respondents(self) -> int:
        return len(group_starts(self.respondent))

    @cached_property
    def labelled_whole(self) -> bool:
        """Whether respondents, not single answers, were picked. People may skip some questions."""
        of_a_human = (np.bincount(self.respondent, self.answered) > 0)[self.respondent]
        answered = self.answered[of_a_human].mean()
        return bool(
            answered >= 0.9 or (answered >= 0.6 and of_a_human[~self.answered].mean() < 0.15)
        )
