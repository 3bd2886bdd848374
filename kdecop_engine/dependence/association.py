"""Permutation tests of independence and of positive quadrant dependence.

Both work on a table of counts whose bins split no tie. Pairing the columns anew keeps both
margins, so the null has the data's own ties.
"""

from collections.abc import Iterator

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import bin_numbers, cell_counts, level_edges
from kdecop_engine.sample.resampling import Significance
from kdecop_engine.sample.scores import legendre, strongest_evidence
from kdecop_engine.sample.serial import autoregression

_BINS = 32
_DEGREES = (1, 2, 4, 6)
FEWEST_SHIFTS = 200
_FEWEST_REPLICATES, _MOST_SHIFTED_ROWS = 199, 100_000_000


class Pairings:
    """The table of counts as observed, and as it falls when the columns are paired at random.

    In a time series, one column is instead moved along the other by a random number of rows and
    wrapped around, so that each stays whole and keeps its serial dependence. A short series has
    too few such shifts, so its less persistent column is put in the order of an autoregression.
    """

    def __init__(
        self, sample: Sample, replicates: int, rng: np.random.Generator, time_series: bool = False
    ) -> None:
        self._n = n = sample.n
        self._edges = [level_edges(sample, column, _BINS) for column in (0, 1)]
        x, y = (bin_numbers(sample, column, self._edges[column]) for column in (0, 1))
        observed = cell_counts(x, y, *self._edges)
        if not time_series:
            from scipy.stats import random_table  # slow to import

            margins = (np.diff(edges) for edges in self._edges)
            drawn = random_table(*margins).rvs(replicates, random_state=rng)
        else:
            if n < FEWEST_SHIFTS:
                pairs = _autoregressive_pairs(sample, (x, y), replicates, rng)
            else:
                count = min(replicates, max(_FEWEST_REPLICATES, _MOST_SHIFTED_ROWS // n))
                pairs = ((x, np.roll(y, shift)) for shift in rng.integers(n, size=count))
            drawn = [cell_counts(*pair, *self._edges) for pair in pairs]
        self._tables = np.array([observed, *drawn])

    def independence(self) -> Significance:
        """Look for correlation between polynomials of the ranks, first simple, then less so."""
        x_scores, y_scores = (_orthonormal_scores(edges) for edges in self._edges)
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


def _autoregressive_pairs(
    sample: Sample, bins: tuple[Ints, Ints], replicates: int, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    """Each replicate draws its own persistence, within the uncertainty of the estimate."""
    estimates = [autoregression(sample, column) for column in (0, 1)]
    column, estimate = int(np.argmin(estimates)), min(estimates)
    error = np.sqrt((1 - estimate**2) / sample.n)
    weights = np.clip(rng.normal(estimate, error, replicates), 0, 0.995)
    series = rng.normal(size=(sample.n, replicates))
    for row in range(1, sample.n):
        series[row] = weights * series[row - 1] + np.sqrt(1 - weights**2) * series[row]
    for drawn in np.sort(bins[column])[series.T.argsort().argsort()]:
        yield (bins[0], drawn) if column else (drawn, bins[1])


def _orthonormal_scores(edges: Ints) -> Floats:
    """Polynomials of each bin's middle rank, with mean 0 and variance 1 over the rows."""
    shares, middles = np.diff(edges) / edges[-1], (edges[:-1] + edges[1:]) / (2 * edges[-1])
    root = np.sqrt(shares)[:, None]
    basis = legendre(middles, degree=min(max(_DEGREES), len(shares) - 1))
    return np.linalg.qr(root * basis).Q[:, 1:] / root
