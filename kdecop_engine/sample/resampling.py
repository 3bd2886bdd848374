"""P-values, subsamples and simulated samples, for everything that resamples."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample, make_sample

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


def block_length(n: int) -> int:
    """How many consecutive rows of a time series are kept together: the usual √n of batch means."""
    return math.isqrt(n)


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
    return like(sample, sample.values[rows])


def like(sample: Sample, values: Floats, seed: int = 0) -> Sample:
    return make_sample(pd.DataFrame(values, columns=list(sample.names)), sample.ties, seed=seed)
