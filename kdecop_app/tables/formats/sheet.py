"""A sheet of a workbook: its cells as they are stored, and laid out as a grid."""

from array import array
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isnan
from operator import length_hint as text_length  # which is 0 for a number

import numpy as np
import pyarrow as pa

from kdecop_app.tables.formats.damage import DamagedError
from kdecop_app.tables.layout.block import find_block
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.limits import check_shape, check_sheet_area, check_sheet_text
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import HEAD_ROWS
from kdecop_app.tables.values.cells import Cells, Column, Parsed
from kdecop_app.tables.values.dates import FIRST_YEAR, LAST_YEAR
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample import MIN_ROWS

ERROR = "#N/A"
_SMALL_AREA, _MOST_STRAYS, _FAR_ROWS, _FAR_COLUMNS = 200_000, 100, 1000, 50

Value = float | str
Book = tuple[dict[str, bool], Callable[[str], "Sheet"]]
"""Whether each sheet is visible, and a way to load one."""


class Sheet:
    """Only the filled cells, with no room taken by gaps or repeats. Positions count from 0."""

    def __init__(self) -> None:
        self.hidden = array("q")  # the first row and the height of each hidden run
        self.merged = array("q")  # the column, first row and height of each merged cell
        self._rows, self._columns, self._next_check = array("q"), array("q"), 64
        self._values: list[Value] = []

    def add(self, row: int, cells: dict[int, Value], height: int = 1, width: int = 1) -> None:
        """Cells by their column, each repeated down and across. Limits are checked on the way."""
        if cells:
            self._rows.fromlist([row, height, width, len(cells)])
            self._columns.fromlist(list(cells))
            self._values += cells.values()
        if len(self._values) > self._next_check:
            self._next_check *= 2
            self._places()
            check_sheet_text(sum(map(text_length, self._values)))

    def lay_out(self, name: str) -> "SheetGrid":
        top, bottom, left, right, is_near = self._places()
        strays = int(np.sum(((bottom - top) * (right - left))[~is_near]))
        height, end = bottom.max(initial=0, where=is_near), right.max(initial=0, where=is_near)
        first, values = left.min(initial=end, where=is_near), np.fromiter(self._values, object)
        check_sheet_area(height * (end - first), len(values))
        cells = np.full((end - first, height), np.nan, object)
        cells[left[is_near] - first, top[is_near]] = values[is_near]
        for i in np.flatnonzero(is_near & ((bottom > top + 1) | (right > left + 1))):
            cells[left[i] - first : right[i] - first, top[i] : bottom[i]] = values[i : i + 1]
        _fill_merged(cells, np.reshape(self.merged, (-1, 3)) - (first, 0, 0))
        check_sheet_text(sum(map(text_length, cells.flat)))
        is_hidden = np.zeros(height, dtype=bool)
        for row, rows in zip(self.hidden[::2], self.hidden[1::2], strict=True):
            is_hidden[row : row + rows] = True
        return SheetGrid(name, cells, is_hidden, strays)

    def _places(self) -> tuple[Ints, Ints, Ints, Ints, Bools]:
        """Each cell's edges, as in a slice; and whether it is near the rest, or a stray."""
        *rows, counts = np.reshape(self._rows, (-1, 4)).T
        top, height, width = np.repeat(rows, counts, axis=1)
        left, sizes = np.array(self._columns), height.astype(float) * width
        bottom, right = top + height, left + width
        if np.any((top < 0) | (left < 0) | (bottom <= top) | (right <= left)):
            raise DamagedError
        last, end = int(bottom.max(initial=0)), int(right.max(initial=0))
        if last * end > max(_SMALL_AREA, 2 * sizes.sum()):
            last, end = _last_near(bottom, sizes, _FAR_ROWS), _last_near(right, sizes, _FAR_COLUMNS)
        check_shape(last - 1, end - int(left.min(initial=end)))
        return top, bottom, left, right, (bottom <= last) & (right <= end)


@dataclass(frozen=True)
class SheetGrid:
    """One sheet, with its rows numbered as the spreadsheet numbers them."""

    name: str
    columns: np.ndarray
    is_hidden: Bools
    strays: int
    """The number of cells that were cut off for lying far from all others."""

    @lazy
    def head(self) -> list[Line]:
        return [Line(list(map(_as_text, row))) for row in self.columns.T[: HEAD_ROWS + 100]]

    def after(self, rows: int) -> "SheetGrid":
        return replace(self, columns=self.columns[:, rows:], is_hidden=self.is_hidden[rows:])

    def hidden(self, start: int, count: int) -> Bools:
        return self.is_hidden[start : start + count]

    def body(self, layout: Layout) -> Body:
        return Body(list(map(_column, self.columns[:, layout.start :])))

    def check_lengths(self, body: Body, kept: Bools, layout: Layout) -> list[Remark]:
        return []  # a sheet's rows are all of one length

    def promise(self) -> tuple[bool, int]:
        """Whether the sheet has enough values to analyse; then how many rows of data it has."""
        first, pattern = find_block(self.head)
        rows = min(MIN_ROWS, sum(map(pattern.is_data, self.head[first:][:200])))
        return len(pattern.valued) >= 2 and rows == MIN_ROWS, rows + bool(self.head)


def _column(column: np.ndarray) -> Column:
    """Numbers are written out as text only if the column holds something else too."""
    cells = column.tolist()
    with suppress(TypeError):
        return Parsed(np.array(array("d", cells)))
    numbers = np.array([np.nan if type(cell) is str else cell for cell in cells])
    return Cells(pa.chunked_array([list(map(_as_text, cells))], pa.string()), numbers)


def _as_text(cell: Value) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return "" if isnan(cell) else repr(cell).removesuffix(".0")


def _last_near(ends: Ints, sizes: Floats, far: int) -> int:
    """The end of the rows or columns, before the first wide gap that only a few cells follow."""
    places, which = np.unique(ends, return_inverse=True)
    beyond = sizes.sum() - np.bincount(which, sizes).cumsum()
    is_last = (np.diff(places, append=np.inf) > far) & (beyond <= _MOST_STRAYS)
    return int(places[is_last].min(initial=places[-1]))


def _fill_merged(cells: np.ndarray, merged: Ints) -> None:
    """Each cell once, however the ranges overlap."""
    filled = (0, 0)
    for column, row, rows in np.unique(merged, axis=0).tolist():
        is_new = (column, row) >= filled and column < len(cells)
        if is_new and len(span := cells[column, row : row + rows]) and _is_label(span[0]):
            span[:], filled = span[:1], (column, row + rows)


def _is_label(cell: Value) -> bool:
    """To repeat a measurement would be to invent observations."""
    return isinstance(cell, str) or (cell % 1 == 0 and FIRST_YEAR <= cell <= LAST_YEAR)
