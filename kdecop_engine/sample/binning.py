"""Tables of counts on bins of ranks that split no tie."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample.observations import Sample
from kdecop_engine.sample.ties import TiedBlock


class CountTable(NamedTuple):
    """The rows in each pair of bins. Edges count rows, from 0 to n."""

    x_edges: Ints
    y_edges: Ints
    counts: Ints
    cells: Ints
    """For each row, its place in the flattened `counts`."""

    @classmethod
    def of(cls, sample: Sample, x_edges: Ints, y_edges: Ints) -> "CountTable":
        shape = len(x_edges) - 1, len(y_edges) - 1
        cells = sample.orderings[0].bins(x_edges) * shape[1] + sample.orderings[1].bins(y_edges)
        counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
        return cls(x_edges, y_edges, counts, cells)


def count_table(sample: Sample, bins: int) -> CountTable:
    """The table that cuts each column into about equal bins."""
    return CountTable.of(sample, *(equal_edges(own.edges, bins) for own in sample.orderings))


def table_edges(counts: Ints) -> tuple[Floats, Floats]:
    """Where a table's bins begin and end on the unit scale."""
    u, v = (np.r_[0, counts.sum(axis=axis).cumsum()] / counts.sum() for axis in (1, 0))
    return u, v


def merged(counts: Ints, bins: int) -> Ints:
    """A table with neighbouring rows and columns joined into about equal bins, and none empty."""
    for axis in (0, 1):
        passed = np.r_[0, counts.sum(axis=1 - axis).cumsum()]
        starts = np.searchsorted(passed, equal_edges(np.unique(passed), bins)[:-1])
        counts = np.add.reduceat(counts, starts, axis=axis)
    return counts


def equal_edges(possible: Ints, bins: int) -> Ints:
    """Of the `possible` edges, those that come nearest to making equal bins."""
    return np.unique(nearest(possible, np.arange(bins + 1) * possible[-1] / bins))


def score_edges(sample: Sample, column: int, step: float, own_bins: Iterable[TiedBlock]) -> Ints:
    """A column's edges in equal steps of normal score, which resolve the tails."""
    scores = np.arange(step / 2, 6, step)
    ends = [end for block in own_bins for end in (block.low, block.high)]
    shares = np.r_[0, ndtr(-scores), ndtr(scores), ends, 1]
    return np.unique(nearest(sample.orderings[column].edges, shares * sample.n))


def nearest(ascending: Ints, wanted: Floats) -> Ints:
    """The entries of `ascending` that lie closest to `wanted`."""
    return ascending[np.searchsorted((ascending[:-1] + ascending[1:]) / 2, wanted)]
