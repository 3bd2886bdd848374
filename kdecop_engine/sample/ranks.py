"""Ranking two columns, with a rule for ties that ignores the order of the rows."""

from dataclasses import dataclass

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Ordering:
    """One sorted column: the rows from lowest to highest, and where each distinct value starts."""

    order: Ints
    starts: Ints | None
    """Positions in `order`, followed by the number of rows; None if no two values are equal."""

    @classmethod
    def of(cls, column: Floats) -> "Ordering":
        order = np.argsort(column)
        ascending = np.sort(column)  # faster than gathering by `order`
        rises = ascending[1:] != ascending[:-1]
        return cls(order, None if rises.all() else np.flatnonzero(np.r_[True, rises, True]))

    @property
    def edges(self) -> Ints:
        """`starts`, spelled out for a column without ties too."""
        return np.arange(len(self.order) + 1) if self.starts is None else self.starts

    @property
    def tied_pairs(self) -> float:
        """The number of ordered pairs of distinct rows that share a value."""
        if self.starts is None:
            return 0.0
        sizes = np.diff(self.starts)
        return float(sizes @ (sizes - 1.0))

    def levels(self) -> Ints:
        """For each row, how many distinct values lie below its own."""
        return self.bins(self.edges)

    def bins(self, edges: Ints) -> Ints:
        """For each row, its bin. `edges` count rows, from 0 to all, and split no tie."""
        bins = np.empty_like(self.order)
        bins[self.order] = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
        return bins

    def bounds(self) -> tuple[Ints, Ints]:
        """For each row, how many values lie below its own, and how many lie at or below it."""
        edges, levels = self.edges, self.levels()
        return edges[levels], edges[levels + 1]

    def middle_ranks(self) -> Floats:
        """For each row, its rank over n + 1. Tied rows share their mean rank."""
        return (np.add(*self.bounds()) + 1) / (2 * (len(self.order) + 1))


def spread_orders(first: Ordering, second: Ordering, seed: int) -> tuple[Ints, Ints]:
    """Each column's rows from lowest to highest, with ties in independent random orders.

    The random numbers are dealt to the rows in sorted order, and to the columns by their pattern
    of ties, so the result depends neither on the order of the rows nor, unless both have the same
    pattern, on which column comes first.
    """
    if first.starts is None and second.starts is None:
        return first.order, second.order
    if first.edges.tobytes() > second.edges.tobytes():
        return spread_orders(second, first, seed)[::-1]
    n = len(first.order)
    levels = first.levels(), second.levels()
    canonical = np.argsort(levels[0] * n + levels[1])
    rng = np.random.default_rng(seed)
    x, y = (
        ordering.order
        if ordering.starts is None
        else canonical[np.argsort(level[canonical] * n + rng.permutation(n))]
        for ordering, level in zip((first, second), levels, strict=True)
    )
    return x, y
