"""The methods, on one split into folds. What they share is worked out once, when first needed."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from gai_core.engine.arrays import Floats, Integers, Progress, no_progress
from gai_core.engine.chances import estimate_chances
from gai_core.engine.crossfit import Predictions, cross_fit
from gai_core.engine.families import CHOICE, LINEAR
from gai_core.engine.fit import Fit
from gai_core.engine.folds import assign_folds
from gai_core.engine.learners import LEARNERS, RIDGE_PENALTY, ridge
from gai_core.engine.sample import Sample
from gai_core.engine.solver import ROUGH, Loss, NoEstimate, NoMinimum, solve
from gai_core.engine.stabilise import FEWEST_SLOPES, Pattern, stabilise
from gai_core.engine.variance import meat, sandwich, small_sample_factor
from gai_core.engine.weighting import Weighting

HUMAN_ONLY = ("primary", "primary_stabilised")
NO_AI_ONLY_UNITS = "Every row has a human answer, so there are no AI-only answers to add."
NO_PREDICTION = (
    "That takes the AI's own answer to the question (a label, a number or a probability), "
    "and no such column was chosen."
)
_LEARNED_CHANCES = ("estimated", "panel")
_PILOT_PENALTY = 1.0
_CLIPPED_PENALTY = 20.0


@dataclass(frozen=True)
class Options:
    learner: str = "ridge"
    labelling: str = "random"
    folds: int = 5
    seed: int = 0
    repeats: int = 1


class Split:
    """Every method on one `sample`, under the split into folds with this `number`."""

    def __init__(self, sample: Sample, options: Options, number: int = 0) -> None:
        self.sample, self.options, self.number = sample, options, number
        self.progress: Progress = no_progress
        self._fits: dict[str, Fit] = {}

    def fit(self, method: str) -> Fit:
        """A method's estimates, or the reason why it has none."""
        if method not in self._fits:
            d = len(self.sample.unscale)
            try:
                if method not in HUMAN_ONLY and self.sample.answered.all():
                    raise NoEstimate(NO_AI_ONLY_UNITS)
                self._fits[method] = _METHODS[method](self)
            except NoMinimum as failure:
                blame = np.abs(failure.direction)
                culprits = tuple(np.flatnonzero(blame > blame.max() / 2).tolist())
                self._fits[method] = Fit.failed(d, str(failure), culprits)
            except NoEstimate as failure:
                self._fits[method] = Fit.failed(d, str(failure))
        return self._fits[method]

    @cached_property
    def fold(self) -> Integers:
        rng = np.random.default_rng([self.options.seed, self.number])
        return assign_folds(self.sample.person, self.sample.answered, self.options.folds, rng)

    @cached_property
    def predictions(self) -> Predictions:
        name = self.options.learner
        if name == "as_is":
            return Predictions(self.ai_prediction)
        learner = None if name == "select" else LEARNERS[name]
        return cross_fit(self.sample, self.fold, learner, self.options.seed, self.progress)

    @property
    def ai_prediction(self) -> Floats:
        if self.sample.ai.prediction is None:
            raise NoEstimate(NO_PREDICTION)
        return self.sample.ai.prediction

    @cached_property
    def chances(self) -> Floats | None:
        """Each unit's chance of a human answer (n,), or None when all had the same."""
        if self.options.labelling in _LEARNED_CHANCES and not self.sample.answered.all():
            return estimate_chances(self.sample, self.fold)
        return self.sample.chances

    @cached_property
    def weighting(self) -> Weighting:
        if self.chances is None:
            return Weighting.at_random(self.sample)
        if self.options.labelling == "panel":
            return Weighting.panel_to_market(self.sample, self.chances)
        return Weighting.by_chances(self.sample, self.chances)

    @cached_property
    def human_loss(self) -> Loss:
        """The human-only loss, on `sample.humans`."""
        weight = self.weighting.human[self.sample.human_units]
        weight = weight / weight.mean()
        return Loss(weight, weight[:, None] * self.sample.humans.y)

    @cached_property
    def pilot(self) -> Floats:
        """A lightly penalised human-only fit on scaled columns, which always exists."""
        model = self.sample.humans.model
        return solve(model, self.human_loss, ridge=_PILOT_PENALTY, tolerance=ROUGH).beta

    @cached_property
    def gai_loss(self) -> Loss:
        return self.weighting.gai(self.sample.y, self.predictions.g)

    @cached_property
    def reliance(self) -> float:
        """The lambda in [0, 1] at which PPI's variance has the least trace."""
        sample, weighting, f = self.sample, self.weighting, self.ai_prediction
        mean = sample.model.mean(self.pilot)
        bread = np.linalg.pinv(sample.model.hessian(mean, weighting.everyone), hermitian=True)
        human = weighting.human[:, None] * (mean - sample.y)
        shift = (weighting.ai_only - weighting.human)[:, None] * (mean - f)
        spread, overlap = (
            np.sum(bread @ bread * meat(sample, shift, other, weighting.fixed_counts))
            for other in (shift, human)
        )
        return float(np.clip(-overlap / spread, 0, 1)) if spread > 0 else 0.0

    def primary(self) -> Fit:
        return self._solved(self.sample.humans, self.human_loss)

    def naive(self) -> Fit:
        sample = self.sample
        answers = np.where(sample.answered[:, None], sample.y, self.ai_prediction)
        weight = sample.weights * (sample.answered | ~sample.ai.declined)
        return self._solved(sample, Loss(weight, weight[:, None] * answers))

    def ppi(self, reliance: float = 1.0) -> Fit:
        loss = self.weighting.ppi(self.sample.y, self.ai_prediction, reliance)
        return self._solved(self.sample, loss)

    def ppi_tuned(self) -> Fit:
        return self.ppi(self.reliance)

    def gai(self) -> Fit:
        return self._solved(self.sample, self.gai_loss)

    def gai_clipped(self) -> Fit:
        """The paper's conjoint recipe: a clipped target, with intervals from the unclipped score."""
        sample, weighting = self.sample, self.weighting
        # In a conjoint, the paper penalises unscaled differences of dummies, of variance near 1/2.
        is_choice = sample.model.family.name == CHOICE.name
        learner = partial(ridge, penalty=_CLIPPED_PENALTY * (2 if is_choice else 1))
        g = cross_fit(sample, self.fold, learner, self.options.seed).g
        unclipped = weighting.gai(sample.y, g)
        weight = np.where(unclipped.weight > 0, unclipped.weight, weighting.human)
        target: Floats = unclipped.target / weight[:, None]
        target = sample.model.within_range(
            target.clip(sample.humans.y.min(), sample.humans.y.max())
        )
        return self._solved(sample, Loss(weight, weight[:, None] * target), scored=unclipped)

    def gai_stabilised(self) -> Fit:
        if self.sample.model.slopes.sum() < FEWEST_SLOPES:
            return self.fit("gai")
        sample, prediction = self.sample, self.sample.ai.prediction
        pattern = None if prediction is None else Pattern.of(sample, prediction)
        return self._stabilised(sample, self.gai_loss, pattern)

    def primary_stabilised(self) -> Fit:
        if self.sample.model.slopes.sum() < FEWEST_SLOPES:
            return self.fit("primary")
        return self._stabilised(self.sample.humans, self.human_loss, None)

    def _solved(self, sample: Sample, loss: Loss, scored: Loss | None = None) -> Fit:
        correction = small_sample_factor(self.sample.humans)
        solution = solve(sample.model, loss, start=self.pilot)
        residual = (scored or loss).residual(solution.mean)
        filling = meat(sample, residual, residual, self.weighting.fixed_counts)
        hessian = sample.model.hessian(solution.mean, scored.weight) if scored else solution.hessian
        return self._unscaled(solution.beta, correction * sandwich(hessian, filling))

    def _stabilised(self, sample: Sample, loss: Loss, pattern: Pattern | None) -> Fit:
        humans = self.sample.humans
        linear = sample.model.family.name == LINEAR.name
        beta, covariance = stabilise(
            sample,
            loss,
            solve(
                humans.model,
                self.human_loss,
                ridge=RIDGE_PENALTY,
                start=self.pilot,
                tolerance=ROUGH,
            ).beta,
            pattern,
            unit=float(humans.y.std() or 1) if linear else 1.0,
            correction=small_sample_factor(humans),
            centred=self.weighting.fixed_counts,
        )
        return self._unscaled(beta, covariance)

    def _unscaled(self, beta: Floats, covariance: Floats) -> Fit:
        unscale = self.sample.unscale
        df = self.sample.humans.respondents - 1
        return Fit(unscale @ beta, unscale @ covariance @ unscale.T, df)


