"""A sheet of a workbook: its cells as they are stored, and laid out as a grid."""

import csv
import io
import re
from array import array
from collections.abc import Callable

import numpy as np

from kdecop_app.tables.formats.damage import DamagedError
from kdecop_app.tables.formats.delimited import Grid
from kdecop_app.tables.formats.encoding import to_utf8
from kdecop_app.tables.limits import check_shape, check_sheet_area, check_sheet_text
from kdecop_app.tables.values.kinds import Kind, kind_of
from kdecop_engine.numerics.arrays import Bools, Floats, Ints

ERROR = "#N/A"
_SMALL_AREA, _MOST_STRAYS, _FAR_ROWS, _FAR_COLUMNS = 200_000, 100, 1000, 50

Book = tuple[dict[str, bool], Callable[[str], "Sheet"]]
"""Whether each sheet is visible, and a way to load one."""


class Sheet:
    """Only the filled cells, with no room taken by gaps or repeats. Positions count from 0."""

    def __init__(self) -> None:
        self.hidden = array("q")  # the first row and the height of each hidden run
        self.merged = array("q")  # the column, first row and height of each merged cell
        self._rows, self._columns, self._next_check = array("q"), array("q"), 64
        self._values: list[str] = []

    def add(self, row: int, cells: dict[int, str], height: int = 1, width: int = 1) -> None:
        """Cells by their column, each repeated down and across. Limits are checked on the way."""
        if cells:
            self._rows.fromlist([row, height, width, len(cells)])
            self._columns.fromlist(list(cells))
            self._values += cells.values()
        if len(self._values) > self._next_check:
            self._next_check *= 2
            self._places()
            check_sheet_text(sum(map(len, self._values)))

    def lay_out(self) -> tuple[Grid, int]:
        """The cells as text, and the number that were cut off for lying far from all others."""
        top, bottom, left, right, is_near = self._places()
        strays = int(np.sum(((bottom - top) * (right - left))[~is_near]))
        height, end = bottom.max(initial=0, where=is_near), right.max(initial=0, where=is_near)
        first, values = left.min(initial=end, where=is_near), np.fromiter(self._values, object)
        check_sheet_area(height * (end - first), len(values))
        cells = np.full((end - first, height), "", object)
        cells[left[is_near] - first, top[is_near]] = values[is_near]
        for i in np.flatnonzero(is_near & ((bottom > top + 1) | (right > left + 1))):
            cells[left[i] - first : right[i] - first, top[i] : bottom[i]] = values[i : i + 1]
        _fill_merged(cells, np.reshape(self.merged, (-1, 3)) - (first, 0, 0))
        check_sheet_text(sum(map(len, cells.flat)))
        csv.writer(file := io.StringIO(), lineterminator="\n").writerows(cells.T.tolist())
        runs = np.reshape(self.hidden, (-1, 2)).tolist()
        hidden = [row for top, rows in runs for row in range(top, min(top + rows, height))]
        return Grid(to_utf8(file.getvalue().encode(), "utf-8")[0], ",", np.array(hidden)), strays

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


def number_text(text: str) -> str:
    """A stored number as a cell. 1.234 gets another zero, so as not to pass for thousands."""
    return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() and text[0] != "0" else text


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


def _is_label(cell: str) -> bool:
    """To repeat a measurement would be to invent observations. A year is none."""
    return kind_of(cell) is not Kind.NUMBER or bool(re.fullmatch("(1[5-9]|2[0-4])[0-9]{2}", cell))
