"""Finding the block of regular rows, and what a row of it looks like."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from kdecop_app.tables.layout.rows import Line, even_rows
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_engine.sample import MIN_ROWS

_ROWS_EXAMINED = 90
_YEAR = re.compile(r"(?:1[789]|2[01])[0-9]{2}")
_FLAGGED_YEAR = re.compile(rf"^({_YEAR.pattern})(?:\.0|[^0-9.,]{{1,4}})$")


@dataclass(frozen=True)
class Pattern:
    """What the rows of a block have in common."""

    length: int
    """The usual number of cells."""
    used: set[int]
    valued: dict[int, Kind]
    """The columns that hold numbers or dates."""
    words: set[tuple[int, str]]
    """Words that recur in those columns, as MM does for a missing value."""
    time: int | None
    """The column of dates or years that the rows are in the order of."""
    rows: list[Line]
    """Some of the rows."""

    @classmethod
    def of(cls, rows: list[Line]) -> "Pattern":
        rows = rows[:_ROWS_EXAMINED]
        rows = even_rows(rows[len(rows) // 3 :])  # the first may still be titles
        used, valued, words = set(), {}, set()
        for column in range(len(rows[0].kinds) if rows else 0):
            kinds = Counter(row.kinds[column] for row in rows)
            texts = Counter(row.cells[column] for row in rows if row.kinds[column] is Kind.TEXT)
            recurring = {word: count for word, count in texts.most_common(2) if count > 2}
            values = kinds[Kind.NUMBER] + kinds[Kind.DATE]
            if values > kinds[Kind.TEXT] - sum(recurring.values()) and values > len(rows) / 20:
                valued[column] = max(VALUES, key=kinds.__getitem__)
                words |= {(column, word) for word in recurring}
            if column in valued or kinds[Kind.BLANK] < 0.75 * len(rows):
                used.add(column)
        early = (column for place, column in enumerate(valued) if column < 3 or place == 0)
        time = next((column for column in early if _tells_time(rows, column)), None)
        return cls(len(rows[0].cells) if rows else 0, used, valued, words, time, rows)

    @property
    def measured(self) -> list[int]:
        """The columns of values, apart from the time."""
        return [column for column in self.valued if column != self.time] or list(self.valued)

    @property
    def labels(self) -> set[int]:
        """The columns of text."""
        others = self.used.difference(self.valued)
        return {column for column in others if any(r.kinds[column] is Kind.TEXT for r in self.rows)}

    def fits(self, row: Line) -> int:
        """The number of cells that hold a value of their column's kind."""
        return sum(
            row.kind(column) is kind or (kind is Kind.DATE and row.kind(column) is Kind.NUMBER)
            for column, kind in self.valued.items()
        )

    def misfits(self, row: Line) -> int:
        """The number of cells that hold words where values belong, or dates for numbers."""
        return sum(
            (row.kind(column) is Kind.TEXT and (column, row.cells[column]) not in self.words)
            or (row.kind(column), kind) == (Kind.DATE, Kind.NUMBER)
            for column, kind in self.valued.items()
        )

    def lacks_time(self, row: Line) -> bool:
        """Whether a row has words, or another number, where the others have a date or year."""
        if self.time is None or (kind := row.kind(self.time)) not in (Kind.TEXT, Kind.NUMBER):
            return False
        cell = row.cell(self.time)
        is_year = (_YEAR if kind is Kind.NUMBER else _FLAGGED_YEAR).match(cell)
        return not is_year and kind_of(cell, (Kind.DATE,)) is not Kind.DATE

    def has_many_names(self, row: Line) -> bool:
        """Whether a row has more different words for values than a slip in the data has."""
        words = {row.cells[column] for column in self.valued if row.kind(column) is Kind.TEXT}
        return len(words) > 2 and not row.has_units

    def is_lone_text(self, row: Line) -> bool:
        """Whether a row is one cell of text, and that is not one of the table's labels."""
        is_lone = len(row.filled) == 1 < len(self.used) and Kind.TEXT in row.kinds
        return is_lone and sum(row.text in other.cells for other in self.rows) < 2

    def is_data(self, row: Line) -> bool:
        is_whole = len(row.cells) > min(self.measured, default=0)
        return is_whole and self.fits(row) > self.misfits(row) and not self.lacks_time(row)

    def is_numbered(self, row: Line) -> bool:
        """Whether a row has names like 0, 1, 2 or 2019, 2020, unlike any values below."""
        columns = [column for column in self.valued if row.kind(column) is Kind.NUMBER]
        names = [_FLAGGED_YEAR.sub(r"\1", row.cells[column]) for column in columns]
        if len(set(names)) < 2 or not all(re.fullmatch("[0-9]{1,4}", name) for name in names):
            return False
        below = [[_FLAGGED_YEAR.sub(r"\1", r.cells[c]) for c in columns] for r in self.rows[:30]]
        cells = [cell for line in below for cell in line if cell]
        steps = {int(b) - int(a) for a, b in pairwise(names)}
        if any("." in row.cells[c] for c in columns) and not steps <= {-5, -1, 1, 5}:
            return False  # 2018.0 may well be a measurement
        if _count_years(names) and len(below) > 5:
            return sum(map(_count_years, below)) < len(below) / 4
        if all(map(_YEAR.fullmatch, names)):
            return sum(bool(_YEAR.fullmatch(cell)) for cell in cells) < len(cells) / 4
        counts = (steps == {1} and int(names[0]) <= 1) or (min(steps) > 0 and len(names) > 3)
        return counts and sum(cell.isdigit() for cell in cells) < len(cells) / 4


