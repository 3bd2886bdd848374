"""Ties as censoring: a tied value is known only to lie somewhere in its block of ranks."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import CountTable, score_edges, table_edges

BINNED_ABOVE = 10_000
"""In a longer table, likelihoods take every row through a bin of its ranks."""

_BIN_STEP = 0.125
# A block narrower than this, in normal scores, is as good as a point even at tau = 0.95.
_NARROW = 0.05
# A difference of probabilities below this is mostly rounding error.
_RESOLVED = 1e-11


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """Where rows lie in the unit square. The ends are (k, 2), and equal where there is no tie."""

    low: Floats
    high: Floats
    repeats: Floats
    """How many rows of the sample each of the k stands for."""
    entries: Ints | None = None
    """For each row of the sample, which of the k it is; None if they are the rows themselves."""

    @classmethod
    def of(cls, sample: Sample) -> "RankIntervals":
        """One entry for each row."""
        if not sample.has_ties:
            return cls(sample.u, sample.u, np.ones(sample.n))
        below, through = sample.rank_bounds()
        low, high = below / sample.n, through / sample.n
        wide = (through - below > 1) & (ndtri(high) - ndtri(low) > _NARROW)
        middle = sample.middle_ranks()
        return cls(np.where(wide, low, middle), np.where(wide, high, middle), np.ones(sample.n))

    @classmethod
    def binned(cls, sample: Sample, step: float = _BIN_STEP) -> "RankIntervals":
        """One entry for each occupied cell of a grid, however many rows there are."""
        edges = (score_edges(sample, c, step, sample.column_ties[c].atoms) for c in (0, 1))
        table = CountTable.of(sample, *edges)
        entries = (np.cumsum(table.counts > 0) - 1)[table.cells]
        return replace(cls.of_counts(table.counts), entries=entries)

    @classmethod
    def of_counts(cls, counts: Ints) -> "RankIntervals":
        """One entry for each occupied cell of a table whose bins are in order."""
        (u, v), (i, j) = table_edges(counts), np.nonzero(counts)
        return cls(np.c_[u[i], v[j]], np.c_[u[i + 1], v[j + 1]], counts[i, j].astype(float))

    @property
    def wide(self) -> Bools:
        """Which coordinates are intervals, not points."""
        return self.high > self.low

    def distinct(self) -> "RankIntervals":
        """The same rows with equal ones merged, which makes the likelihood cheaper."""
        if not self.wide.any():
            return self
        cells, entries, counts = np.unique(
            np.c_[self.low, self.high], axis=0, return_inverse=True, return_counts=True
        )
        return RankIntervals(cells[:, :2], cells[:, 2:], counts.astype(float), entries)

    def of_rows(self, rows: Ints) -> "RankIntervals":
        """Some of the entries."""
        return RankIntervals(self.low[rows], self.high[rows], self.repeats[rows])

    def by_row(self, values: Floats) -> Floats:
        """Values of the entries, repeated for the rows in their own order."""
        return values if self.entries is None else values[self.entries]

    def loglik(self, copula: Copula) -> float:
        """The block likelihood; 0 under independence."""
        return float(self.repeats @ self.log_densities(copula))

    def log_densities(self, copula: Copula) -> Floats:
        """For each entry, the log of the mean density over it."""
        wide = self.wide
        if not wide.any():
            return copula.logpdf(self.low)
        mass = np.zeros(len(wide))
        for rows, function in (
            (wide[:, 0] & ~wide[:, 1], copula.hfunc2),
            (wide[:, 1] & ~wide[:, 0], copula.hfunc1),
        ):
            if rows.any():
                mass[rows] = function(self.high[rows]) - function(self.low[rows])
        if (both := wide.all(axis=1)).any():
            corners, places = self._corners
            mass[both] = np.array([1, 1, -1, -1]) @ copula.cdf(corners)[places]
        size = np.where(wide, self.high - self.low, 1).prod(axis=1)
        logs = np.log(np.maximum(mass, _RESOLVED) / size)
        if (points := mass < _RESOLVED).any():
            logs[points] = copula.logpdf((self.low[points] + self.high[points]) / 2)
        return logs

    @lazy
    def _corners(self) -> tuple[Floats, Ints]:
        """The distinct corners, which neighbours share, and where each rectangle's are."""
        both = self.wide.all(axis=1)
        low, high = self.low[both], self.high[both]
        u = np.r_[high[:, 0], low[:, 0], low[:, 0], high[:, 0]]
        v = np.r_[high[:, 1], low[:, 1], high[:, 1], low[:, 1]]
        corners, places = np.unique(u + 1j * v, return_inverse=True)
        return np.c_[corners.real, corners.imag], places.reshape(4, -1)


def likelihood_blocks(sample: Sample) -> RankIntervals:
    """What kernel fits and families are scored on, so that their likelihoods can be compared."""

    def compute() -> RankIntervals:
        is_long = sample.n > BINNED_ABOVE
        return RankIntervals.binned(sample) if is_long else RankIntervals.of(sample).distinct()

    return sample.remember("likelihood blocks", compute)
