"""Weighted means in a table of J items by k segments, with errors clustered by respondent."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gai_core.caching import cached_property
from gai_core.engine.arrays import Floats, Integers

# An item's variance is shrunk towards the other items' as if by this many answers.
_PRIOR_ANSWERS = 2


@dataclass(frozen=True)
class Means:
    """Each cell's `value` (J, k), and each respondent's `influence` (m,) on each of their cells."""

    value: Floats
    influence: Floats

    def __add__(self, other: "Means") -> "Means":
        return Means(self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: "Means") -> "Means":
        return Means(self.value - other.value, self.influence - other.influence)

    def __mul__(self, factor: float) -> "Means":
        return Means(self.value * factor, self.influence * factor)


class Cells:
    """Answers (n,) sorted into cells. A respondent's answers in one cell make one of m entries.

    `repeats` says that some respondent answered an item more than once.
    """

    def __init__(
        self,
        respondent: Integers,
        item: Integers,
        segment: Integers,
        shape: tuple[int, int],
        repeats: bool,
    ) -> None:
        self.shape, self.size = shape, shape[0] * shape[1]
        self.respondent, self.cell = respondent, item * shape[1] + segment
        self._entry: Integers | None = None
        if repeats:
            keys, self._entry = np.unique(respondent * self.size + self.cell, return_inverse=True)
            self.respondent, self.cell = np.divmod(keys, self.size)

    def entries(self, values: Floats) -> Floats:
        return values if self._entry is None else np.bincount(self._entry, values).astype(float)

    def total(self, entries: Floats) -> Floats:
        return np.bincount(self.cell, entries, self.size).astype(float).reshape(self.shape)

    def at_entries(self, table: Floats) -> Floats:
        return table.ravel()[self.cell]

    def variance(self, means: Means) -> Floats:
        return self.total(means.influence**2)

    def between_segments(self, means: Means) -> Floats:
        """The covariance (J, k, k) of each item's cells. It is diagonal unless segments overlap."""
        items, k = self.shape
        found = np.zeros((items, k, k))
        if self._entry is None:
            found[:, range(k), range(k)] = self.variance(means)
            return found
        row = np.unique(self.respondent * items + self.cell // k, return_inverse=True)[1]
        scores = csr_array((means.influence, (row, self.cell)), (row.max() + 1, self.size))
        product = (scores.T @ scores).tocoo()
        found[product.row // k, product.row % k, product.col % k] = product.data
        return found


class Weighted:
    """The cells as one set of `weights` (n,) sees them, such as the humans'."""

    def __init__(self, cells: Cells, weights: Floats) -> None:
        self.cells, self._weights = cells, weights
        own = cells.entries(weights)
        self.weight = cells.total(own)
        self._sum = cells.at_entries(self.weight).clip(1e-300)
        self._leverage = own / self._sum
        # As dividing by n - 1 does. One person alone says nothing about the spread.
        left = 1 - self._leverage
        self._correction = (left > 1e-9) / np.sqrt(left.clip(1e-9))

    @cached_property
    def people(self) -> Floats:
        return self.cells.total(1.0 * (self._leverage > 0))

    @cached_property
    def base(self) -> Floats:
        """Kish's effective number of people (J, k)."""
        squares = self.cells.total(self._leverage**2)
        return np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)

    def means(self, values: Floats) -> Means:
        """A cell with no weight has the value zero."""
        parts = self.cells.entries(self._weights * values) / self._sum
        value = self.cells.total(parts)
        return Means(
            value, (parts - self._leverage * self.cells.at_entries(value)) * self._correction
        )

    def spread(self, means: Means) -> Floats:
        """Each item's variance (J, 1) for one person, pooled over its cells."""
        df = (self.base - 1).clip(0)
        squares, df = (self.cells.variance(means) * self.base * df).sum(axis=1), df.sum(axis=1)
        usual = squares.sum() / max(df.sum(), 1e-9)
        return ((squares + _PRIOR_ANSWERS * usual) / (df + _PRIOR_ANSWERS))[:, None]

    def correlation(self, means: Means) -> Floats:
        """The correlation (J, J) of the items' errors within a segment."""
        cells, counts = self.cells, self._leverage > 0
        scaled = (means.influence * cells.at_entries(self.base))[counts]
        places = cells.respondent[counts], cells.cell[counts] // cells.shape[1]
        scores = np.zeros((places[0].max() + 1, cells.shape[0]))
        np.add.at(scores, places, scaled)
        scores /= np.linalg.norm(scores, axis=0).clip(1e-100)
        return scores.T @ scores
