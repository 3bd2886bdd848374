"""A copula that is flat inside each cell of a grid, so that it can have a step at any edge."""

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats, Ints


class Checkerboard(Copula):
    """`masses` has the probability of each cell; its margins are the cells' widths."""

    def __init__(self, u_edges: Floats, v_edges: Floats, masses: Floats) -> None:
        self._edges = u_edges, v_edges
        self._masses = masses
        self._below = np.pad(masses.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))

    @property
    def label(self) -> str:
        return "kernel estimate"

    @property
    def cell_edges(self) -> Floats:
        return np.union1d(*self._edges)

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        (i, _), (j, _) = self._locate(0, u), self._locate(1, v)
        return self._masses[i, j] / np.diff(self._edges[0])[i] / np.diff(self._edges[1])[j]

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        (i, s), (j, t) = self._locate(0, u), self._locate(1, v)
        near, far = ((1 - t) * self._below[k, j] + t * self._below[k, j + 1] for k in (i, i + 1))
        return (1 - s) * near + s * far

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self._conditional(0, u, v)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self._conditional(1, v, u)

    def _hinv1(self, u: Floats, q: Floats) -> Floats:
        return self._quantile(0, u, q)

    def _hinv2(self, q: Floats, v: Floats) -> Floats:
        return self._quantile(1, v, q)

    def _locate(self, axis: int, p: Floats) -> tuple[Ints, Floats]:
        """Each point's cell along an axis, and the share of that cell that lies before it."""
        edges = self._edges[axis]
        cell = np.searchsorted(edges[1:-1], p, side="right")
        return cell, (p - edges[cell]) / (edges[cell + 1] - edges[cell])

    def _passed(self, axis: int) -> Floats:
        """For each cell of one axis, the distribution function at the other's edges."""
        sums = np.pad((self._masses.T if axis else self._masses).cumsum(axis=1), ((0, 0), (1, 0)))
        return sums / sums[:, -1:]

    def _conditional(self, axis: int, given: Floats, p: Floats) -> Floats:
        (i, _), (j, t) = self._locate(axis, given), self._locate(1 - axis, p)
        passed = self._passed(axis)
        return (1 - t) * passed[i, j] + t * passed[i, j + 1]

    def _quantile(self, axis: int, given: Floats, q: Floats) -> Floats:
        passed, edges = self._passed(axis), self._edges[1 - axis]
        curve = (passed + 2 * np.arange(len(passed))[:, None]).ravel()
        p = np.interp(2 * self._locate(axis, given)[0] + q, curve, np.tile(edges, len(passed)))
        return np.where((q == 0) | (q == 1), q, p)
