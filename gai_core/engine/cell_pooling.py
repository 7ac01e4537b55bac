"""Pool the segments of a table, by shrinking them towards a regression on the AI's gaps.

It is `pooling.py`'s model with a level for each item: cell ~ N(a + c u, s^2). One person's answers
are correlated, so a segment's gap over all the items has a spread s apart from the rest of its gaps.
docs/method.md gives the recipe.
"""

from dataclasses import dataclass

import numpy as np

from gai_core.engine.arrays import Floats
from gai_core.engine.pooling import spread_prior

FEWEST_ITEMS_TO_SPLIT = 3
# Where the items' errors are hardly correlated, this makes their common factor a plain average.
_LEANING_TO_AVERAGE = 0.05


@dataclass(frozen=True)
class Posterior:
    """Each cell's `mean` and `variance` (J, k)."""

    mean: Floats
    variance: Floats


def pool_cells(
    direct: Floats, base: Floats, spread: Floats, correlation: Floats, pattern: Floats
) -> Posterior:
    """The `direct` estimates (J, k) have the variance `spread` (J, 1) over `base`, which may be 0.

    `correlation` (J, J) is that of their errors within a segment. The `pattern` (J, k) is scaled so
    that its coefficient c has a standard normal prior.
    """
    # Answers that never vary within a cell, as a persona's may not, leave its mean all but exact.
    spread = spread.clip(1e-10 * np.ptp(direct) ** 2 + 1e-200)
    scale = np.sqrt(spread)
    level = (direct * base).sum(axis=1, keepdims=True) / base.sum(axis=1, keepdims=True).clip(1e-9)
    gaps, pattern = (direct - level) / scale * (base > 0), pattern / scale
    if len(direct) < FEWEST_ITEMS_TO_SPLIT:
        (found,) = _posteriors([_Part(gaps, base, pattern)])
        return Posterior(level + scale * found.mean, spread * found.variance)

    loading = np.linalg.eigh(correlation + _LEANING_TO_AVERAGE)[1][:, -1:]
    size = max((loading.T @ correlation @ loading).item(), 1e-3)
    counted = (loading**2 * base).sum(axis=0, keepdims=True)
    # A segment with no humans has its factor from all the items alike.
    weights = np.where(counted > 0, loading * base / counted.clip(1e-100), loading)
    common, its_pattern = ((weights * each).sum(axis=0, keepdims=True) for each in (gaps, pattern))
    left = (1 - size * loading**2).clip(0.05)
    shared, own = _posteriors(
        [
            _Part(common, counted / size, its_pattern),
            _Part(gaps - loading * common, base / left, pattern - loading * its_pattern),
        ]
    )
    return Posterior(
        level + scale * (loading * shared.mean + own.mean),
        spread * (loading**2 * shared.variance + own.variance),
    )


class _Part:
    """Estimates with independent errors of this `precision`, at each of S values of the spread."""

    def __init__(self, direct: Floats, precision: Floats, pattern: Floats) -> None:
        seen = precision > 0
        typical = 1 / np.median(precision[seen])
        spreads, self.log_weight = spread_prior(direct[seen].std() / np.sqrt(typical))
        between = (spreads**2 * typical)[:, None, None]
        weight = precision / (1 + between * precision)
        total = weight.sum(axis=2, keepdims=True).clip(1e-100)
        level, usual = (
            (weight * each).sum(axis=2, keepdims=True) / total for each in (direct, pattern)
        )
        gaps, pattern, kept = direct - level, pattern - usual, between * weight

        def summed(values: Floats) -> Floats:
            return values.sum(axis=(1, 2))

        fit = summed(weight * gaps**2 + np.log1p(between * precision)) + summed(np.log(total))
        self.log_weight -= fit / 2
        self.agreement = summed(weight * pattern * gaps)
        self.information = summed(weight * pattern**2)
        self._mean, self._leaning = level + kept * gaps, (1 - kept) * pattern
        self._variance = between * (1 - kept) + (1 - kept) ** 2 / total

    def posterior(self, weight: Floats, c: Floats, c_squared: Floats) -> Posterior:
        """From each spread's posterior `weight` (S,), and that times c's first two moments."""

        def over_spreads(*pairs: tuple[Floats, Floats]) -> Floats:
            return np.sum([np.tensordot(each, table, 1) for each, table in pairs], axis=0)

        mean = over_spreads((weight, self._mean), (c, self._leaning))
        apart = self._mean - mean
        variance = over_spreads(
            (weight, self._variance + apart**2),
            (2 * c, apart * self._leaning),
            (c_squared, self._leaning**2),
        )
        return Posterior(mean, variance)


def _posteriors(parts: list[_Part]) -> list[Posterior]:
    """The parts have a spread each, and share c."""

    def on_grid(name: str) -> Floats:
        return np.sum(np.meshgrid(*(getattr(part, name) for part in parts), indexing="ij"), axis=0)

    agreement, information = on_grid("agreement"), 1 + on_grid("information")
    c = agreement / information
    log_weight = on_grid("log_weight") + (c * agreement - np.log(information)) / 2
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    moments = (weight, weight * c, weight * (c**2 + 1 / information))
    return [
        part.posterior(
            *(np.moveaxis(m, at, 0).reshape(m.shape[at], -1).sum(axis=1) for m in moments)
        )
        for at, part in enumerate(parts)
    ]
