"""The rows under a header, as whole columns."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import distinct, flags, matches
from kdecop_app.tables.values.kinds import VALUES, kind_of
from kdecop_engine.numerics.arrays import Bools, Ints

_MOST_JUDGED = 2000


@dataclass(frozen=True)
class Body:
    """The rows from the first row of data to the end, as trimmed text."""

    columns: list[pa.ChunkedArray]
    lengths: Ints | None = None
    """The number of cells in each row, where rows can differ in that."""

    def __len__(self) -> int:
        return len(self.columns[0])

    def row(self, index: int) -> Line:
        cells = [column[index].as_py() for column in self.columns]
        length = len(cells) if self.lengths is None else self.lengths[index]
        return Line(cells[:length] + [""] * (length - len(cells)))

    def consist_of(self, cells: list[str]) -> Bools:
        """The rows that have exactly these cells. Any further cells must be blank."""
        same = np.ones(len(self), dtype=bool)
        for column, cell in zip_longest(self.columns, cells, fillvalue=""):
            if same.any():
                same &= flags(pc.equal(column, cell))
        return same

    def lack_values(self, pattern: Pattern) -> Bools:
        """The rows with no value in any measured column."""
        rows = np.full(len(self), bool(pattern.valued))
        for column in (self.columns[i] for i in pattern.measured if i < len(self.columns)):
            rows[rows] = ~matches(column if rows.all() else column.filter(rows), "^-?[0-9]")
            cells, codes = distinct(column.filter(rows))
            kinds = [kind_of(cell) in VALUES for cell in cells[:_MOST_JUDGED].to_pylist()]
            rows[rows] = ~np.r_[kinds, matches(cells[_MOST_JUDGED:], "[0-9]")].astype(bool)[codes]
            if not rows.any():
                break
        return rows
