"""Telling apart the tables that stand side by side, from one table with an empty column in it."""

from dataclasses import dataclass
from functools import reduce
from itertools import groupby

import numpy as np
import pandas as pd

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import Cells, Column
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.numerics.lazy import lazy


@dataclass(frozen=True)
class Side:
    """Some columns under their names, which may be empty or repeated."""

    names: list[str]
    columns: list[Column]

    @lazy
    def rows(self) -> Ints:
        """Those that are not blank."""
        return np.flatnonzero(~Body(self.columns).consist_of([""] * len(self.columns)))

    @lazy
    def pattern(self) -> Pattern:
        return Pattern.of([Body(self.columns).row(row) for row in self.rows[:30]])

    @lazy
    def keys(self) -> pd.Series:
        """For each date or label in the first column, its row."""
        first = self.columns[0]
        cells = (first.text.to_numpy() if isinstance(first, Cells) else first.values).astype(str)
        return pd.Series(rows := np.flatnonzero(~first.equal("")), cells[rows])

    @property
    def has_keys(self) -> bool:
        return self.pattern.time == 0 or 0 not in self.pattern.valued

    def take(self, rows: Ints) -> "Side":
        return Side(self.names, [column.select(rows) for column in self.columns])

    def beside(self, other: "Side", start: int = 0) -> "Side":
        return Side(self.names + other.names[start:], self.columns + other.columns[start:])


def find_sides(whole: Side, heading: Line) -> list[Side]:
    """The tables among these columns, or none if they are one table."""
    empty = [not heading.cell(i) and c.equal("").all() for i, c in enumerate(whole.columns)]
    sides: list[Side] = []
    for is_empty, group in groupby(range(len(empty)), empty.__getitem__):
        places = list(group)
        side = Side([whole.names[i] for i in places], [whole.columns[i] for i in places])
        if not is_empty:
            is_new = not sides or _are_two_tables(sides[-1], side)
            sides.append(side if is_new else sides.pop().beside(side))
    return sides if len(sides) > 1 else []


def joined(sides: list[Side]) -> Side | None:
    """The rows whose dates or labels all the tables share, if each has them only once."""
    if not all(side.has_keys and side.keys.index.is_unique for side in sides):
        return None
    shared = pd.concat([side.keys for side in sides], axis="columns", join="inner")
    parts = [side.take(side.keys[shared.index].to_numpy()) for side in sides]
    return reduce(lambda left, right: left.beside(right, 1), parts) if len(shared) else None


def _are_two_tables(left: Side, right: Side) -> bool:
    """Each has values, and the right one has dates, a header or a length of its own."""
    if not all(len(side.columns) > 1 and side.pattern.valued for side in (left, right)):
        return False
    shorter, longer = sorted(side.rows[-1] + 1 for side in (left, right))
    are_dated = left.pattern.time == right.pattern.time == 0
    if not (are_dated or left.names[0] == right.names[0] != ""):
        return bool(shorter < (1 if right.has_keys else 0.9) * longer)
    if all(a == b for a, b in zip(left.keys.items(), right.keys.items(), strict=False)):
        return False
    # Dates that repeat under another name, such as those of deliveries, describe the same rows.
    return left.names[0] == right.names[0] or shorter < longer or right.keys.index.is_unique
