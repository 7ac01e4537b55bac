"""One sample under one split into folds. What the methods share is worked out once, when needed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gai_core.caching import cached_property
from gai_core.engine.arrays import Floats, Integers, Progress, no_progress, take
from gai_core.engine.chances import estimate_chances
from gai_core.engine.crossfit import LEARNERS, Predictions, cross_fit
from gai_core.engine.fit import Fit
from gai_core.engine.folds import assign_folds
from gai_core.engine.safeguard import Blend, tuned_blend
from gai_core.engine.sample import Sample
from gai_core.engine.selection import CANDIDATES
from gai_core.engine.solver import ROUGH, Loss, NoEstimate, NoMinimum, solve
from gai_core.engine.stages import unfolded
from gai_core.engine.variance import meat, sandwich, small_sample_factor
from gai_core.engine.weighting import Weighting

NO_PREDICTION = (
    "That takes the AI's own answer to the question (a label, a number or a probability), "
    "and no such column was chosen."
)
_PILOT_PENALTY = 1.0

Recipe = Callable[["Split"], Fit]
Scaled = tuple[Floats, Floats]
"""Coefficients (d,) and their covariance (d, d), on scaled columns."""


@dataclass(frozen=True)
class Options:
    learner: str = "auto"
    labelling: str = "random"
    folds: int = 5
    seed: int = 0
    repeats: int = 1
    safeguard: bool = True

    @property
    def learns_chances(self) -> bool:
        """The prediction then also guards against wrong chances, so it must not be blended away."""
        return self.labelling in ("estimated", "panel")

    @property
    def blends(self) -> bool:
        return self.safeguard and not self.learns_chances


class Split:
    """One `sample`, under the split into folds with this `number`."""

    def __init__(self, sample: Sample, options: Options, number: int = 0) -> None:
        self.sample, self.options, self.number = sample, options, number
        self.progress: Progress = no_progress
        self._fits: dict[Recipe, Fit] = {}
        self._baseline: Floats | None = None

    def fit(self, recipe: Recipe) -> Fit:
        """A method's estimates, or the reason why it has none."""
        if recipe not in self._fits:
            d = len(self.sample.unscale)
            try:
                self._fits[recipe] = recipe(self)
            except NoMinimum as failure:
                blame = np.abs(failure.direction)
                culprits = tuple(np.flatnonzero(blame > blame.max() / 2).tolist())
                self._fits[recipe] = Fit.failed(d, str(failure), culprits)
            except NoEstimate as failure:
                self._fits[recipe] = Fit.failed(d, str(failure))
        return self._fits[recipe]

    def share_human_work(self, other: "Split") -> None:
        """Take over what is done already by a split that differs only in the AI's output."""
        if not self.options.learns_chances:
            blind = ("fold", "weighting", "human_loss", "pilot", "at_pilot", "human_only")
            vars(self).update({name: vars(other)[name] for name in blind if name in vars(other)})
            self._baseline = other._baseline

    def borrow_predictions(self, whole: "Split", places: tuple[Integers, ...]) -> None:
        """Use the learner of a larger study, in which this one's answers lie at these `places`."""
        vars(self)["predictions"] = Predictions(np.asfortranarray(whole.predictions.g[places]))
        self._baseline = None if whole._baseline is None else whole._baseline[places]

    @cached_property
    def fold(self) -> Integers:
        rng = np.random.default_rng([self.options.seed, self.number])
        return assign_folds(self.sample.person, self.sample.answered, self.options.folds, rng)

    @cached_property
    def predictions(self) -> Predictions:
        sample, options = self.sample, self.options
        if options.learner == "as_is":
            return Predictions(self.ai_prediction)
        learner = None if options.learner == "select" else LEARNERS[options.learner]
        lacking = options.blends and self._baseline is None
        found = cross_fit(
            sample, self.fold, learner, options.seed, self.progress, with_baseline=lacking
        )
        self._baseline = found.baseline if lacking else self._baseline
        return found

    @property
    def as_learnt(self) -> Options:
        """The options, with the learner that won in the most folds in place of the selection."""
        if (losses := self.predictions.losses) is None:
            return self.options
        return replace(
            self.options, learner=list(CANDIDATES)[np.bincount(losses.argmin(axis=1)).argmax()]
        )

    @property
    def is_quick(self) -> bool:
        """Whether refitting the learner many times costs little."""
        is_simple = self.options.learner in ("auto", "ridge", "as_is")
        return is_simple and not self.sample.ai.features.wide

    @property
    def signal(self) -> Floats:
        """What the AI's output adds (n, k) to the cross-fitted prediction from the covariates."""
        g = self.predictions.g
        if self._baseline is None:
            # The AI's answer as it is has no noise of fitting for a baseline to cancel.
            return g - self.sample.model.mean(self.human_only[0])
        return g - self._baseline

    @property
    def ai_prediction(self) -> Floats:
        ai = self.sample.ai
        if ai.prediction is None:
            raise NoEstimate(NO_PREDICTION)
        if self.sample.stages is None:
            return ai.prediction
        # Even odds at every stage that the AI left out would add up to much noise.
        return np.where(ai.declined[:, None], self.at_pilot[1], ai.prediction)

    @cached_property
    def chances(self) -> Floats | None:
        """Each unit's chance of a human answer (n,), or None when all had the same."""
        if self.options.learns_chances and not self.sample.answered.all():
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
    def at_pilot(self) -> tuple[Floats, Floats]:
        return self.sample.model.evaluate(self.pilot)

    @cached_property
    def human_only(self) -> Scaled:
        return self.solved(self.sample.humans, self.human_loss)

    @cached_property
    def proposed_blend(self) -> Blend | None:
        """None where the safeguard is off or ruled out, or has no human-only fit to fall back on."""
        if not self.options.blends:
            return None
        try:
            beta, _ = self.human_only
        except NoEstimate:
            return None
        return tuned_blend(self.sample, self.weighting, self.signal, beta)

    @cached_property
    def safeguarded(self) -> tuple[Blend | None, Scaled | None]:
        """The blend that is used, and its fit. One that fails to beat human-only is set aside."""
        if (blend := self.proposed_blend) is None:
            return None, None
        if blend.share:
            with suppress(NoMinimum):
                beta, covariance = self._blended(blend)
                if blend.size_of(covariance) < blend.size_of(self.human_only[1]):
                    return blend, (beta, covariance)
        return replace(blend, share=0.0, allowance=1.0), self.human_only

    def _blended(self, blend: Blend) -> Scaled:
        """The shift sums to nothing over all the units, so the solving needs the humans alone."""
        sample, human, weighting = self.sample, self.sample.human_units, self.weighting
        weight, adjusted = weighting.human[human], sample.humans.y - take(blend.shift, human)
        loss = Loss(weight, weight[:, None] * adjusted)
        solution = solve(sample.humans.model, loss, start=self.human_only[0])
        residual = -weighting.everyone[:, None] * blend.shift
        residual[human] += loss.residual(solution.mean)
        filling = meat(sample, residual, residual, weighting.fixed_counts)
        factor = small_sample_factor(sample.humans) * blend.allowance
        return solution.beta, factor * sandwich(solution.hessian, filling)

    @property
    def blend(self) -> Blend | None:
        return self.safeguarded[0]

    @cached_property
    def gai_loss(self) -> Loss:
        if self.blend:
            return self.weighting.blended(self.sample.y, self.blend.shift)
        return self.weighting.gai(self.sample.y, self.predictions.g)

    def solved(self, sample: Sample, loss: Loss, scored: Loss | None = None) -> Scaled:
        """The loss's minimum, with the sandwich of its own scores or of those of `scored`."""
        correction = small_sample_factor(self.sample.humans)
        sample, loss = unfolded(sample, loss)
        known = self.at_pilot if sample is self.sample else None
        solution = solve(sample.model, loss, start=self.pilot, at_start=known)
        residual = (scored or loss).residual(solution.mean)
        filling = meat(sample, residual, residual, self.weighting.fixed_counts)
        hessian = sample.model.hessian(solution.mean, scored.weight) if scored else solution.hessian
        return solution.beta, correction * sandwich(hessian, filling)

    def unscaled(self, fit: Scaled) -> Fit:
        (beta, covariance), unscale = fit, self.sample.unscale
        df = self.sample.humans.respondents - 1
        return Fit(unscale @ beta, unscale @ covariance @ unscale.T, df)
