"""From the cells of a text file or a sheet to named columns of data."""

import unicodedata
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pyarrow.compute as pc

from kdecop_app.tables.cells import DECORATED, Cells, Column, flags, matches
from kdecop_app.tables.layout import SUMMARY_LABEL, Layout, Pattern, Row, count_footer, find_layout
from kdecop_app.tables.notes import Note, counted, quoted
from kdecop_app.tables.table import ROW_NAMES
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Bools

_TAIL_ROWS = 60
_MOST_SET_APART = 5


@dataclass(frozen=True)
class Body:
    """The rows from the first row of data to the end."""

    columns: list[Column]
    lengths: np.ndarray | None = None
    """The number of cells in each row, where rows can differ in that."""

    def __len__(self) -> int:
        return len(self.columns[0])

    def row(self, index: int) -> Row:
        is_cut = self.lengths is not None and self.lengths[index] > len(self.columns)
        return Row([column.at(index) for column in self.columns], bool(is_cut))


class CellGrid(Protocol):
    """Cells in rows."""

    @property
    def head(self) -> list[Row]:
        """The first rows."""

    def names(self, layout: Layout) -> list[str]:
        """A header cell for each column of the body."""

    def body(self, start: int, width: int) -> Body: ...

    def check_lengths(self, body: Body, kept: Bools, start: int) -> list[Note]:
        """Refuse or point out rows of data with too many or too few cells."""


def extract(grid: CellGrid, header_row: int | None) -> tuple[dict[str, Column], int, list[Note]]:
    """The columns by name, the header row as in `ReadOptions`, and notes on what was skipped."""
    head = grid.head
    if not any(row.filled for row in head):
        raise InputError("The file is empty. Choose a file with a table in it.")
    if header_row and header_row > len(head):
        raise InputError(f"Row {header_row} cannot be the header: it is past the rows examined.")
    layout = find_layout(head, header_row)
    names = grid.names(layout)
    body = grid.body(layout.start, len(names))
    kept, notes = _data_rows(body, names, layout)
    notes = _head_notes(head, layout) + notes + grid.check_lengths(body, kept, layout.start)
    columns = body.columns if kept.all() else [column.select(kept) for column in body.columns]
    notes += _summary_notes(columns[0])
    if layout.header is not None and not names[0] and _holds_row_names(columns[0]):
        names[0] = ROW_NAMES
    used = [i for i, name in enumerate(names) if name or not columns[i].equal("").all()]
    distinct, renamed = distinct_names([names[i] for i in used])
    named = {name: columns[i] for name, i in zip(distinct, used, strict=True)}
    return named, 0 if layout.header is None else layout.header + 1, notes + renamed


def distinct_names(names: list[str]) -> tuple[list[str], list[Note]]:
    """Names on one line each, with the empty ones filled in and the repeated ones numbered."""
    names = [unicodedata.normalize("NFC", name) for name in names]
    names = [" ".join(name.split()) or f"Column {i + 1}" for i, name in enumerate(names)]
    taken, distinct, notes = set(names), dict[str, None](), []
    for name in names:
        new, number = name, 1
        while new in distinct or (new != name and new in taken):
            number += 1
            new = f"{name} ({number})"
        distinct[new] = None
        if new != name:
            notes.append(Note(f"Another column named '{name}' is now '{new}'.", new))
    return list(distinct), notes


def _holds_row_names(column: Column) -> bool:
    """Whether a column starts with distinct whole numbers."""
    cells = [column.at(row) for row in range(min(len(column), 1000))]
    return all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)


def _head_notes(head: list[Row], layout: Layout) -> list[Note]:
    notes = []
    top = layout.start if layout.header is None else layout.header
    if above := [row for row in head[:top] if row.filled]:
        lines = quoted(row.text for row in above)
        has_data = any(layout.pattern.is_data(row) for row in above)
        text = f"Skipped {counted(len(above), 'row')} above the table: {lines}."
        notes.append(Note(text, is_warning=has_data))
    if layout.header is None:
        notes.append(Note("There is no header row, so the columns are numbered."))
    elif under := [r.text for r in head[top + 1 : layout.start] if r.filled and not r.is_rule]:
        notes.append(Note(f"Skipped units or labels under the header: {quoted(under)}."))
    return notes


