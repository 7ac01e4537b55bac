"""The error that pooled items can be expected to have in a study of another size.

A variance here is a mean over the items, as a share of human-only's variance today.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from gai_core.engine.arrays import Floats

# No item moves more than its standard error, which leaves E(|z| - 1)+^2 of its variance.
_BEYOND_THE_LIMIT = 0.15
_CHI_SQUARED = ndtri((np.arange(50) + 50.5) / 100) ** 2


@dataclass(frozen=True)
class PooledError:
    """What pooling saves today, and the Fay-Herriot curve through that point.

    `saved` (3, 3) is the saving, its low end and its high end: by pooling alone, with the AI too,
    and the AI's part. `direct` is the variance of the estimates that are pooled with the AI, and
    `width` that of the pooled intervals over human-only's. The `common` share of the sampling error
    moves all items alike. `pattern_noise` is sampling error's share of the AI's item differences.
    """

    saved: Floats
    direct: float
    width: float
    common: float
    pattern_noise: float

    def alone(self, variance: ArrayLike) -> Floats:
        """The expected squared error of human-only estimates with this `variance`, once pooled."""
        return self._pooled(variance, self._spread(1.0, 1 - self.saved[0, 0]))

    def with_ai(self, variance: ArrayLike, ai_scale: ArrayLike = 1.0) -> Floats:
        """The same for GAI's, where the AI answers for `ai_scale` times today's respondents."""
        today = 1 - self.saved[0, 1]
        left = self._spread(self.direct, today)
        whole = max(left, self._spread(1.0, 1 - self.saved[0, 0]))
        # Fewer AI answers blur its pattern. More are not credited with a sharper one than was seen.
        blur = 1 + self.pattern_noise * (1 / np.minimum(ai_scale, 1) - 1)
        pooled = self._pooled(variance, whole - (whole - left) / blur)
        return pooled * max(today / self.direct, 1)

    def widening(self, variance: float, error: float) -> float:
        """The pooled intervals' width over the margin that their expected squared `error` implies."""
        today = _interval_variance(self.direct, 1 - self.saved[0, 1])
        # The gap to theory comes of skew and of items with answers all alike, and fades with size.
        gap = (self.width**2 / today) ** min(1, variance / self.direct)
        return float(np.sqrt(_interval_variance(variance, error) * gap / error))

    @property
    def _kept(self) -> float:
        """The share of the variance that no pooling removes."""
        lowest = min(1 - self.saved[0, 0], (1 - self.saved[0, 1]) / self.direct, 1)
        return min(self.common + _BEYOND_THE_LIMIT * (1 - self.common), 0.9 * lowest)

    def _pooled(self, variance: ArrayLike, spread: ArrayLike) -> Floats:
        own = (1 - self._kept) * np.asarray(variance)
        return np.asarray(variance - own**2 / (own + spread))

    def _spread(self, variance: float, error: float) -> float:
        """The variance between items at which `_pooled` gives this `error`."""
        own = (1 - self._kept) * variance
        return own**2 / max(variance - error, 1e-9) - own


def _interval_variance(variance: float, error: float) -> float:
    """What `pooling.limit` makes of the posterior variance, on average over the items."""
    pull = np.minimum(max(variance - error, 0) * _CHI_SQUARED, variance)
    return float(np.maximum(error, pull + variance / 2).mean())
