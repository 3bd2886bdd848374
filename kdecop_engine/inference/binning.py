"""Tables of counts on bins of ranks that split no tie."""

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample


def count_table(sample: Sample, bins: int) -> tuple[Ints, Ints, Ints]:
    """The `level_edges` of both columns, and the number of rows in each pair of bins."""
    x_edges, y_edges = (level_edges(sample, column, bins) for column in (0, 1))
    x_bins, y_bins = bin_numbers(sample, 0, x_edges), bin_numbers(sample, 1, y_edges)
    return x_edges, y_edges, cell_counts(x_bins, y_bins, x_edges, y_edges)


def level_edges(sample: Sample, column: int, bins: int) -> Ints:
    """Counts of rows, from 0 to n, that cut a column into about equal bins and split no tie."""
    wanted = np.arange(bins + 1) * sample.n / bins
    return np.unique(nearest(sample.orderings[column].edges, wanted))


def bin_numbers(sample: Sample, column: int, edges: Ints) -> Ints:
    """The bin of each row, given edges from `level_edges`."""
    numbers = np.empty(sample.n, dtype=np.intp)
    numbers[sample.orderings[column].order] = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    return numbers


def cell_counts(x_bins: Ints, y_bins: Ints, x_edges: Ints, y_edges: Ints) -> Ints:
    """The number of rows in each pair of bins."""
    height, width = len(x_edges) - 1, len(y_edges) - 1
    return np.bincount(x_bins * width + y_bins, minlength=height * width).reshape(height, width)


def nearest(ascending: Ints, wanted: Floats) -> Ints:
    """The entries of `ascending` that lie closest to `wanted`."""
    return ascending[np.searchsorted((ascending[:-1] + ascending[1:]) / 2, wanted)]