def _data_rows(body: Body, names: list[str], layout: Layout) -> tuple[Bools, list[Note]]:
    """Which rows are data, and not blank, comments, the header again, or notes under the table."""
    pattern = layout.pattern
    blank = _in_every_column(body, [""] * len(names))
    kept, notes = ~blank, []
    comments = _comments(body, pattern)
    repeats = _in_every_column(body, names) & kept
    kept &= ~(comments | repeats)
    if comments.any():
        notes.append(Note(f"Skipped {counted(comments.sum(), 'comment')} among the rows."))
    if repeats.any():
        text = (
            f"The header comes again in row {layout.start + int(np.argmax(repeats)) + 1:,}. The "
            "rows after it were read as more of the same table; if they are not, delete them."
        )
        notes.append(Note(text, is_warning=True))
    end = _second_table(body, blank, kept, pattern)
    if end < len(body):
        text = (
            f"Another table seems to start at row {layout.start + end + 1:,} "
            f"({quoted([body.row(end).text])}). Only the first was read."
        )
        notes.append(Note(text, is_warning=True))
    kept[end:] = False
    if not kept.any():
        raise InputError("There are no rows under the header. Check the file and the header row.")
    end = len(body) - int(np.argmax(kept[::-1]))
    tail = [body.row(index) for index in range(max(0, end - _TAIL_ROWS), end)]
    size = count_footer(tail, pattern)
    if footer := [row.text for row in tail[len(tail) - size :] if row.filled]:
        kept[end - size :] = False
        text = f"Skipped {counted(len(footer), 'row')} under the table: {quoted(footer)}."
        notes.append(Note(text))
    return kept, notes + _gap_notes(blank, kept)


def _gap_notes(blank: Bools, kept: Bools) -> list[Note]:
    """On blank rows in the data. If only a few rows follow, those may be means or a source."""
    rows = np.flatnonzero(kept)
    gaps = rows[0] + np.flatnonzero(blank[rows[0] : rows[-1]]) if len(rows) else rows
    if not len(gaps):
        return []
    apart = rows[rows > gaps[0]]
    if len(apart) > min(_MOST_SET_APART, len(rows) / 4):
        return [Note(f"Skipped {counted(len(gaps), 'empty row')} among the rows.")]
    text = (
        f"A blank row sets {counted(len(apart), 'row')} apart at the end of the table. Such rows "
        "were kept as data; if they are totals or notes, delete them."
    )
    return [Note(text, is_warning=True)]


def _comments(body: Body, pattern: Pattern) -> Bools:
    """Rows that start with #, unless that is an error like #N/A, or a label before values."""
    first = body.columns[0]
    if not isinstance(first, Cells):
        return np.zeros(len(body), dtype=bool)
    comments = flags(pc.starts_with(first.text, "#"))
    if comments.any():
        comments &= flags(first.present().is_valid())
        if 0 not in pattern.valued:
            for column in (body.columns[i] for i in pattern.valued if i < len(body.columns)):
                comments &= ~matches(column.text, DECORATED) if isinstance(column, Cells) else False
    return comments


def _in_every_column(body: Body, cells: list[str]) -> Bools:
    """The rows that consist of exactly these cells."""
    same = np.ones(len(body), dtype=bool)
    for column, cell in zip(body.columns, cells, strict=True):
        if same.any():
            same &= column.equal(cell)
    return same


def _second_table(body: Body, blank: Bools, kept: Bools, pattern: Pattern) -> int:
    """The first new header that follows a blank row and has data under it; else the end."""
    for gap in np.flatnonzero(blank[:-2] & kept[1:-1])[:200]:
        for index in range(gap + 1, min(gap + 3, len(body) - 1)):  # it may have a title
            row = body.row(index)
            if pattern.is_data(row):
                break
            is_header = kept[index] and pattern.is_header(row) and len(set(row.filled)) > 1
            if is_header and pattern.is_data(body.row(index + 1)):
                return gap + 1
    return len(body)


def _summary_notes(labels: Column) -> list[Note]:
    if not isinstance(labels, Cells) or not matches(labels.text[:100], "[A-Za-z]").any():
        return []
    totals = labels.text.filter(matches(labels.text, SUMMARY_LABEL))
    if not len(totals):
        return []
    text = (
        f"{counted(len(totals), 'row')} labelled {quoted(totals.unique().to_pylist())} may sum up "
        "other rows, and would then distort the result. If so, filter them out or delete them."
    )
    return [Note(text, is_warning=True)]
