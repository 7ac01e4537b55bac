"""Part-worths, attribute importance and willingness to pay."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtri, ndtri

from gai_core.data.terms import Attribute, Term
from gai_core.engine.arrays import Floats
from gai_core.insights.decisions.intervals import Coefficients, Interval
from gai_core.insights.decisions.price import Price
from gai_core.insights.decisions.profiles import part_of, points_of

_DRAWS = 4000
# An interval wider than this many times the highest price says nothing that anyone could use.
_WILD = 5


def contrasts(terms: tuple[Term, ...], attribute: Attribute, centred: bool = False) -> Floats:
    """A row (d,) for each of the attribute's points: against its reference, or against their mean."""
    rows = np.array([part_of(terms, attribute, point) for point in points_of(attribute)])
    if centred:
        return rows - rows.mean(axis=0)
    return rows if attribute.levels else rows - rows[0]


def part_worths(
    coefficients: Coefficients, attributes: Sequence[Attribute], centred: bool
) -> Interval:
    rows = [contrasts(coefficients.terms, each, centred) for each in attributes]
    return coefficients.linear(np.vstack(rows))


def importance(coefficients: Coefficients, attributes: Sequence[Attribute], seed: int) -> Interval:
    """Each attribute's range of part-worths, as a share of the sum of the ranges.

    Noise alone gives an attribute a range, so plain simulation would miss a true zero and
    understate every other attribute. The error is therefore simulated twice, around the estimate
    and around it with the doubtful attributes at zero, and the interval spans both.
    """
    blocks = [contrasts(coefficients.terms, each) for each in attributes]

    def shares(betas: Floats) -> Floats:
        ranges = np.stack([np.ptp(betas @ block.T, axis=-1) for block in blocks], axis=-1)
        return ranges / np.maximum(ranges.sum(axis=-1, keepdims=True), 1e-300)

    tails = (1 + np.array([-1, 1]) * coefficients.confidence) / 2
    noise = _noise(coefficients.fit.covariance, seed) * coefficients.quantile / ndtri(tails[1])
    beta, sober = coefficients.beta, coefficients.beta.copy()
    doubtful = np.array([not _matters(coefficients, block) for block in blocks])
    for block in (block for block, doubt in zip(blocks, doubtful, strict=True) if doubt):
        sober[block.any(axis=0)] = 0
    value = shares(beta)
    ends = [*np.quantile(shares(beta + noise), tails, axis=0), value]
    for centre in (beta, sober):
        ends += list(value - np.quantile(shares(centre + noise) - shares(centre), tails, axis=0))
    low, high = np.min(ends, axis=0).clip(0), np.max(ends, axis=0).clip(max=1)
    interval = Interval(value, np.where(doubtful, 0, low), high)
    return interval.unless(bool(doubtful.all()))


def willingness_to_pay(
    coefficients: Coefficients, attributes: Sequence[Attribute], price: Price, base: float
) -> Interval:
    """The rise in price that cancels each point's gain over its reference.

    Under a logarithm it depends on the price that it starts from, which is `base`.
    """
    gains = np.vstack([contrasts(coefficients.terms, each) for each in attributes])
    if price.direction(coefficients) >= 0:
        return Interval.unknown(len(gains))
    worth = coefficients.ratio(gains, -price.slope(coefficients.terms))
    if price.attribute.logged:
        worth = worth.through(lambda rise: base * np.expm1(rise.clip(max=50)))
    return worth.unless(worth.high - worth.low > _WILD * price.high)


def _noise(covariance: Floats, seed: int) -> Floats:
    # Through the correlations, since terms' units may differ by many powers of ten.
    spread = np.sqrt(covariance.diagonal().clip(1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return np.random.default_rng(seed).standard_normal((_DRAWS, len(spread))) @ root * spread


def _matters(coefficients: Coefficients, block: Floats) -> bool:
    """Wald's test that an attribute has any effect."""
    own = np.flatnonzero(block.any(axis=0))
    beta, covariance = coefficients.beta[own], coefficients.fit.covariance[np.ix_(own, own)]
    statistic = beta @ np.linalg.pinv(covariance, hermitian=True) @ beta / len(own)
    return bool(statistic > fdtri(len(own), coefficients.fit.df, coefficients.confidence))
