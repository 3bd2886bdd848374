"""Counts in small cells, from which those of many boxes follow by adding, without the rows."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula, cell_masses
from kdecop_engine.dependence.boxes import Box
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample

_STEPS = 60


@dataclass(frozen=True, eq=False)
class RankLattice:
    """Each column cut into about a hundred ranges, down to single rows at its ends.

    Like a `Box`, a range holds all the rows of a tied block or none of them.

    Examples
    --------
    >>> from kdecop_engine import make_sample, reference_copula
    >>> lattice = RankLattice.of(make_sample([(k, k + 3 * (-1) ** k) for k in range(100)]))
    >>> chance = lattice.expected(reference_copula("independence", 0))
    >>> int(lattice.counts[90:, 94:].sum()), float(chance[90:, 94:].sum().round(2))
    (6, 0.6)
    """

    edges: tuple[Ints, Ints]
    """In each column, the number of rows below each range, and last that of all rows."""
    cells: Ints
    """For each row, the range of x and that of y which it lies in."""

    @classmethod
    def of(cls, sample: Sample) -> Self:
        """With cuts at even steps of the ranks and of the normal scores."""
        scores = np.linspace(-1, 1, _STEPS) * ndtri(1 / sample.n)
        wanted = (sample.n * np.r_[np.linspace(0, 1, _STEPS + 1), ndtr(scores)]).round()
        edges, cells = [], np.empty((sample.n, 2), dtype=int)
        for column, ordering in enumerate(sample.orderings):
            cuts = ordering.edges
            if len(cuts) > len(wanted):  # a cut inside a tied block goes to both of its edges
                below, above = np.searchsorted(cuts, wanted, "right"), np.searchsorted(cuts, wanted)
                cuts = cuts[np.union1d(below - 1, above)]
            cells[:, column] = ordering.bins(cuts)
            edges.append(cuts)
        return cls((edges[0], edges[1]), cells)

    @property
    def counts(self) -> Ints:
        """The rows in each cell."""
        counts = np.zeros([len(cuts) - 1 for cuts in self.edges], dtype=int)
        np.add.at(counts, tuple(self.cells.T), 1)
        return counts

    def expected(self, copula: Copula) -> Floats:
        """The count that `copula` gives each cell on average."""
        n = len(self.cells)
        return n * cell_masses(copula, self.edges[0] / n, self.edges[1] / n)

    def ranges(self, column: int) -> list[Box]:
        """A box for each range of a column, with any value of the other."""
        n, cuts = len(self.cells), self.edges[column].tolist()
        spans = pairwise(cuts)
        return [Box(n, ((0, n), span) if column else (span, (0, n))) for span in spans]
