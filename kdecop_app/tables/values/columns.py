"""Giving each column its type, and saying what was assumed on the way."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.values.cells import (
    FLAGGED_GAP,
    TEXT_TYPE,
    Cells,
    Column,
    flags,
    matches,
    probe,
)
from kdecop_app.tables.values.dates import Dates, numbers_as_dates, read_dates, read_hours
from kdecop_app.tables.values.numbers import OTHER_MARK, Numbers, read_numbers
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.text.wording import counted, quoted

_MOST_CODE_WORDS = 3


@dataclass(frozen=True)
class Typed:
    """Columns of floats, dates or text."""

    frame: pd.DataFrame
    options: ReadOptions
    """With the decimal mark and the order of day and month resolved."""
    notes: list[Remark]
    unreadable: Bools
    """The rows in which a cell of a numeric column is no number."""
    clocks: list[str]
    """The columns whose cells looked like 10:30, and now hold hours."""
    zone: str


@dataclass(frozen=True)
class _Examined:
    """A column with what it could be read as; at most one of `numbers` and `dates` is set."""

    name: str
    text: pa.ChunkedArray
    numbers: Numbers | None = None
    dates: Dates | None = None
    number_count: int = 0
    is_clock: bool = False


def type_columns(columns: Mapping[str, Column], options: ReadOptions) -> Typed:
    read = {n: _examine(n, cells) for n, cells in columns.items() if isinstance(cells, Cells)}
    numbers = [column.numbers for column in read.values() if column.numbers]
    parsed = [column for column in columns.values() if not isinstance(column, Cells)]
    shown = [mark for mark in (*(n.decimal for n in numbers), *(p.decimal for p in parsed)) if mark]
    decimal = options.decimal or _decimal_mark(shown, numbers, options.separator)
    day_first = _day_first(list(read.values()), decimal, options.day_first)
    point_is_safe = options.separator == "," or set(shown) == {"."}
    notes: list[Remark] = []
    typed, unreadable = {}, np.zeros(_length(next(iter(columns.values()))), dtype=bool)
    for name, cells in columns.items():
        if isinstance(cells, Cells):
            column = read[name]
            values = _values(column, decimal, bool(day_first), cells.codes is not None)
            stray = _stray(column, values)
            rows = slice(None) if cells.codes is None else cells.codes
            unreadable |= stray[rows] & bool(column.numbers)
            notes += _notes(column, stray)
            notes += _two_readings(column, values, decimal, bool(day_first), point_is_safe)
            values = values[rows]
        else:
            values = cells.values
        if values.dtype.kind == "f":
            dates = numbers_as_dates(name, np.asarray(values))
            if dates is not None:
                values = dates
                notes.append(Remark(f"The numbers in column '{name}' were read as dates.", name))
        typed[name] = values
    resolved = replace(
        options, decimal=decimal if read or options.separator else None, day_first=day_first
    )
    clocks = [name for name, column in read.items() if column.is_clock]
    zone = next((column.dates.zone for column in read.values() if column.dates), "")
    return Typed(pd.DataFrame(typed, copy=False), resolved, notes, unreadable, clocks, zone)


def _length(column: Column) -> int:
    return len(column.codes if isinstance(column, Cells) and column.codes is not None else column)


def _examine(name: str, cells: Cells) -> _Examined:
    text = cells.present()
    if not (filled := len(text) - text.null_count):
        return _Examined(name, text)
    dates = read_dates(text)
    if dates and np.count_nonzero(~np.isnat(dates.read_with(True))) > filled / 2:
        return _Examined(name, text, dates=dates)
    if (hours := read_hours(text)) is not None:
        return _Examined(name, text, Numbers(hours), is_clock=True)
    if (numbers := _numbers(text, cells.stored)) is None:
        return _Examined(name, text)
    known = ~np.isnan(numbers.values)
    if known.sum() >= filled / 2 or _is_among_code_words(text, known):
        return _Examined(name, text, numbers)
    return _Examined(name, text, number_count=int(known.sum()))


def _is_among_code_words(text: pa.ChunkedArray, known: Bools) -> bool:
    """Whether varied numbers stand among a few words, such as MM, that stand for no value."""
    words, numbers = (pc.count_distinct(text.filter(rows)).as_py() for rows in (~known, known))
    return words <= _MOST_CODE_WORDS and numbers > 2 * words + 2


def _numbers(text: pa.ChunkedArray, stored: Floats | None) -> Numbers | None:
    if stored is None or (typed_in := np.isnan(stored)).all():
        return read_numbers(text)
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


def _values(column: _Examined, decimal: str, day_first: bool, is_coded: bool) -> Any:
    if column.numbers:
        return column.numbers.read_with(decimal)
    if column.dates:
        return column.dates.read_with(day_first)
    if 2 * pc.count_distinct(sample := probe(column.text)).as_py() > len(sample) and not is_coded:
        return pd.array(column.text, dtype=TEXT_TYPE)
    return pd.Categorical(pd.array(column.text, dtype=TEXT_TYPE))


def _stray(column: _Examined, values: np.ndarray | pd.Series) -> Bools:
    """The cells that are neither what the column holds nor a spelling of a missing value."""
    if not (column.numbers or column.dates):
        return np.zeros(len(values), dtype=bool)
    stray = flags(column.text.is_valid()) & pd.isna(values)
    if stray.any():
        stray[stray] = ~matches(column.text.filter(stray), FLAGGED_GAP)
    return stray


def _notes(column: _Examined, stray: Bools) -> Iterator[Remark]:
    name, text, numbers = column.name, column.text, column.numbers

    def note(sentence: str, is_warning: bool = False) -> Remark:
        return Remark(f"Column '{name}' {sentence}", name, is_warning)

    if column.number_count:
        values = counted(len(text) - text.null_count, "value")
        why = f"was read as text, since only {column.number_count:,} of its {values} are numbers."
        yield note(why, True)._replace(column=None)
    if stray.any():
        words = quoted(text.filter(stray).unique()[:6].to_pylist(), 5)
        yield note(
            f"has {counted(stray.sum(), 'cell')} that could not be read as "
            f"{'a number' if numbers else 'a date'}, taken as missing: {words}.",
            True,
        )
    if column.dates and column.dates.zone[-1:].isdigit():
        yield note(f"keeps its local times, without offsets such as {column.dates.zone}.")
    if column.is_clock:
        yield note("holds times, which were read as hours: 1:30 is 1.5.")
    if numbers is None:
        return
    if numbers.mixes_marks:
        yield note("mixes decimal points and decimal commas. Check its values.", True)
    if numbers.unit == "%":
        yield note("holds percentages, which were read as fractions: 12% is 0.12.")
    if numbers.scales:
        yield note(f"has suffixes that were multiplied out: {quoted(numbers.scales, 4)}.")
    if numbers.ignored:
        yield note(f"has letters after its numbers, which were ignored: {quoted(numbers.ignored)}.")


def _two_readings(
    column: _Examined,
    values: np.ndarray | pd.Series,
    decimal: str,
    day_first: bool,
    point_is_safe: bool,
) -> Iterator[Remark]:
    """Say how the first cell in doubt was read, and offer the other way."""
    numbers, dates = column.numbers, column.dates
    change: dict[str, object]
    if numbers and numbers.open_cells is not None:
        if point_is_safe and decimal == numbers.open_mark == ".":
            return
        row, change = int(np.argmax(numbers.open_cells)), {"decimal": OTHER_MARK[decimal]}
        taken, other = (f"{v[row]:.10g}" for v in (values, numbers.read_with(OTHER_MARK[decimal])))
    elif dates and dates.is_open:
        both = dates.read_with(day_first), dates.read_with(not day_first)
        differ = (both[0] != both[1]) & ~np.isnat(both[0]) & ~np.isnat(both[1])
        if not differ.any():
            return
        row, change = int(np.argmax(differ)), {"day_first": not day_first}
        taken, other = (f"{day.day} {day:%B %Y}" for day in (pd.Timestamp(d[row]) for d in both))
    else:
        return
    cell = quoted([column.text[row].as_py()])
    text = f"Column '{column.name}' can be read two ways: {cell} was taken as {taken}."
    yield Remark(text, column.name, True, (Offer(f"Read {cell} as {other}", change),))
