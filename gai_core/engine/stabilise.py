"""Shrinkage whose strength the data decide. docs/method.md gives the recipe."""

from dataclasses import dataclass

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.engine.families import LINEAR
from gai_core.engine.learners import RIDGE_PENALTY
from gai_core.engine.sample import Sample
from gai_core.engine.solver import ROUGH, Loss, solve
from gai_core.engine.variance import meat

_FEWEST_SLOPES = 3
_ROUNDS = 3
_SPREADS = np.geomspace(0.02, 3, 30)
# Half-Cauchy(0.5), times the spacing of a logarithmic grid.
_LOG_PRIOR = np.log(_SPREADS / (1 + (_SPREADS / 0.5) ** 2))
# How far the effects may follow the AI's pattern. Zero lets the data set a wrong pattern aside.
_PATTERN_SPREADS = np.array([0, 0.3])
_PATTERN_LOG_PRIOR = np.log([[0.25], [0.75]])


def shrinks(sample: Sample) -> bool:
    """With only a slope or two, shrinking adds error."""
    return bool(sample.model.slopes.sum() >= _FEWEST_SLOPES)


@dataclass(frozen=True)
class Pattern:
    """The fit `beta` (d,) to the AI's answers alone, its `residual` (n, k) and inverse Hessian."""

    beta: Floats
    residual: Floats
    bread: Floats

    @classmethod
    def of(cls, sample: Sample, prediction: Floats) -> "Pattern":
        weight = (~sample.ai.declined).astype(float)
        loss = Loss(weight, weight[:, None] * prediction)
        fit = solve(sample.model, loss, ridge=RIDGE_PENALTY, tolerance=ROUGH)
        return cls(fit.beta, loss.residual(fit.mean), np.linalg.pinv(fit.hessian, hermitian=True))


@dataclass(frozen=True)
class _Prior:
    """Flat constants, and `pick` @ beta ~ N(0, s^2 I + u u'), for u one of the `leans` (l, p).

    `pick` (p, d) picks out the slopes, as combinations that are independent under the prior.
    """

    pick: Floats
    leans: Floats

    @classmethod
    def of(cls, sample: Sample, pattern: Floats | None) -> "_Prior":
        slopes = sample.model.slopes
        pick: Floats = np.eye(len(slopes))[slopes]
        if sample.prior_shape is not None:
            root = np.linalg.cholesky(sample.prior_shape[np.ix_(slopes, slopes)])
            pick = np.linalg.solve(root, pick)
        if pattern is None or not pattern[slopes].any():
            return cls(pick, np.zeros((1, len(pick))))
        lean = pick @ pattern
        return cls(pick, np.outer(_PATTERN_SPREADS, lean / np.sqrt(np.mean(lean**2))))

    def update(self, estimate: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
        """Averaged over s and u: the posterior mean (d,), its covariance (d, d), and the matrix
        (d, d) that turns `estimate` into the amount by which it was pulled in."""
        pick, leans = self.pick, self.leans
        values, vectors = np.linalg.eigh(
            pick @ variance @ pick.T + leans[..., None] * leans[:, None]
        )
        rotate = vectors.mT @ pick
        # These have the shape (leans, spreads, p).
        precision = 1 / (np.maximum(values, 0)[:, None] + _SPREADS[:, None] ** 2)
        rotated = (rotate @ estimate)[:, None]
        log_weight = _LOG_PRIOR + (np.log(precision) - precision * rotated**2).sum(axis=2) / 2
        log_weight += _PATTERN_LOG_PRIOR[: len(leans)]
        weight = np.exp(log_weight - log_weight.max())
        weight /= weight.sum()
        gain = rotate @ variance
        pull = ((gain.mT * (weight[:, None] @ precision)) @ rotate).sum(axis=0)
        gaps = ((precision * rotated) @ gain).reshape(weight.size, -1) - pull @ estimate
        covariance = variance - pull @ variance + (gaps.T * weight.ravel()) @ gaps
        return estimate - pull @ estimate, covariance, pull


def stabilise(
    sample: Sample,
    loss: Loss,
    pilot: Floats,
    pattern: Pattern | None,
    *,
    unit: float,
    correction: float,
    centred: bool,
) -> tuple[Floats, Floats]:
    """The stabilised estimate (d,) and the covariance (d, d) of its error, on scaled columns.

    `unit` is the scale of the outcome.
    """
    model, beta, d = sample.model, pilot, len(pilot)
    prior = _Prior.of(sample, pattern.beta if pattern else None)
    # How high each person rates swells the intercept's noise alone, and says nothing of the slopes'.
    is_rated_often = model.family is LINEAR and sample.respondents < len(sample.y)
    telling = model.slopes if is_rated_often else np.ones(d, dtype=bool)
    for _ in range(_ROUNDS):
        mean = model.mean(beta)
        residual = loss.residual(mean)
        hessian = model.hessian(mean, loss.weight)
        bread = np.linalg.inv(hessian + 1e-8 * hessian.diagonal().max() * np.eye(d))
        filling = correction * meat(sample, residual, residual, centred)
        # The full sandwich is too noisy to shrink by, so only its overall size is used.
        smooth = bread * np.sum(bread * filling, axis=1)[telling].mean()
        estimate = beta - bread @ model.total_score(residual)
        beta, covariance, pull = prior.update(estimate / unit, smooth / unit**2)
        beta = beta * unit
    # For the intervals, the noise that shrinking lets through is taken from the full sandwich,
    # and the bias that effects of this size would suffer is allowed for.
    kept, bias = np.eye(d) - pull, pull @ beta
    noise = kept @ (bread @ filling @ bread - smooth) @ kept.T
    if pattern is not None:
        # The pattern comes from these same rows, so their sampling errors are correlated. As in
        # Stein's risk estimate, that costs twice the covariance of the two.
        along = prior.pick @ pattern.beta
        reliance = along @ prior.pick @ beta / (along @ along or 1)
        shared = np.sum(pattern.bread * meat(sample, residual, pattern.residual, centred)) / d
        noise += 2 * max(float(reliance * shared), 0) * pull @ bread
    return beta, covariance * unit**2 + noise + np.outer(bias, bias)
