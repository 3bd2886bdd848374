"""The rows under a header, as whole columns."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import distinct, flags, matches, present
from kdecop_app.tables.values.kinds import VALUES, kind_of
from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.numerics.lazy import lazy

_MOST_JUDGED = 2000


@dataclass(frozen=True)
class Body:
    """The rows from the first row of data to the end, as trimmed text."""

    head: list[Line]
    """The first rows of the grid, in which the layout was found."""
    layout: Layout
    columns: list[pa.ChunkedArray]
    lengths: Ints
    """The number of cells in each row."""

    def __len__(self) -> int:
        return len(self.lengths)

    def row(self, index: int) -> Line:
        """Among the first rows, with any cells beyond the last column."""
        place = self.layout.start + index
        if place < len(self.head) and len(self.head[place].cells) > len(self.columns):
            return self.head[place]
        cells, length = [column[index].as_py() for column in self.columns], self.lengths[index]
        return Line(cells[:length] + [""] * (length - len(cells)))

    @lazy
    def blank(self) -> Bools:
        return self._consist_of([""] * len(self.columns))

    @lazy
    def repeats(self) -> Bools:
        """The rows that repeat the header."""
        return self._consist_of(self.layout.names) & ~self.blank

    @lazy
    def bare(self) -> Bools:
        """The rows with no value in any measured column."""
        measured = self.layout.pattern.measured
        rows = np.full(len(self), bool(measured))
        for column in (self.columns[i] for i in measured if i < len(self.columns)):
            text = column if rows.all() else column.filter(rows)
            low, high = (end or "" for end in pc.min_max(text).as_py().values())
            if low >= "-0" and high < ":":  # all start like numbers, as in most files
                return np.zeros_like(rows)
            rows[rows] = ~matches(text, "^-?[0-9]")
            cells, codes = distinct(column.filter(rows))
            kinds = [kind_of(cell) in VALUES for cell in cells[:_MOST_JUDGED].to_pylist()]
            rows[rows] = ~np.r_[kinds, matches(cells[_MOST_JUDGED:], "[0-9]")].astype(bool)[codes]
        return rows

    @lazy
    def comments(self) -> Bools:
        """Rows that start with #, unless that is an error like #N/A, or a label before values."""
        rows = flags(pc.starts_with(self.columns[0], "#"))
        if rows.any():
            rows[rows] = flags(present(self.columns[0].filter(rows)).is_valid())
        return rows & (self.bare | (0 in self.layout.pattern.valued))

    def _consist_of(self, cells: list[str]) -> Bools:
        same = np.ones(len(self), dtype=bool)
        for column, cell in zip(self.columns, cells, strict=True):
            if same.any():
                same &= flags(pc.equal(column, cell))
        return same
