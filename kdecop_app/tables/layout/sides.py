"""Telling apart the tables that stand side by side, from one table with an empty column in it."""

from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import flags, is_blank
from kdecop_app.tables.values.dates import read_dates
from kdecop_app.tables.values.kinds import Kind
from kdecop_engine.numerics.arrays import Ints

Choices = dict[int, tuple[str, pa.Table]]
"""For each value of `ReadOptions.table`, a title and the cells."""


def side_by_side(whole: pa.Table, heading: Line) -> tuple[Choices, int]:
    """The ways to read these columns, if they are several tables, and the usual one.

    A table may begin after an empty column, or where the first name comes again. The usual
    way is the longest table; or all of them joined, if that has no pair of its own.
    """
    used = [i for i, cells in enumerate(whole.columns) if heading.cell(i) or not is_blank(cells)]
    first_name = heading.cell(used[0]) if used else ""
    starts = [
        i for i in used if i - 1 not in used or (first_name and heading.cell(i) == first_name)
    ]
    sides: list[pa.Table] = []
    for start, end in pairwise([*starts, whole.num_columns]):
        side = whole.select([i for i in used if start <= i < end])
        is_new = not sides or _are_two_tables(sides[-1], side)
        sides.append(side if is_new else _beside(sides.pop(), side))
    if len(sides) < 2:
        return {}, 1
    ways = {n: (", ".join(s.column_names), s.take(_rows(s))) for n, s in enumerate(sides, 1)}
    usual = max(ways, key=lambda number: len(ways[number][1]))
    keys = list(map(_keys, sides))
    if all(map(_has_keys, sides)) and all(key.index.is_unique for key in keys):
        shared = pd.concat(keys, axis="columns", join="inner").to_numpy()
        first, *others = (side.take(rows) for side, rows in zip(sides, shared.T, strict=True))
        if len(shared):
            joined = reduce(_beside, (side.remove_column(0) for side in others), first)
            ways[0] = "All, joined on their first columns", joined
            usual *= len(_pattern(sides[usual - 1]).measured) > 1
    return ways | {len(sides) + 1: ("All, row by row", reduce(_beside, sides))}, usual


def _are_two_tables(left: pa.Table, right: pa.Table) -> bool:
    """Each has values, and the right one has dates, a header or a length of its own."""
    if not all(side.num_columns > 1 and _pattern(side).valued for side in (left, right)):
        return False
    shorter, longer = sorted(_rows(side)[-1] + 1 for side in (left, right))
    is_same_name = left.column_names[0] == right.column_names[0]
    if not (
        _pattern(left).time == _pattern(right).time == 0 or (is_same_name and left.field(0).name)
    ):
        return bool(shorter < (1 if _has_keys(right) else 0.9) * longer)
    if all(a == b for a, b in zip(_keys(left).items(), _keys(right).items(), strict=False)):
        return False
    # Dates that repeat under another name, such as those of deliveries, describe the same rows.
    return is_same_name or shorter < longer or _keys(right).index.is_unique


def _rows(side: pa.Table) -> Ints:
    """Those that are not blank."""
    return np.flatnonzero(np.any([flags(pc.not_equal(c, "")) for c in side.columns], axis=0))


def _pattern(side: pa.Table) -> Pattern:
    rows = _rows(side[:1000])[:30]
    return Pattern.of([Line([c[i].as_py() for c in side.columns]) for i in rows])


def _keys(side: pa.Table) -> pd.Series:
    """For each date or label in the first column, its row. An exact repeat counts once."""
    rows = _rows(side.select([0]))
    rows = rows[~side.take(rows).to_pandas().duplicated().to_numpy()]
    is_dated = _pattern(side).valued.get(0) is Kind.DATE
    keys = side[0].take(rows)
    return pd.Series(rows, read_dates(keys).read() if is_dated else keys.to_numpy())


def _has_keys(side: pa.Table) -> bool:
    return _pattern(side).time == 0 or 0 not in _pattern(side).valued


def _beside(left: pa.Table, right: pa.Table) -> pa.Table:
    return pa.table(left.columns + right.columns, left.column_names + right.column_names)
