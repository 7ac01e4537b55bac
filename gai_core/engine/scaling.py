"""Centre and scale a design, so that no result depends on a column's unit or origin."""

import numpy as np

from gai_core.engine.arrays import Flags, Floats, as_rows


def standardise(
    X: Floats, slopes: Flags, shown: Flags | None = None, none: Flags | None = None
) -> tuple[Floats, Floats]:
    """Scale the slope columns of X (n, k, d) in place. Returns their centres and spreads (d,).

    With alternatives (k > 1) the spread is that within tasks, and a `none` alternative (n, k) is
    put at the centre, so that the gap from zero to the cheapest price does not count as spread.
    A column that never varies ends as zeros, with a spread of zero.
    """
    n, k, d = X.shape
    rows = as_rows(X)
    present = np.ones((n, k), dtype=bool) if shown is None else shown
    products = (present if none is None else present & ~none).ravel(order="F").astype(float)
    size = np.sqrt(np.einsum("ij,ij->j", rows, rows) / len(rows))
    centre = np.where(slopes, products @ rows / products.sum(), 0)
    X -= centre
    if shown is not None or none is not None:
        X[:, :, slopes] *= products.reshape(n, k, 1, order="F")
    if k > 1:
        X -= X.sum(axis=1, keepdims=True) / present.sum(axis=1)[:, None, None]
        X *= present[:, :, None]
    rows = as_rows(X)
    spread = np.sqrt(np.einsum("ij,ij->j", rows, rows) / present.sum())
    # What is left of a constant column after centring is rounding error.
    spread[spread <= 1e-11 * size] = 0
    spread[~slopes] = 1
    X *= np.divide(1, spread, out=np.zeros(d), where=spread > 0)
    return centre, spread


def standardised(X: Floats, shown: Flags | None = None, none: Flags | None = None) -> Floats:
    """A scaled copy of columns that are all slopes."""
    scaled = np.array(X, dtype=float, order="F")
    standardise(scaled, np.ones(X.shape[2], dtype=bool), shown, none)
    return scaled


def unscaling(centre: Floats, spread: Floats, anchor: int | None, sign: int) -> Floats:
    """The matrix (d, d) from scaled coefficients to the columns' own units.

    The `anchor` term takes up the centring: an intercept (sign -1) or the "none" constant (+1).
    """
    matrix = np.diag(1 / spread)
    if anchor is not None:
        matrix[anchor] += sign * centre / spread
    return matrix
