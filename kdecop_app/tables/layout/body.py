"""The rows under a header, as whole columns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pyarrow as pa

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.layout.rows import VALUES, Line, kind_of
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.values.cells import Cells, Column, distinct, matches, starts_with_digit
from kdecop_engine.numerics.arrays import Bools

_MOST_JUDGED = 2000


@dataclass(frozen=True)
class Body:
    """The rows from the first row of data to the end."""

    columns: list[Column]
    lengths: np.ndarray | None = None
    """The number of cells in each row, where rows can differ in that."""

    def __len__(self) -> int:
        return len(self.columns[0])

    def row(self, index: int) -> Line:
        cells = [column.at(index) for column in self.columns]
        length = len(cells) if self.lengths is None else self.lengths[index]
        return Line(cells[:length] + [""] * (length - len(cells)))

    def consist_of(self, cells: list[str]) -> Bools:
        """The rows that have exactly these cells."""
        same = np.ones(len(self), dtype=bool)
        for column, cell in zip(self.columns, cells, strict=True):
            if same.any():
                same &= column.equal(cell)
        return same

    def lack_values(self, pattern: Pattern) -> Bools:
        """The rows with no number in any measured column."""
        rows = np.ones(len(self), dtype=bool)
        for column in (self.columns[i] for i in pattern.measured if i < len(self.columns)):
            if not isinstance(column, Cells):
                rows &= column.equal("")
            elif rows.any():
                rows &= ~starts_with_digit(column.text)
                rows[rows] = ~_are_values(column.text.filter(rows))
        return rows & bool(pattern.valued)


def _are_values(text: pa.ChunkedArray) -> Bools:
    """So many different cells are no titles or notes, and a digit will do."""
    cells, codes = distinct(text)
    if len(cells) > _MOST_JUDGED:
        return matches(text, "[0-9]")
    return np.array([kind_of(cell) in VALUES for cell in cells.to_pylist()], dtype=bool)[codes]


class CellGrid(Protocol):
    """Cells in rows."""

    @property
    def head(self) -> list[Line]:
        """The first rows."""

    def after(self, rows: int) -> "CellGrid":
        """The same grid without its first rows."""

    def body(self, layout: Layout) -> Body: ...

    def check_lengths(self, body: Body, kept: Bools, layout: Layout) -> list[Remark]:
        """Refuse or point out rows of data with too many or too few cells."""

    def hidden(self, start: int, count: int) -> Bools:
        """Which of these rows the file hides from view."""
