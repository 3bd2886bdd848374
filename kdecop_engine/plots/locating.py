"""Where rows and boxes stand in the flat views of a sample, and which box is meant in one.

A view's scale is `VALUES`, for a scatter plot or a table of few levels, or one of `MARGINS`.
"""

import numpy as np

from kdecop_engine.copulas.placing import placed
from kdecop_engine.dependence.boxes import Box
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots.margins import find_margin
from kdecop_engine.sample import Sample

VALUES = "values"


def row_places(sample: Sample, scale: str, rows: Ints) -> Floats:
    """The coordinates of these rows."""
    if scale != VALUES:
        return find_margin(scale).quantile(placed(sample).u[rows])
    if sample.has_few_levels:
        return np.column_stack([ordering.levels()[rows] for ordering in sample.orderings])
    return sample.values[rows]


def box_sides(sample: Sample, scale: str, box: Box) -> Floats:
    """They pass between its rows and the next, and are infinite where there is no next."""
    if scale != VALUES:
        with np.errstate(divide="ignore"):
            sides = find_margin(scale).quantile(box.shares)
    elif sample.has_few_levels:
        sides = box_extent(sample, scale, box)
    else:
        sides = box.values(sample) / 2 + box.values(sample, beyond=1) / 2
    return np.where(box.shares == [0, 1], [-np.inf, np.inf], sides)


def box_at(sample: Sample, scale: str, sides: Floats) -> Box:
    """At a contour plot's frame, it takes in the rows beyond. In a table, each cell it touches."""
    if scale != VALUES:
        margin = find_margin(scale)
        inner = margin.cdf(np.clip(sides, *margin.span))
        return Box.of_ranks(sample, np.where((sides - margin.span) * [-1, 1] >= 0, [0, 1], inner))
    if sample.has_few_levels:
        levels = (sample.values[o.order[o.edges[:-1]], c] for c, o in enumerate(sample.orderings))
        cells = np.clip(sides, 0, sample.n).round().astype(int)
        sides = np.array([v.take(k, mode="clip") for v, k in zip(levels, cells, strict=True)])
    return Box.of_values(sample, sides)


def box_extent(sample: Sample, scale: str, box: Box) -> Floats:
    """From its first rank to its last, which is finite; in a table, the width of its cells."""
    if scale != VALUES:
        return find_margin(scale).quantile(np.add(box.spans, [1, 0]) / (box.n + 1))
    if sample.has_few_levels:
        edges = (ordering.edges for ordering in sample.orderings)
        return np.array(list(map(np.searchsorted, edges, box.spans))) - 0.5
    return box.values(sample)
