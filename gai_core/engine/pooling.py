"""Pool many items' effects, by shrinking them towards a regression on the AI's.

This is an area-level (Fay-Herriot) model: effect ~ N(a + c u, s^2), where u is the AI's effect.
docs/method.md gives the recipe.
"""

from dataclasses import dataclass, replace

import numpy as np

from gai_core.engine.arrays import Floats

# The effects' own spread s is tried on a logarithmic grid, in multiples of a typical standard error.
_LEAST_SPREAD, _MOST_SPREAD, _STEP = 0.05, 30, 1.3
_QUANTILES = (np.arange(200) + 0.5) / 200
_MOST_CORRELATION = 0.95


@dataclass(frozen=True)
class Pooled:
    """For J items with answers and then K without: the `estimate` and the `covariance` of its error.

    `residual_z` (J,) is how far each item's own answers lie from what the other items predict, in
    standard deviations. `risk` (S, J) is each item's expected squared error, at S equally likely
    values of s.
    """

    estimate: Floats
    covariance: Floats
    residual_z: Floats
    risk: Floats

    def limited(self, direct: Floats, variance: Floats, skew: Floats | float = 0.0) -> "Pooled":
        """Made safe by `limit`, given each item's own estimate and its variance (J,)."""
        known = len(direct)
        wanted = self.estimate[:known] - direct
        pull, least, cost = limit(wanted, variance, self.risk.mean(axis=0), skew)
        estimate, covariance = self.estimate.copy(), self.covariance.copy()
        estimate[:known] = direct + pull
        added = (least - covariance.diagonal()[:known]).clip(0)
        # An item without answers is no surer to be like the rest than those with them.
        covariance += np.diag(
            np.pad(added, (0, len(estimate) - known), constant_values=added.mean())
        )
        return replace(self, estimate=estimate, covariance=covariance, risk=self.risk + cost)


def limit(
    wanted: Floats, variance: Floats, risk: Floats, skew: Floats | float = 0.0
) -> tuple[Floats, Floats, Floats]:
    """Limited translation: the shrinkage that is safe for an outlier, the least variance, and the added risk.

    The posterior holds only on average over the items: for an unusual one the `wanted` pull is all
    bias. So no item moves more than its own standard error (Efron and Morris, 1972), and its
    variance is at least the squared pull plus half its own. Whatever the pull, a 95% interval then
    reaches 1.19 standard errors past the item's own estimate, which is a one-sided 88% bound.

    A sample that misses a long tail has a low mean and a low variance together, so the bound
    is set further out by the estimates' `skew`.
    """
    pull = wanted.clip(-np.sqrt(variance), np.sqrt(variance))
    # The posterior overstates what the limit costs, as it takes no item to be unusual.
    cost = np.minimum((wanted - pull) ** 2, variance + pull**2 - risk).clip(0)
    return pull, pull**2 + variance / 2 * (1 + skew) ** 4, cost


def skewness(influence: Floats, people: Floats) -> Floats:
    """The size of each estimate's skewness (J,), from the `influence` (G, J) of its `people` (J,).

    An item whose sample missed the tail looks least skewed, so it takes the typical item's figure.
    Its own counts where that is larger, less two standard errors of a normal sample's.
    """
    scaled = influence / np.linalg.norm(influence, axis=0).clip(1e-100)
    own = (scaled**3).sum(axis=0) * np.sqrt(people)
    return np.maximum(abs(np.median(own)), np.abs(own) - 2 * np.sqrt(6 / people)) / np.sqrt(people)


def smoothed(noisy: Floats, variance: Floats, overlap: Floats) -> Floats:
    """A covariance (J, J) that is steady enough to pool by, where the `noisy` one is not.

    Each item keeps its `variance` (J,). The correlations follow the `overlap` (J, J) of the items'
    respondents, and only their size is taken from the data.
    """
    spread = np.sqrt(variance)
    apart = overlap - np.eye(len(spread))
    correlation = np.sum(noisy / np.outer(spread, spread) * apart) / (np.sum(apart**2) or 1)
    shared = np.clip(correlation, 0, _MOST_CORRELATION) * apart
    return (np.eye(len(spread)) + shared) * np.outer(spread, spread)