_METHODS = {
    "primary": Split.primary,
    "naive": Split.naive,
    "ppi": Split.ppi,
    "ppi++": Split.ppi_tuned,
    "gai": Split.gai,
    "gai_stabilised": Split.gai_stabilised,
    "primary_stabilised": Split.primary_stabilised,
    "gai_clipped": Split.gai_clipped,
}


class Estimator:
    """Every method on one sample, pooled over `options.repeats` splits into folds."""

    def __init__(self, sample: Sample, options: Options) -> None:
        self.sample, self.options = sample, options
        self.splits = [Split(sample, options, number) for number in range(options.repeats)]

    @property
    def first(self) -> Split:
        return self.splits[0]

    def fit(self, method: str, progress: Progress = no_progress) -> Fit:
        uses_folds = method.startswith("gai") or self.options.labelling in _LEARNED_CHANCES
        splits = self.splits if uses_folds else [self.first]
        fits = []
        for split in splits:
            split.progress = partial(_part_of, progress, split.number, len(splits))
            try:
                fits.append(split.fit(method))
            finally:
                split.progress = no_progress
        return fits[0] if len(fits) == 1 else Fit.pooled(fits)


def _part_of(progress: Progress, part: int, parts: int, done: float, doing: str) -> None:
    progress((part + done) / parts, doing)
