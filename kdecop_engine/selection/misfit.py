"""The distance of a table from a fitted copula, and how large serial dependence can make it."""

import math
from collections.abc import Callable

import numpy as np

from kdecop_engine.copulas.families import Family
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.serial import slow_waves
from kdecop_engine.sample.binning import CountTable, table_edges

_MOST_WAVES = 40
"""Each costs a fit."""
_WEIGHT, _SWING = 16, 0.5
"""A row's mean weight, large enough to round to whole counts, and its relative spread."""
_DRAWS = 4000


def distance(counts: Ints, copula: Family) -> float:
    """The squared gap between two distribution functions, where ties let it be seen."""
    # Where the family can match the table, what is left is rounding error.
    return round(float(np.sum(counts * _gaps(counts, copula) ** 2)), 7)


def serial_p_value(
    table: CountTable, fit: Callable[[Ints], Family], usual: float, rng: np.random.Generator
) -> float:
    """The chance of so large a `distance` of the table from its `fit`, for rows in time order.

    The rows are weighted by one slow cosine wave after another, and fitted again. How the gaps then
    move gives their long-run covariance. A strength that merely comes and goes adds little to it,
    since the fit follows. `usual` is the mean distance of independent rows, and is above zero.
    """
    counts, n = table.counts, len(table.cells)
    copula = fit(counts)
    gaps, times = _gaps(counts, copula), np.pi * (np.arange(n) + 0.5) / n

    def move(wave: int) -> Floats:
        weights = np.rint(_WEIGHT * (1 + _SWING * math.sqrt(2) * np.cos(wave * times)))
        weighted = np.bincount(table.cells, weights, counts.size).astype(np.intp)
        weighted = weighted.reshape(counts.shape)
        return ((_gaps(weighted, fit(weighted)) - gaps) * np.sqrt(counts) / _SWING).ravel()

    moves = np.array([move(1 + k) for k in range(min(slow_waves(n), _MOST_WAVES))])
    moves = moves[: slow_waves(n, np.square(moves).sum(axis=1).mean() / usual)]
    variances = np.linalg.svd(moves, compute_uv=False) ** 2
    # As in Student's t, the divisor covers the uncertainty of variances from so few waves.
    draws = rng.chisquare(1, (_DRAWS, len(variances))) @ variances
    return float(np.mean(draws / rng.chisquare(len(moves), _DRAWS) >= distance(counts, copula)))


def _gaps(counts: Ints, copula: Family) -> Floats:
    u, v = table_edges(counts)
    return counts.cumsum(axis=0).cumsum(axis=1) / counts.sum() - copula.cdf_grid(u[1:], v[1:])
