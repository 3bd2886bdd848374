"""B-splines at many points at once, several times faster than SciPy's loop over the points."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints

_BUCKETS = 4096
"""A power of two, so that a point's bucket is found without rounding."""


class LocalBasis(NamedTuple):
    """At each of k points, the B-splines that do not vanish there."""

    first: Ints
    """The number of the first of them, which is also that of the point's cell."""
    values: Floats
    """Of shape (degree + 1, k)."""

    def combine(self, table: Floats, columns: Ints | int = 0) -> Floats:
        """At each point, the spline whose coefficients are that point's column of `table`.

        `columns` has shape (k,), or (m, k) for m splines at each point.
        """
        flat, width = table.ravel(), table.shape[1]
        where = self.first * width + columns
        total = np.zeros(where.shape)
        for row, values in enumerate(self.values):
            terms = flat[row * width :].take(where, mode="clip")  # "raise" is slower
            terms *= values
            total += terms
        return total


class Splines:
    """The clamped B-splines of one degree, on cells with `edges` from 0 to 1."""

    def __init__(self, edges: Floats, degree: int) -> None:
        self._degree, self._inner = degree, edges[1:-1]
        around = np.arange(1 - degree, degree + 1)[:, None] + np.arange(len(edges) - 1)
        self._knots = edges.take(around, mode="clip")
        # Most buckets of equal width lie in a single cell, which spares their points a search.
        cells = self._inner.searchsorted(np.arange(_BUCKETS + 2) / _BUCKETS, side="right")
        self._cells = np.where(cells[:-1] == cells[1:], cells[:-1], -1)

    def at(self, x: Floats) -> LocalBasis:
        """By the recurrence of Cox and de Boor, whose terms are all positive: nothing cancels."""
        degree, cell = self._degree, self._cells.take((x * _BUCKETS).astype(np.intp))
        (unsure,) = (cell < 0).nonzero()
        cell[unsure] = self._inner.searchsorted(x[unsure], side="right")
        knots = self._knots.take(cell, axis=1, mode="clip")
        behind, ahead = x - knots[:degree], knots[degree:] - x
        values = np.zeros((degree + 1, len(x)))
        values[0] = 1
        for count in range(1, degree + 1):
            shares = values[:count] / (behind[-count:] + ahead[:count])
            np.multiply(shares, ahead[:count], out=values[:count])
            shares *= behind[-count:]
            values[1 : count + 1] += shares
        return LocalBasis(cell, values)