def find_block(rows: list[Line]) -> tuple[int, Pattern]:
    """The first row that is surely data, and the pattern of the rows from there.

    The block is the first run of rows with values that is long enough to analyse and is no prose,
    or else the run with the most values.
    """
    run = next((run for run in _runs(rows) if _is_table(rows, run)), None)
    run = run or max(_runs(rows), key=lambda run: sum(rows[i].value_count for i in run))
    if len(run) < MIN_ROWS and len(answers := _answers(rows)) > max(MIN_ROWS, 3 * len(run)):
        return 0, Pattern.of(answers)
    pattern = Pattern.of([rows[i] for i in run])
    data = (i for i in run if len(rows[i].cells) == pattern.length and pattern.is_data(rows[i]))
    return max(islice(data, 2), default=0), pattern  # the first may be a header of numbers


def _count_years(cells: list[str]) -> bool:
    """Whether cells run like 2019, 2020 or 1990, 2000, or are many years in order."""
    years = [int(cell) for cell in cells if _YEAR.fullmatch(cell)]
    steps = np.diff(years)
    is_even = (abs(steps) == 1).all() or all(year % 5 == 0 for year in years) or len(years) > 3
    return bool(len(years) == len(cells) == abs(np.sign(steps).sum()) + 1 and is_even)


def _answers(rows: list[Line]) -> list[Line]:
    """The rows of words alone, if their words recur, as the answers to a survey do."""
    lines = [row for row in rows[:_ROWS_EXAMINED] if len(row.filled) > 1 and not row.value_count]
    return lines if 2 * len({row.filled[-1] for row in lines}) < len(lines) else []


def _runs(rows: list[Line]) -> Iterator[list[int]]:
    """Rows with values, up to a row of words alone. Comments count only if no others have any."""
    skips_comments = any(row.value_count for row in rows if not row.is_comment)
    run: list[int] = []
    for index, row in enumerate(rows):
        if row.is_comment and skips_comments:
            continue
        if row.value_count:
            run.append(index)
        if row.is_words or len(run) == _ROWS_EXAMINED:
            yield run
            run = []
    yield run


def _is_table(rows: list[Line], run: list[int]) -> bool:
    """A legend can be as regular as a table, but is mostly words, and has no header."""
    above = rows[run[0] - 1] if run and run[0] else Line([])
    least = 1 if len(run) == _ROWS_EXAMINED and len(above.filled) > 2 and above.is_words else 2
    records = even_rows([rows[i] for i in run if rows[i].value_count >= least])
    if len(records) < MIN_ROWS:
        return False
    has_header = len(above.filled) == len(records[0].cells) and not above.value_count
    return has_header or sum(row.value_share for row in records) > len(records) / 4


def _tells_time(rows: list[Line], column: int) -> bool:
    """Whether a column holds dates, or numbers in order that start with a year, as 202401 does."""
    values = [row for row in rows if row.kinds[column] in VALUES]
    if 2 * sum(row.kinds[column] is Kind.DATE for row in values) > len(values):
        return len(values) > 2
    cells = [cell for row in values if (cell := row.cells[column]).isdigit()]
    if len(cells) < max(3, len(rows) / 2) or not all(map(_YEAR.match, cells)):
        return False
    rises, falls = (sum(a < b for a, b in pairwise(order)) for order in (cells, cells[::-1]))
    return min(rises, falls) <= len(cells) / 10 < max(rises, falls) * 10
