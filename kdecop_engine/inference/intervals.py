"""Ties as censoring: a tied value is known only to lie somewhere in its block of ranks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from kdecop_engine.copula import Copula
from kdecop_engine.inference.binning import count_table
from kdecop_engine.joint import rectangle_mass
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample import Sample

# A block narrower than this, in normal scores, is as good as a point even at tau = 0.95.
_NARROW = 0.05
# A difference of probabilities below this is mostly rounding error.
_RESOLVED = 1e-13


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """Where rows lie in the unit square. The ends are (k, 2), and equal where there is no tie."""

    low: Floats
    high: Floats
    repeats: Floats
    """How many rows of the sample each of the k stands for."""

    @classmethod
    def of(cls, sample: Sample) -> "RankIntervals":
        """One entry for each row."""
        if not sample.has_ties:
            return cls(sample.u, sample.u, np.ones(sample.n))
        below, through = sample.rank_bounds()
        low, high = below / sample.n, through / sample.n
        wide = (through - below > 1) & (ndtri(high) - ndtri(low) > _NARROW)
        middle = (below + through + 1) / (2 * (sample.n + 1))
        return cls(np.where(wide, low, middle), np.where(wide, high, middle), np.ones(sample.n))

    @classmethod
    def binned(cls, sample: Sample, bins: int = 64) -> "RankIntervals":
        """One entry for each occupied cell of a grid, however many rows there are."""
        x_edges, y_edges, counts = count_table(sample, bins)
        i, j = np.nonzero(counts)
        low, high = np.c_[x_edges[i], y_edges[j]], np.c_[x_edges[i + 1], y_edges[j + 1]]
        return cls(low / sample.n, high / sample.n, counts[i, j].astype(float))

    @property
    def wide(self) -> Bools:
        """Which coordinates are intervals, not points."""
        return self.high > self.low

    def distinct(self) -> "RankIntervals":
        """The same rows with equal ones merged, which makes the likelihood cheaper."""
        if not self.wide.any():
            return self
        cells, counts = np.unique(np.c_[self.low, self.high], axis=0, return_counts=True)
        return RankIntervals(cells[:, :2], cells[:, 2:], counts.astype(float))

    def loglik(self, copula: Copula) -> float:
        """The sum of the logs of the mean density over each interval; 0 under independence."""
        wide = self.wide
        if not wide.any():
            return float(self.repeats @ copula.logpdf(self.low))
        mass = np.zeros(len(wide))
        for rows, function in (
            (wide[:, 0] & ~wide[:, 1], copula.hfunc2),
            (wide[:, 1] & ~wide[:, 0], copula.hfunc1),
        ):
            if rows.any():
                mass[rows] = function(self.high[rows]) - function(self.low[rows])
        if (both := wide.all(axis=1)).any():
            mass[both] = rectangle_mass(copula, self.low[both], self.high[both])
        size = np.where(wide, self.high - self.low, 1).prod(axis=1)
        logs = np.log(np.maximum(mass, _RESOLVED) / size)
        if (points := mass < _RESOLVED).any():
            logs[points] = copula.logpdf((self.low[points] + self.high[points]) / 2)
        return float(self.repeats @ logs)

    def imputations(self, copula: Copula, count: int, rng: np.random.Generator) -> list[Floats]:
        """Places for the rows inside their intervals, drawn from `copula` by Gibbs sampling."""
        warm_up = 2
        points = rng.uniform(self.low, self.high)
        draws = []
        for _ in range(warm_up + count):
            for column, forward, inverse in (
                (0, copula.hfunc2, copula.hinv2),
                (1, copula.hfunc1, copula.hinv1),
            ):
                rows = self.wide[:, column]
                low, high = self.low[rows, column], self.high[rows, column]
                first, last, drawn = points[rows], points[rows], points[rows]
                first[:, column], last[:, column] = low, high
                start, end = forward(first), forward(last)
                drawn[:, column] = start + rng.random(len(start)) * (end - start)
                points[rows, column] = np.clip(inverse(drawn), low, high)
            draws.append(points.copy())
        return draws[warm_up:]
