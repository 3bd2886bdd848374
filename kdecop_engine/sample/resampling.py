"""P-values and subsamples, for everything that resamples."""

import math
from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample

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


def subsample(sample: Sample, limit: int = SUBSAMPLE_ROWS) -> Sample:
    """The sample itself if it is short enough; else a fixed random `limit` rows, in their order."""
    if sample.n <= limit:
        return sample

    def draw() -> Sample:
        chosen = np.random.default_rng(0).choice(sample.n, limit, replace=False)
        return take_rows(sample, np.sort(chosen))

    return sample.remember(("subsample", limit), draw)


def take_rows(sample: Sample, rows: Ints) -> Sample:
    """Rank these rows anew. A column that they leave constant gets its two extremes back."""
    rows = rows.copy()
    for column, ordering in enumerate(sample.orderings):
        if np.ptp(sample.values[rows, column]) == 0:
            rows[2 * column : 2 * column + 2] = ordering.order[[0, -1]]
            return take_rows(sample, rows)
    return sample.like(sample.values[rows], seed=0)
