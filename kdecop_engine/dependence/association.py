"""Permutation tests of independence and of positive quadrant dependence.

Both work on a table of counts whose bins split no tie. Pairing the columns anew keeps both
margins, so the null has the data's own ties.
"""

import numpy as np

from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import count_table
from kdecop_engine.sample.resampling import Significance
from kdecop_engine.sample.scores import bin_scores, strongest_evidence

_BINS = 32
_DEGREES = (1, 2, 4, 6)


class Pairings:
    """The table of counts as observed, and as it falls when the columns are unrelated."""

    def __init__(self, sample: Sample, replicates: int, rng: np.random.Generator) -> None:
        table = count_table(sample, _BINS)
        self._n, self._edges = sample.n, (table.x_edges, table.y_edges)
        bins = np.divmod(table.cells, table.counts.shape[1])
        drawn = sample.sampling.unrelated_tables(bins, replicates, rng)
        self._tables = np.array([table.counts, *drawn])

    def independence(self) -> Significance:
        """Look for correlation between polynomials of the ranks, first simple, then less so."""
        x_scores, y_scores = (
            bin_scores(sizes, min(max(_DEGREES), len(sizes) - 1))
            for sizes in map(np.diff, self._edges)
        )
        squares = (x_scores.T @ self._tables @ y_scores) ** 2 / self._n
        nested = [squares[:, :degree, :degree] for degree in _DEGREES]
        sums = np.column_stack([part.sum(axis=(1, 2)) for part in nested])
        return Significance.of(
            strongest_evidence(sums, np.array([part[0].size for part in nested]))
        )

    def positive_quadrant(self) -> Significance:
        """The largest standardised shortfall of C(u, v) from uv."""
        u, v = (edges[1:-1] / self._n for edges in self._edges)
        copula = self._tables.cumsum(axis=1).cumsum(axis=2)[:, :-1, :-1] / self._n
        error = np.sqrt(np.outer(u * (1 - u), v * (1 - v)) / self._n)
        return Significance.of(((np.outer(u, v) - copula) / error).max(axis=(1, 2)))
