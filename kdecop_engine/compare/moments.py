"""Moments of the ranks within each group, as observed and as one shared copula would give them."""

from collections.abc import Callable, Sequence

import numpy as np

from kdecop_engine.copulas.imputation import imputed
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.text.progress import Progress, tracked

Scores = Callable[[Floats], Floats]
"""From n points of the unit interval to k scores of each, of shape (k, n)."""

Products = Sequence[tuple[int, int]]
"""Which score of x is multiplied by which score of y."""

_BATCH_ROWS = 1 << 15


class GroupRanks:
    """Two columns ranked within consecutive groups of rows.

    A slot is a place in the order by group and then by value. Tied slots share their mean score,
    so dealing other rows into a group's slots gives those rows the group's own ties.
    """

    def __init__(self, values: Floats, sizes: Ints, scores: Scores) -> None:
        self.sizes, self.starts = sizes, sizes.cumsum() - sizes
        self._codes = codes = np.repeat(np.arange(len(sizes)), sizes)
        n = len(codes)
        self._orderings = [
            Ordering.of(codes * float(n) + Ordering.of(c).levels()) for c in values.T
        ]
        untied = scores((np.arange(n) - self.starts[codes] + 0.5) / sizes[codes])
        self._scores = [_block_means(untied, ordering.edges) for ordering in self._orderings]

    def row_scores(self, column: int) -> Floats:
        """The scores in the order of the rows."""
        return self._scores[column][:, _inverse(self._orderings[column].order)]

    def observed(self, products: Products) -> Floats:
        """The mean of each product in each group, of shape (groups, products)."""
        x, y = (ordering.order for ordering in self._orderings)
        return self._means(_inverse(y)[x][None], products)[0]

    def shuffled(
        self, products: Products, count: int, rng: np.random.Generator, progress: Progress = None
    ) -> Floats:
        """`observed`, `count` times over, with the pooled ranks dealt to the groups at random."""
        x_order, y_order = np.argsort(self._pooled(rng), axis=0).T
        x_of_y, n = _inverse(x_order)[y_order], len(x_order)
        codes = self._codes.astype(np.min_scalar_type(len(self.sizes)))  # small ones sort by radix
        step, means = max(1, _BATCH_ROWS // n), []
        for done in tracked(range(0, count, step), progress):
            dealt = rng.permuted(np.tile(codes, (min(step, count - done), 1)), axis=1)
            in_x, in_y = (np.argsort(d, axis=1, kind="stable") for d in (dealt, dealt[:, x_of_y]))
            y_slots = np.empty_like(in_y)
            np.put_along_axis(y_slots, x_of_y[in_y], np.arange(n), axis=1)
            means.append(self._means(np.take_along_axis(y_slots, in_x, axis=1), products))
        return np.concatenate(means)

    def _means(self, partners: Ints, products: Products) -> Floats:
        """`partners` has, for each slot of x, the slot of y that the same row fills."""
        x, y = self._scores[0], self._scores[1].take(partners, axis=1)
        sums = [np.add.reduceat(x[i] * y[j], self.starts, axis=1) for i, j in products]
        return np.stack(sums, axis=-1) / self.sizes[:, None]

    def _pooled(self, rng: np.random.Generator) -> Floats:
        """Every row on its own group's unit scale, at a point inside its ranks."""
        ends = np.array([ordering.bounds() for ordering in self._orderings])
        low, high = ((ends - self.starts[self._codes]) / self.sizes[self._codes]).transpose(1, 2, 0)
        if all(ordering.starts is None for ordering in self._orderings):
            return rng.uniform(low, high)
        return imputed(low, high, rng, closely=True)


def _block_means(scores: Floats, edges: Ints) -> Floats:
    sizes = np.diff(edges)
    return np.repeat(np.add.reduceat(scores, edges[:-1], axis=1) / sizes, sizes, axis=1)


def _inverse(order: Ints) -> Ints:
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places
