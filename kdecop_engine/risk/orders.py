"""Simulated order statistics of two dependent uniform columns, at a cost that ignores n.

The gaps between uniform order statistics are gamma variables divided by their sum. So only some
ranks need drawing: all of them near the ends, and ever fewer towards the middle.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from kdecop_engine.copulas.base import Copula, cell_masses
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.lazy import lazy

_GROWTH = 1.05
_COARSE = ndtr(np.linspace(-4.2, 4.2, 25))


@dataclass(frozen=True, eq=False)
class Orders:
    """For each replicate, a row of the gaps between the order statistics at `ranks`, 0 to n + 1."""

    ranks: Ints
    gaps: Floats
    shape_share: float = 1.0
    """The share of a tail's error in shape that is kept: clusters blur it less than the scale."""

    @property
    def middles(self) -> Floats:
        """Where each gap is expected on the unit scale."""
        return (self.ranks[:-1] + self.ranks[1:]) / (2 * self.ranks[-1])

    def warp(self, shares: Floats) -> Floats:
        """In each replicate, the true share of the column where its rows show `shares`.

        Those are the same for all replicates, or a row for each.
        """
        each = shares if np.ndim(shares) == 2 else [shares] * len(self.gaps)
        rows = zip(each, self._passed, strict=True)
        return np.array([np.interp(own, self._expected, row) for own, row in rows])

    def unwarp(self, shares: Floats) -> Floats:
        """The inverse of `warp`, for a row of `shares` in each replicate."""
        rows = zip(shares, self._passed, strict=True)
        return np.array([np.interp(own, row, self._expected) for own, row in rows])

    def sample(self, gaps: Ints | Bools) -> tuple[Floats, Floats]:
        """The uniform samples that some of the gaps make, and how many rows each entry is for."""
        passed, sizes = self.gaps[:, gaps].cumsum(axis=1), np.diff(self.ranks)[gaps]
        weights = (sizes[:-1] + sizes[1:]) / 2
        weights[[0, -1]] += (sizes[[0, -1]] - 1) / 2
        return passed[:, :-1] / passed[:, -1:], weights

    def of_replicates(self, rows: Ints) -> "Orders":
        return replace(self, gaps=self.gaps[rows])

    @lazy
    def _expected(self) -> Floats:
        return self.ranks / self.ranks[-1]

    @lazy
    def _passed(self) -> Floats:
        passed = np.pad(self.gaps.cumsum(axis=1), ((0, 0), (1, 0)))
        return passed / passed[:, -1:]


def draw_orders(copula: Copula, n: int, count: int, rng: np.random.Generator) -> list[Orders]:
    """`count` replicates of each column. They share the totals of a coarse table of `copula`."""
    steps = int(np.log(n) / np.log(_GROWTH))
    half = np.rint(np.geomspace(1, (n + 1) / 2, steps)).astype(int)
    ranks = np.unique(np.r_[0, half, n + 1 - half, n + 1])
    cuts = np.unique(np.searchsorted(ranks, np.rint(np.r_[0, _COARSE, 1] * (n + 1))))
    edges = ranks[cuts] / (n + 1)
    table = rng.gamma(
        (n + 1) * cell_masses(copula, edges, edges), size=(count, *[len(cuts) - 1] * 2)
    )
    columns = []
    for totals in (table.sum(axis=2), table.sum(axis=1)):
        gaps = rng.gamma(np.diff(ranks), size=(count, len(ranks) - 1))
        factors = totals / np.add.reduceat(gaps, cuts[:-1], axis=1)
        columns.append(Orders(ranks, gaps * factors.repeat(np.diff(cuts), axis=1)))
    return columns
