"""Giving each column its type, and saying what was assumed on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.cells import Cells, Column, flags
from kdecop_app.tables.dates import Dates, numbers_as_dates, read_dates
from kdecop_app.tables.doubts import doubtful_values
from kdecop_app.tables.notes import Note, counted, quoted
from kdecop_app.tables.numbers import OTHER_MARK, Numbers, read_numbers
from kdecop_app.tables.options import ReadOptions
from kdecop_engine.numerics.arrays import Bools, Floats


@dataclass(frozen=True)
class _Examined:
    """A column with what it could be read as; at most one of `numbers` and `dates` is set."""

    name: str
    text: pa.ChunkedArray
    numbers: Numbers | None = None
    dates: Dates | None = None
    number_count: int = 0


def type_columns(
    columns: Mapping[str, Column], options: ReadOptions
) -> tuple[pd.DataFrame, ReadOptions, list[Note]]:
    """The frame, the options with decimal mark and date order resolved, and notes."""
    read = {n: _examine(n, cells) for n, cells in columns.items() if isinstance(cells, Cells)}
    numbers = [column.numbers for column in read.values() if column.numbers]
    parsed = [column for column in columns.values() if not isinstance(column, Cells)]
    shown = [mark for mark in (*(n.decimal for n in numbers), *(p.decimal for p in parsed)) if mark]
    decimal = options.decimal or _decimal_mark(shown, numbers, options.separator)
    day_first = _day_first(list(read.values()), decimal, options.day_first)
    point_is_safe = options.separator == "," or set(shown) == {"."}
    notes: list[Note] = []
    typed = {}
    for name, cells in columns.items():
        if isinstance(cells, Cells):
            values = _values(read[name], decimal, bool(day_first))
            notes += _notes(read[name], values, decimal, point_is_safe)
        else:
            values = cells.values
        if values.dtype.kind == "f":
            values, remarks = _reconsider(name, np.asarray(values))
            notes += remarks
        typed[name] = values
    resolved = replace(
        options, decimal=decimal if read or options.separator else None, day_first=day_first
    )
    return pd.DataFrame(typed, copy=False), resolved, notes


def _examine(name: str, cells: Cells) -> _Examined:
    text = cells.present()
    filled = len(text) - text.null_count
    numbers = _numbers(text, cells.stored) if filled else None
    count = int(np.count_nonzero(~np.isnan(numbers.values))) if numbers else 0
    if count and count >= filled / 2:
        return _Examined(name, text, numbers=numbers)
    dates = read_dates(text)
    if dates and np.count_nonzero(~np.isnat(dates.read_with(True))) > filled / 2:
        return _Examined(name, text, dates=dates)
    return _Examined(name, text, number_count=count)


def _numbers(text: pa.ChunkedArray, stored: Floats | None) -> Numbers | None:
    if stored is None:
        return read_numbers(text)
    typed_in = np.isnan(stored)
    numbers = read_numbers(pc.if_else(typed_in, text, None)) or Numbers(stored)
    return replace(numbers, values=np.where(typed_in, numbers.values, stored))


def _decimal_mark(shown: list[str], numbers: list[Numbers], separator: str | None) -> str:
    """The mark that most columns show; failing that, what the open columns suggest."""
    if shown:
        return max(".,", key=shown.count)
    if separator == ",":
        return "."
    for column in numbers:
        if column.open_mark and column.suggests_thousands:
            return OTHER_MARK[column.open_mark]
    return "," if separator == ";" and any(c.open_mark == "," for c in numbers) else "."


def _day_first(columns: list[_Examined], decimal: str, chosen: bool | None) -> bool | None:
    """The order for the columns that leave it open; None if there are none."""
    dates = [column.dates for column in columns if column.dates]
    unsettled = [column for column in columns if column.dates and column.dates.is_open]
    if not unsettled:
        return None
    clues = [
        chosen,
        *(next(iter(column.readings)) for column in dates if column.shows_order),
        *(column.steadier_order() for column in dates if column.is_open),
        decimal == "," or "/" not in unsettled[0].text.drop_null()[0].as_py(),
    ]
    return next(clue for clue in clues if clue is not None)


def _values(column: _Examined, decimal: str, day_first: bool) -> np.ndarray | pd.Series:
    if column.numbers:
        return column.numbers.read_with(decimal)
    if column.dates:
        return column.dates.read_with(day_first)
    return pd.Series(column.text, dtype="str")


def _notes(
    column: _Examined, values: np.ndarray | pd.Series, decimal: str, point_is_safe: bool
) -> list[Note]:
    name, text, numbers = column.name, column.text, column.numbers
    notes = []

    def tell(sentence: str, is_warning: bool = True, anywhere: bool = False) -> None:
        notes.append(Note(f"Column '{name}' {sentence}", None if anywhere else name, is_warning))

    if column.number_count:
        tell(
            f"was read as text, since only {column.number_count:,} of its "
            f"{counted(len(text) - text.null_count, 'value')} are numbers.",
            anywhere=True,
        )
    if (numbers or column.dates) and (stray := flags(text.is_valid()) & pd.isna(values)).any():
        words = quoted(text.filter(stray).unique()[:6].to_pylist(), 5)
        tell(
            f"has {counted(stray.sum(), 'cell')} that could not be read as "
            f"{'a number' if numbers else 'a date'}, taken as missing: {words}."
        )
    if numbers and numbers.mixes_marks:
        tell("mixes decimal points and decimal commas. Check its values.")
    if numbers and numbers.unit == "%":
        tell("holds percentages, which were read as fractions: 12% is 0.12.", is_warning=False)
    if numbers and numbers.open_cells is not None:
        cell, value = _first(text, values, numbers.open_cells)
        if not (point_is_safe and decimal == numbers.open_mark == "."):
            tell(
                f"can be read two ways: '{cell}' was taken as {value:.10g}. "
                "If that is wrong, switch the decimal mark."
            )
    if column.dates and column.dates.is_open:
        first, second = column.dates.readings.values()
        cell, value = _first(text, values, (first != second) & ~np.isnat(values))
        day = pd.Timestamp(value)
        tell(
            f"can be read two ways: '{cell}' was taken as {day.day} {day:%B %Y}. "
            "If that is wrong, switch the order of day and month."
        )
    return notes


def _first(text: pa.ChunkedArray, values: np.ndarray, where: Bools) -> tuple[str, float]:
    row = int(np.argmax(where))
    return text[row].as_py(), values[row]


def _reconsider(name: str, values: Floats) -> tuple[np.ndarray, list[Note]]:
    """Numbers may stand for dates, for missing values, or for a total."""
    if (dates := numbers_as_dates(name, values)) is not None:
        return dates, [Note(f"The numbers in column '{name}' were read as dates.", name)]
    return values, doubtful_values(name, values)
