"""The rows in a box, and how many a copula would put there.

A box holds all the rows of a tied block or none of them, since their order in it is arbitrary. So
its rows are those between two values of each column, whatever the seed or the rule for ties.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kdecop_engine.copulas.base import Copula, rectangle_mass
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample

Span = tuple[int, int]
"""In one column, the number of rows below a box, and the number below or in it."""


@dataclass(frozen=True)
class Box:
    """A range of each column of `n` rows. Its makers take `sides`: from and to for x, then for y.

    Examples
    --------
    >>> from kdecop_engine import make_sample, reference_copula
    >>> sample = make_sample([(k, k + 3 * (-1) ** k) for k in range(100)])
    >>> box = Box.of_values(sample, np.array([[90, np.inf], [94, np.inf]]))
    >>> box.rows(sample).tolist(), round(box.expected(reference_copula("independence", 0)), 2)
    ([92, 94, 96, 97, 98, 99], 0.6)
    """

    n: int
    spans: tuple[Span, Span]
    moved: bool = False
    """Whether a side was asked for inside a tied block, and went to its edge."""

    @classmethod
    def of_values(cls, sample: Sample, sides: Floats) -> Self:
        """Between values in the columns' own units, ends included."""
        x, y = (
            _between(column[ordering.order], *ends)
            for column, ordering, ends in zip(sample.values.T, sample.orderings, sides, strict=True)
        )
        return cls(sample.n, (x, y))

    @classmethod
    def of_ranks(cls, sample: Sample, sides: Floats) -> Self:
        """Between pseudo-observations. A side inside a tied block goes to its nearer edge."""
        ranks = sides * (sample.n + 1)
        x, y = map(_whole_blocks, (ordering.edges for ordering in sample.orderings), ranks)
        asked = tuple(_between(np.arange(1, sample.n + 1), *ends) for ends in ranks)
        return cls(sample.n, (x, y), moved=(x, y) != asked)

    @property
    def shares(self) -> Floats:
        """Its sides on the unit square."""
        return np.array(self.spans) / self.n

    @property
    def is_void(self) -> bool:
        """Whether one of its ranges holds no value of that column."""
        return any(start == stop for start, stop in self.spans)

    def rows(self, sample: Sample) -> Ints:
        """The positions of its rows among the complete ones, in their order."""
        votes = np.zeros(self.n, dtype=np.int8)
        for ordering, (start, stop) in zip(sample.orderings, self.spans, strict=True):
            votes[ordering.order[start:stop]] += 1
        return np.flatnonzero(votes == 2)

    def values(self, sample: Sample, beyond: int = 0) -> Floats:
        """Each column's first and last value in its range, or those so many ranks further out."""
        places = np.clip(np.array(self.spans) + np.array([-beyond, beyond - 1]), 0, self.n - 1)
        return np.array([sample.values[sample.orderings[c].order[places[c]], c] for c in (0, 1)])

    def expected(self, copula: Copula) -> float:
        """The count that `copula` gives on average."""
        low, high = self.shares.T
        return self.n * float(rectangle_mass(copula, low[None], high[None])[0])


def _between(ascending: Floats | Ints, low: float, high: float) -> Span:
    return int(np.searchsorted(ascending, low)), int(np.searchsorted(ascending, high, "right"))


def _whole_blocks(edges: Ints, ranks: Floats) -> Span:
    """Those whose mean rank lies between the two, or else a tied one that lies around them."""
    first, last = _between((edges[:-1] + edges[1:] + 1) / 2, *ranks)
    around = int(np.searchsorted(edges[1:-1] + 0.5, ranks.mean()))
    if first == last and edges[around + 1] - edges[around] > 1:
        first, last = around, around + 1
    return int(edges[first]), int(edges[last])
