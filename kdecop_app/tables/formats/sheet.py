"""A sheet of a workbook, as a grid of cells."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from kdecop_app.tables.layout.block import find_block
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import HEAD_ROWS
from kdecop_app.tables.values.cells import Cells, Column, Parsed
from kdecop_app.tables.values.dates import FIRST_YEAR, LAST_YEAR
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import MIN_ROWS

ERROR = "#N/A"
_BATCH_CELLS = 1 << 18


@dataclass
class Marks:
    """What a sheet says of its cells, apart from their values. Positions count from 0."""

    hidden: list[tuple[int, int]] = field(default_factory=list)
    """The first and last of each run of hidden rows."""
    errors: dict[int, int] = field(default_factory=dict)
    """For each row with error cells, the column of one of them."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The first row, last row and column of each cell that spans rows."""
    strays: int = 0
    """The number of cells that were cut off for lying far from all others."""


@dataclass(frozen=True)
class SheetGrid:
    """One sheet, with its rows numbered as the spreadsheet numbers them."""

    name: str
    cells: Callable[[], Iterator[list[Any]]]
    """Rows of equal length, from the sheet's first row and from `first_column`."""
    marks: Marks
    first_column: int = 0
    skipped: int = 0

    @lazy
    def head(self) -> list[Line]:
        return [Line(list(map(_as_text, row))) for row in islice(self._rows(0), HEAD_ROWS + 100)]

    def after(self, rows: int) -> "SheetGrid":
        return SheetGrid(self.name, self.cells, self.marks, self.first_column, self.skipped + rows)

    def hidden(self, start: int, count: int) -> Bools:
        rows = np.zeros(self.skipped + start + count, dtype=bool)
        for first, last in self.marks.hidden:
            rows[first : last + 1] = True
        return rows[self.skipped + start :]

    def body(self, layout: Layout) -> Body:
        width, rows = len(layout.names), self._rows(layout.start)
        batches: list[list[tuple[Floats, pa.Array | None]]] = [[] for _ in range(width)]
        while batch := list(islice(rows, _BATCH_CELLS // width)):
            for column, cells in zip(batches, zip(*batch, strict=True), strict=True):
                numbers = np.array([c if type(c) in (int, float) else np.nan for c in cells], float)
                is_plain = np.isnan(numbers).sum() == cells.count("")
                column.append((numbers, None if is_plain else _texts(cells)))
        return Body(list(map(_column, batches)))

    def check_lengths(self, body: Body, kept: Bools, layout: Layout) -> list[Remark]:
        return []  # a sheet's rows are all of one length

    def promise(self) -> tuple[bool, int]:
        """Whether the sheet has enough values to analyse; then how many rows of data it has."""
        first, pattern = find_block(self.head)
        rows = min(MIN_ROWS, sum(map(pattern.is_data, self.head[first:][:200])))
        return len(pattern.valued) >= 2 and rows == MIN_ROWS, rows + bool(self.head)

    def _rows(self, start: int) -> Iterator[list[Any]]:
        """With error cells as missing values, and a merged label in each of its rows."""
        errors, merged = self.marks.errors, sorted(self.marks.merged, reverse=True)
        labels: dict[int, tuple[int, Any]] = {}
        for index, row in enumerate(self.cells()):
            while merged and merged[-1][0] <= index:
                _, last, column = merged.pop()
                if 0 <= (column := column - self.first_column) < len(row) and _is_label(
                    row[column]
                ):
                    labels[column] = last, row[column]
            for column, (last, label) in labels.items():
                if index <= last:
                    row[column] = label
            if index in errors and 0 <= (column := errors[index] - self.first_column) < len(row):
                row[column] = ERROR
            if index >= self.skipped + start:
                yield row


def _column(batches: list[tuple[Floats, pa.Array | None]]) -> Column:
    """Numbers are written out as text only if the column holds something else too."""
    stored = np.concatenate([np.empty(0), *(numbers for numbers, _ in batches)])
    if all(text is None for _, text in batches):
        return Parsed(stored)
    texts = [
        _texts("" if np.isnan(n) else n for n in numbers.tolist()) if text is None else text
        for numbers, text in batches
    ]
    return Cells(pa.chunked_array(texts), stored)


def _texts(cells: Iterable[object]) -> pa.Array:
    return pa.array(list(map(_as_text, cells)), pa.string())


def _is_label(cell: object) -> bool:
    """To repeat a measurement would be to invent observations."""
    return not isinstance(cell, int | float) or (cell % 1 == 0 and FIRST_YEAR <= cell <= LAST_YEAR)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds()), 3), 60)
        sign = "-" * (cell.total_seconds() < 0)
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(
            ".000"
        )
    return str(cell).strip()
