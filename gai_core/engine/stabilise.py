"""Shrinkage whose strength the data decide."""

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.engine.sample import Sample
from gai_core.engine.solver import Loss
from gai_core.engine.variance import respondent_scores

FEWEST_SLOPES = 3
_ROUNDS = 5
_SPREADS = np.geomspace(0.02, 3, 30)
# Half-Cauchy(0.5), times the spacing of a logarithmic grid.
_LOG_PRIOR = np.log(_SPREADS / (1 + (_SPREADS / 0.5) ** 2))
_PATTERN_SPREAD = 0.3


def stabilise(
    sample: Sample,
    loss: Loss,
    pilot: Floats,
    pattern: Floats | None,
    *,
    unit: float,
    correction: float,
    centred: bool,
) -> tuple[Floats, Floats]:
    """The posterior mean (d,) and covariance (d, d) on scaled columns.

    `pattern` (d,) is the fit to the AI's answers alone, and `unit` the scale of the outcome.
    """
    model, beta = sample.model, pilot
    slopes, d = model.slopes, len(pilot)
    lean = np.zeros(slopes.sum())
    if pattern is not None and pattern[slopes].any():
        lean = _PATTERN_SPREAD * pattern[slopes] / np.sqrt(np.mean(pattern[slopes] ** 2))
    for _ in range(_ROUNDS):
        mean = model.mean(beta)
        residual = loss.residual(mean)
        hessian = model.hessian(mean, loss.weight)
        bread = np.linalg.inv(hessian + 1e-8 * hessian.diagonal().max() * np.eye(d))
        scores = respondent_scores(sample, residual, centred)
        # The full sandwich is too noisy to shrink by, so only its overall size is used.
        dispersion = correction * np.sum(bread * (scores.T @ scores)) / d
        estimate = beta - bread @ model.total_score(residual)
        beta, covariance = _posterior(estimate / unit, bread * dispersion / unit**2, sample, lean)
        beta = beta * unit
    return beta, covariance * unit**2


def _posterior(
    estimate: Floats, variance: Floats, sample: Sample, lean: Floats
) -> tuple[Floats, Floats]:
    """Under slopes ~ N(0, s^2 I + lean lean') and flat constants, averaged over s."""
    slopes = sample.model.slopes
    eigenvalues, vectors = np.linalg.eigh(variance[np.ix_(slopes, slopes)] + np.outer(lean, lean))
    precision = 1 / (np.maximum(eigenvalues, 0) + _SPREADS[:, None] ** 2)
    rotated, gain = estimate[slopes] @ vectors, variance[:, slopes] @ vectors
    log_weight = _LOG_PRIOR + (np.log(precision).sum(axis=1) - precision @ rotated**2) / 2
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    means = estimate - (precision * rotated) @ gain.T
    gaps = means - weight @ means
    covariance = variance - (gain * (weight @ precision)) @ gain.T + (gaps.T * weight) @ gaps
    return weight @ means, covariance