def pool(direct: Floats, covariance: Floats, pattern: Floats | None = None) -> Pooled:
    """`direct` (J,) are the items' own estimates, and `pattern` (J + K, q) the AI's.

    What all items share, such as a sample of keen buyers, goes into the level a. It is not shrunk,
    and its noise stays in every interval. This is the plain posterior: show it `limited`.
    """
    pattern = np.zeros((len(direct), 0)) if pattern is None else pattern
    known, everything = len(direct), len(pattern)
    regressors = np.column_stack([np.ones(everything), _independent(pattern, known)])
    noise, axes = np.linalg.eigh(covariance)
    rotated, answers = axes.T @ regressors[:known], axes.T @ direct
    embedded = np.vstack([axes, np.zeros((everything - known, known))])
    typical = np.median(noise).clip(1e-12 * noise.max())
    spreads, log_weights = spread_prior(direct.std() / np.sqrt(typical))
    fits = []
    for at, between in enumerate(spreads**2 * typical):
        precision = 1 / (noise.clip(0) + between)
        information = (rotated.T * precision) @ rotated
        uncertainty = np.linalg.inv(information)
        coefficients = uncertainty @ (rotated.T @ (precision * answers))
        left = answers - rotated @ coefficients
        fit = precision @ left**2 - np.log(precision).sum() + np.linalg.slogdet(information)[1]
        log_weights[at] -= fit / 2
        fits.append((between, precision, uncertainty, coefficients, left))
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()

    risks = []
    means, variance, kept, residual_z = [], np.zeros((everything, everything)), np.zeros(known), 0.0
    for weight, (between, precision, uncertainty, coefficients, left) in zip(
        weights, fits, strict=True
    ):
        gain = between * precision
        means.append(regressors @ coefficients + embedded @ (gain * left))
        leaning = regressors - embedded @ (gain[:, None] * rotated)
        variance += weight * (between * np.eye(everything) + leaning @ uncertainty @ leaning.T)
        kept += weight * between * gain
        risks.append(
            between * axes**2 @ (1 - gain) + (leaning @ uncertainty * leaning).sum(axis=1)[:known]
        )
        weighted = axes @ (precision[:, None] * rotated)
        own = axes**2 @ precision - (weighted @ uncertainty * weighted).sum(axis=1)
        residual_z += (
            weight * (axes @ (precision * left)) / np.sqrt(own.clip(1e-12 * precision.max()))
        )
    estimate = weights @ means
    gaps = np.array(means) - estimate
    variance += (gaps.T * weights) @ gaps - (embedded * kept) @ embedded.T
    likely = np.interp(_QUANTILES, weights.cumsum() - weights / 2, np.arange(len(weights)))
    risk = np.array(
        [np.interp(likely, np.arange(len(weights)), own) for own in np.transpose(risks)]
    )
    risk += (variance.diagonal()[:known] - risk.mean(axis=1))[:, None]
    return Pooled(estimate, variance, np.asarray(residual_z), risk.T)


def spread_prior(scatter: float) -> tuple[Floats, Floats]:
    """The values of s, which reach well past the estimates' `scatter`, and their log weights."""
    most = np.clip(5 * scatter, _MOST_SPREAD, 1e6)
    spreads = np.exp(np.arange(np.log(_LEAST_SPREAD), np.log(most), np.log(_STEP)))
    # Flat in s up to a few standard errors, times the spacing of the grid.
    return spreads, np.log(spreads / (1 + (spreads / 3) ** 2))


def _independent(pattern: Floats, known: int) -> Floats:
    """The columns that vary among the known items, scaled, and no more than those can support."""
    kept = np.ones((len(pattern), 1))
    for column in pattern.T[: max(known // 10, 1 if known > 3 else 0)]:
        left = column - kept @ np.linalg.lstsq(kept[:known], column[:known])[0]
        if left[:known].std() > 1e-9 * np.abs(column).max():
            kept = np.column_stack([kept, left / left[:known].std()])
    return kept[:, 1:]
