"""An order between the two columns that every row obeys, as a day's low and its high do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.risk.margin import Margin
from kdecop_engine.sample import Sample

_FEWEST_ROWS, _FEWEST_BREACHES = 100, 10
_ROUNDS, _NEIGHBOURS = 40, 10


class ColumnOrder(NamedTuple):
    """The column `lower`, 0 or 1, never exceeds the other."""

    lower: int
    margins: tuple[Margin, Margin]

    @classmethod
    def of(cls, sample: Sample, margins: tuple[Margin, Margin]) -> ColumnOrder | None:
        """If a long table obeys it, though many rows would not if they were paired at random."""
        lower = int(np.any(sample.values[:, 0] > sample.values[:, 1]))
        small, large = sample.values[:, lower], sample.values[:, 1 - lower]
        if sample.n < _FEWEST_ROWS or any(sample.labels) or np.any(small > large):
            return None
        breaches = np.searchsorted(np.sort(large), small).mean()
        return cls(lower, margins) if breaches >= _FEWEST_BREACHES else None

    @property
    def phrase(self) -> str:
        return f"{self.margins[self.lower].name} never above {self.margins[1 - self.lower].name}"

    def kept(self, rows: Floats, rng: np.random.Generator) -> Floats:
        """Drawn rows, put in order with the least harm to the margins.

        A row in breach trades its upper value with a row nearby, if that leaves both in order.
        Each column then keeps its values. A row that finds no partner swaps its own two.
        """
        places = np.argsort(rows[:, self.lower])
        small, large = rows[places, self.lower], rows[places, 1 - self.lower]
        for done in range(_ROUNDS):
            own = np.flatnonzero(small > large)
            nearest = np.searchsorted(small, large[own], side="right") - 1
            reach = round(_NEIGHBOURS * 1.2**done)
            other = np.maximum(nearest - rng.integers(reach, size=len(own)), 0)
            fits = (small[other] <= large[own]) & (small[own] <= large[other])
            other, first = np.unique(other[fits], return_index=True)
            own = own[fits][first]
            large[own], large[other] = large[other], large[own]
        traded = rows.copy()
        traded[places, 1 - self.lower] = large
        return self.swapped(traded)

    def swapped(self, rows: Floats) -> Floats:
        """The rows, with the two values exchanged wherever they are in breach."""
        ordered = np.sort(rows)[..., :: -1 if self.lower else 1]
        return np.clip(ordered, *np.transpose([margin.bounds for margin in self.margins]))

    def implied(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The limits of an event in both columns, without those that the order makes idle."""
        (a, b), (c, d) = (y, x) if self.lower else (x, y)
        small = np.array([a, a if a >= d else np.inf if b >= d else b])
        large = np.array([-np.inf if c <= a else c, d])
        return (large, small) if self.lower else (small, large)
