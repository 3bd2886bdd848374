"""What counts as significant, and taking some of a sample's rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.sample import MIN_ROWS, Sample

LEVEL = 0.05
CLEAR_SCORE = float(ndtri(1 - LEVEL / 2))
"""The z-score that is significant at `LEVEL`."""
CLEAR_LOGLIK = CLEAR_SCORE**2 / 2
"""The gain in log-likelihood from one parameter that is significant at `LEVEL`."""

SUBSAMPLE_ROWS = 10_000
"""What cannot work through bins uses a subsample of this many rows of a longer table."""


class Significance(NamedTuple):
    """A test's statistic and its p-value."""

    statistic: float
    p_value: float

    @classmethod
    def of(cls, statistics: Floats) -> "Significance":
        """Judge the first statistic, which was observed, by the rest, drawn under the null."""
        observed = float(statistics[0])
        return cls(observed, float(np.mean(statistics >= observed - 1e-9 * abs(observed))))


NO_TEST = Significance(math.nan, math.nan)
"""A test that could not be run."""


def thinned(n: int, limit: int, rng: Seed = 0) -> Ints:
    """All of `n` positions, or a random `limit` of them, in order. By default always the same."""
    if n <= limit:
        return np.arange(n)
    return np.sort(np.random.default_rng(rng).choice(n, limit, replace=False))


def thinned_evenly(n: int, limit: int, rng: np.random.Generator) -> Ints:
    """`thinned` for a series, with one position from each of `limit` equal stretches.

    Uneven gaps make two unrelated series persistent at the same places, which Bartlett's formula
    does not allow for. A fixed step could meet the same hour of every day.
    """
    if n <= limit:
        return np.arange(n)
    edges = np.arange(limit + 1) * n // limit
    return rng.integers(edges[:-1], edges[1:])


def subsample(sample: Sample, limit: int = SUBSAMPLE_ROWS) -> Sample:
    """The sample itself if it is short enough; else a fixed random `limit` rows, in their order."""
    if sample.n <= limit:
        return sample
    return sample.remember(
        ("subsample", limit), lambda: take_rows(sample, thinned(sample.n, limit))
    )


def part_of(sample: Sample, rows: Ints) -> Sample | None:
    """These rows ranked among themselves; None if they are too few, or leave a column constant."""
    values = sample.values[rows]
    if len(rows) < MIN_ROWS or (values == values[0]).all(axis=0).any():
        return None
    return sample.like(values, rows=rows)


def take_rows(sample: Sample, rows: Ints) -> Sample:
    """`part_of` for random rows. A column that they leave constant gets its two extremes back."""
    rows = rows.copy()
    for column, ordering in enumerate(sample.orderings):
        if np.ptp(sample.values[rows, column]) == 0:
            rows[2 * column : 2 * column + 2] = ordering.order[[0, -1]]
            return take_rows(sample, rows)
    return sample.like(sample.values[rows], seed=0, rows=rows)
