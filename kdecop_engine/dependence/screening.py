"""A test of independence whose p-values stay true when adjusted for hundreds of pairs.

That takes values far smaller than permutations can resolve. So the test is a smooth one, of whether
any polynomials of the ranks are correlated, judged as chi-squared with Bonferroni's bound over the
degrees. Each column is binned once, so a pair costs one pass over its rows.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, stdtr

from kdecop_engine.dependence.information import FINE_BINS
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.serial import (
    band_spectra,
    lag_one,
    rows_worth,
    shared_variance,
    supports_no_test,
)
from kdecop_engine.sample.binning import equal_edges
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.sample.sampling import ClusteredRows
from kdecop_engine.sample.scores import bin_scores, bonferroni, smooth_p_value

_ROWS_FOR_DEGREE = {1: 0, 2: 20, 4: 60, 6: 200}
_DEGREE = max(_ROWS_FOR_DEGREE)
_LEAST_NORM = 0.7
_SPARSE = 20


class PairTest(NamedTuple):
    p_value: float
    """NaN for a series that is too short for its persistence."""
    has_trend: bool
    telling_rows: float


@dataclass(frozen=True, eq=False)
class BinnedColumn:
    """Each row's bin of ranks. A missing value has the number `size`."""

    bins: NDArray[np.int16]
    size: int

    @classmethod
    def of(cls, column: Floats) -> "BinnedColumn":
        known = np.flatnonzero(np.isfinite(column))
        ordering = Ordering.of(column[known])
        edges = equal_edges(ordering.edges, FINE_BINS)
        bins = np.full(len(column), size := len(edges) - 1, dtype=np.int16)
        bins[known] = ordering.bins(edges)
        return cls(bins, size)

    def table(self, other: "BinnedColumn") -> Ints:
        """The complete rows in each pair of bins."""
        shape = self.size + 1, other.size + 1
        cells = self.bins.astype(np.intp) * shape[1] + other.bins
        return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)[:-1, :-1]

    def scores(self, sizes: Ints) -> Floats:
        """For the rows that are complete in some pair, given how many of those each bin has."""
        own_sizes, own_scores = self._own
        return (
            own_scores
            if np.array_equal(sizes, own_sizes)
            else bin_scores(sizes, _DEGREE, _LEAST_NORM)
        )

    @lazy
    def _own(self) -> tuple[Ints, Floats]:
        sizes = np.bincount(self.bins, minlength=self.size + 1)[:-1]
        return sizes, bin_scores(sizes, _DEGREE, _LEAST_NORM)

    @lazy
    def memory(self) -> tuple[Floats, float]:
        """The spectra of its scores, and the correlation of neighbours."""
        sizes, own_scores = self._own
        scores = np.r_[own_scores, np.zeros((1, _DEGREE))][self.bins]
        scale = np.sqrt(len(scores) / sizes.sum())
        return band_spectra(scale * scores), lag_one(scores[self.bins < self.size, 0])


def judge_pair(
    x: BinnedColumn, y: BinnedColumn, counts: Ints, time_series: bool, clusters: Ints | None = None
) -> PairTest:
    """Test two columns, given their `table`. `clusters` has a code for every row."""
    n, margins = int(counts.sum()), (counts.sum(axis=1), counts.sum(axis=0))
    x_scores, y_scores = x.scores(margins[0]), y.scores(margins[1])
    sums = x_scores.T @ counts.astype(float) @ y_scores * np.sqrt(n - 1) / n
    variances = np.outer(margins[0] @ x_scores**2, margins[1] @ y_scores**2) / n**2
    covariance, worth = np.diag(variances.ravel()), float(n)
    varying = [n - int(margin.max()) + 1 for margin in margins]
    is_sparse = max(varying) <= n / 2 and varying[0] * varying[1] < _SPARSE * n
    if clusters is not None:
        rows = (x.bins < x.size) & (y.bins < y.size)
        found, clusters = np.unique(clusters[rows], return_inverse=True)
        if 1 < len(found) < n:
            scores = x_scores[x.bins[rows]], y_scores[y.bins[rows]]
            return _judge_clusters(*scores, clusters, counts if is_sparse else None, min(varying))
    if time_series:
        (x_spectra, x_lag), (y_spectra, y_lag) = x.memory, y.memory
        covariance = shared_variance(x_spectra, y_spectra)
        worth = rows_worth(n, (x_lag, y_lag), covariance[0, 0])
    if supports_no_test(n, worth):
        return PairTest(np.nan, False, worth)
    trend = float(chdtrc(1, sums[0, 0] ** 2 * worth / n))
    if max(varying) <= n / 2 and varying[0] * varying[1] * worth < _SPARSE * n**2:
        p_value = _exact_p_value(counts, worth / n)
        return PairTest(p_value, p_value <= LEVEL, min(worth, *varying))
    # Products of persistent series' high powers come in bursts, and need more rows to be normal.
    usable = min(varying) * (worth / n) ** 2
    degrees = [degree for degree, rows in _ROWS_FOR_DEGREE.items() if usable >= rows]
    shapes = (smooth_p_value(sums, covariance, variances[:d, :d].sum(), d) for d in degrees[1:])
    return PairTest(bonferroni([trend, *shapes]), trend <= LEVEL, min(worth, *varying))


def _judge_clusters(
    x: Floats, y: Floats, clusters: Ints, sparse_counts: Ints | None, varying: int
) -> PairTest:
    """The rows' products of scores are summed in each cluster, and those sums set the noise."""
    n, sampling = len(x), ClusteredRows(np.c_[x[:, 0], y[:, 0]], clusters)
    slopes, worth = x[:, 0] * y[:, 0], sampling.effective_rows
    variance, freedoms = sampling.variance(slopes)
    trend = 2 * float(stdtr(freedoms, -abs(slopes.sum()) / np.sqrt(max(variance, n))))
    telling = min(worth, varying)
    if sparse_counts is not None:
        p_value = _exact_p_value(sparse_counts, min(worth / n, n / max(variance, n)))
        return PairTest(p_value, p_value <= LEVEL, telling)
    degrees = [degree for degree, rows in _ROWS_FOR_DEGREE.items() if telling >= rows]
    top = max(degrees)
    totals = np.array([np.bincount(clusters, a * b) for a in x.T[:top] for b in y.T[:top]])
    sums, covariance = totals.sum(axis=1).reshape(top, top) / np.sqrt(n), totals @ totals.T / n
    shapes = (smooth_p_value(sums, covariance, d**2, d) for d in degrees[1:])
    return PairTest(bonferroni([trend, *shapes]), trend <= LEVEL, telling)


def _exact_p_value(counts: Ints, worth: float) -> float:
    """Fisher's test of whether two columns leave their commonest values together."""
    from scipy.stats import fisher_exact  # slow to import

    i, j = counts.sum(axis=1).argmax(), counts.sum(axis=0).argmax()
    both, row, column = counts[i, j], counts[i].sum(), counts[:, j].sum()
    table = [[both, row - both], [column - both, counts.sum() - row - column + both]]
    return float(fisher_exact(np.rint(worth * np.array(table)).astype(int)).pvalue)
