"""What kind of column this is, by its ties: its atoms, and whether it has heavy ties or few levels.

A method that needs blocks of a certain size, as the tail counts and the tests of symmetry do, takes
them from `Sample.tied_blocks` with a threshold of its own.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample.ranks import Ordering

FEW_LEVELS = 12

_FEWEST_ROWS, _MANY_ROWS = 5, 20
_HEAVY = 0.05
"""Ties are heavy if two rows are tied with a greater chance than this."""


class TiedBlock(NamedTuple):
    """Rows that share `value`; they fill the unit scale from `low` to `high`."""

    value: float
    low: float
    high: float

    @property
    def share(self) -> float:
        return self.high - self.low

    @property
    def is_outermost(self) -> bool:
        """Whether it is the lowest or the highest value, and so stands for a whole tail."""
        return self.low == 0 or self.high == 1


@dataclass(frozen=True)
class ColumnTies:
    """How much a column repeats its values.

    An atom holds 5% of the rows and 5 rows, or 1% and 20 rows; at either end, 0.1% and 20 rows.
    """

    atoms: tuple[TiedBlock, ...]
    """The values that hold enough rows for their block to be treated as one."""
    levels: int
    """The number of distinct values."""
    share: float
    """Of the rows, those whose value occurs more than once."""
    chance: float
    """That two rows are tied."""
    varying_rows: int
    """The rows that do not have the commonest value."""

    @classmethod
    def of(cls, column: Floats, ordering: Ordering) -> "ColumnTies":
        n, starts = len(column), ordering.starts
        if starts is None:
            return cls((), n, 0.0, 0.0, n - 1)
        sizes = np.diff(starts)
        least_share = np.r_[0.001, np.full(max(len(sizes) - 2, 0), 0.01), 0.001][: len(sizes)]
        is_atom = sizes >= np.minimum(
            max(_FEWEST_ROWS, 0.05 * n), np.maximum(_MANY_ROWS, least_share * n)
        )
        ends = zip(starts[:-1][is_atom].tolist(), starts[1:][is_atom].tolist(), strict=True)
        atoms = (TiedBlock(float(column[ordering.order[a]]) + 0.0, a / n, b / n) for a, b in ends)
        share, chance = float(sizes[sizes > 1].sum() / n), ordering.tied_pairs / (n * (n - 1))
        return cls(tuple(atoms), len(sizes), share, chance, n - int(sizes.max()))

    @property
    def kind(self) -> Literal["continuous", "discrete", "atoms"]:
        """Counts and ratings are discrete; a zero-inflated or capped column has atoms."""
        if self.is_heavy and self.share >= 0.9:
            return "discrete"
        return "atoms" if self.atoms else "continuous"

    @property
    def is_heavy(self) -> bool:
        """Whether so many pairs of rows are tied that Kendall's tau is not the copula's."""
        return self.chance > _HEAVY

    @property
    def has_few_levels(self) -> bool:
        return self.kind == "discrete" and self.levels <= FEW_LEVELS

    @property
    def large(self) -> tuple[TiedBlock, ...]:
        """The atoms that are about as wide as a kernel, and so hide some of the picture."""
        return tuple(b for b in self.atoms if b.share >= (0.02 if b.is_outermost else 0.1))
