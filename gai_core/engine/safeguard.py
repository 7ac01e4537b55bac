"""The blend with human-only: use as much of the AI's signal as held-out people bear out."""

from dataclasses import dataclass

import numpy as np

from gai_core.engine.arrays import Flags, Floats, as_rows, take
from gai_core.engine.chances import picks
from gai_core.engine.model import Model
from gai_core.engine.sample import Sample
from gai_core.engine.variance import yardstick
from gai_core.engine.weighting import Weighting

# An AI whose answers run against people's is far likelier noise than one whose answers agree.
_DOUBT_IF_REVERSED = 8


@dataclass(frozen=True)
class Blend:
    """GAI's prediction is the model's own mean plus `share` times the `signal` (n, k).

    The variance is multiplied by `allowance`, since the share was picked on the same answers.
    `gauge` (d, d) puts the terms on the scale that it was picked by. `strays` counts the AI-only
    units that were left out, as their covariates are unlike any human's.
    """

    share: float
    signal: Floats
    allowance: float
    gauge: Floats
    strays: int

    @property
    def shift(self) -> Floats:
        return self.share * self.signal

    def size_of(self, covariance: Floats) -> float:
        return float(np.sum(self.gauge @ covariance * self.gauge))


def tuned_blend(sample: Sample, weighting: Weighting, signal: Floats, human_only: Floats) -> Blend:
    """`signal` (n, k) is what the AI's output adds to the covariates' cross-fitted prediction,
    and `human_only` (d,) is the fit to the human answers."""
    human, humans, usual = sample.human_units, sample.humans, _is_usual(sample)
    mean = sample.model.mean(human_only)
    signal = _within_reach(signal, take(signal, human))
    signal = beyond_covariates(sample.model, mean, signal, weighting.everyone * usual)
    signal *= usual[:, None]

    model, mean, weight = humans.model, take(mean, human), weighting.human[human]
    # A unit that was sure of a human answer has no variance for the AI to remove.
    stake = weight if humans.chances is None else weight * np.sqrt(1 - humans.chances)
    own = beyond_covariates(sample.labelled.model, mean, take(signal, human), weight)
    mean = model.mean(human_only) if sample.stages else mean
    error, offered = (
        model.summed_scores(stake[:, None] * each, picks(sample)[human])
        for each in (humans.y - mean, own)
    )
    hessian = model.hessian(mean, weight)
    scale = yardstick(error, hessian)
    answer = humans.ai.prediction
    is_reversed = answer is not None and (weight[:, None] * own * answer).sum() < 0
    share, allowance = _best_share(
        error @ scale, offered @ scale, _DOUBT_IF_REVERSED if is_reversed else 0
    )
    return Blend(share, signal, allowance, scale.T @ hessian, int((~usual).sum()))


def beyond_covariates(model: Model, mean: Floats, signal: Floats, weight: Floats) -> Floats:
    """The signal, less the part that a change in the model's coefficients could mimic."""
    pull = model.total_score(weight[:, None] * signal)
    return signal - model.response(mean, np.linalg.lstsq(model.hessian(mean, weight), pull)[0])


def _best_share(error: Floats, offered: Floats, doubt: float) -> tuple[float, float]:
    """The share of `offered` that takes most off `error` (both (G, d)), and the allowance for it."""
    agreement, size = (error * offered).sum(axis=1), (offered**2).sum(axis=1)
    if not (agreement.sum() > 0 and size.sum() > 1e-12):
        return 0.0, 1.0
    best = min(agreement.sum() / size.sum(), 1)
    # The variance that noise in the share adds. As the fit hides as much again, it counts twice.
    noise = ((agreement - best * size) ** 2).sum() / size.sum()
    share = float(np.clip((agreement.sum() - doubt * noise) / size.sum(), 0, 1))
    left = max(((error - share * offered) ** 2).sum(), 1e-12)
    return share, 1 + 2 * share * noise / left


def _reach(rows: Floats) -> tuple[Floats, Floats]:
    """The range of each column, and as much again on either side."""
    low, high = rows.min(axis=0), rows.max(axis=0)
    return 2 * low - high, 2 * high - low


def _within_reach(signal: Floats, of_humans: Floats) -> Floats:
    """No human could correct a signal far beyond theirs. Scaling keeps a task's sum at zero."""
    limit, size = 2 * np.abs(of_humans).max(), np.abs(signal).max(axis=1, keepdims=True)
    return signal * np.divide(limit, size, out=np.ones_like(size), where=size > limit)


def _is_usual(sample: Sample) -> Flags:
    """One mistyped covariate among the AI-only units would otherwise decide its term's correction."""
    X, (low, high) = sample.model.X, _reach(as_rows(sample.humans.model.X))
    return np.asarray(((low <= X) & (high >= X)).all(axis=(1, 2)))
