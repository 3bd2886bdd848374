"""Giving each column its type, and saying what was assumed on the way."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.values.answers import is_answer
from kdecop_app.tables.values.cells import (
    FLAGGED_GAP,
    TEXT_TYPE,
    Cells,
    Column,
    flags,
    matches,
    probe,
)
from kdecop_app.tables.values.censoring import Limits, marked
from kdecop_app.tables.values.dates import ORDERS, Dates, numbers_as_dates, read_dates, read_hours
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_app.tables.values.numbers import OTHER_MARK, Numbers, read_numbers
from kdecop_app.tables.values.spelling import NOT_DETECTED
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.text.wording import counted, quoted

_MOST_CODE_WORDS, _MOST_CLASSES = 3, 12


@dataclass(frozen=True)
class Typed:
    """Columns of floats, dates or text."""

    frame: pd.DataFrame
    options: ReadOptions
    """With the decimal mark and the order in dates resolved."""
    notes: list[Remark]
    unreadable: Bools
    """The rows in which a cell of a numeric column is no number."""
    clocks: list[str]
    """The columns whose cells looked like 10:30, and now hold hours."""
    zone: str
    limits: Limits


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
    shown = [column.decimal for column in numbers if column.decimal]
    decimal = options.decimal or _decimal_mark(shown, numbers, options.separator)
    order, options = _date_order(list(read.values()), decimal, options)
    point_is_safe = options.separator == "," or set(shown) == {"."}
    typed, notes, unreadable, limits = {}, list[Remark](), [], Limits()
    for name, cells in columns.items():
        if isinstance(cells, Cells):
            column, rows = read[name], slice(None) if cells.codes is None else cells.codes
            values, stray = _values(column, cells, decimal, order, limits)
            notes += _notes(column, stray)
            notes += _two_numbers(column, decimal, point_is_safe)
            notes += _two_dates(column, order)
            values = values[rows]
            unreadable += [stray[rows]] if column.numbers and stray.any() else []
        else:
            values = cells.values
        if values.dtype.kind == "f" and (dates := numbers_as_dates(name, values)) is not None:
            values = dates
            notes.append(Remark(f"The numbers in column '{name}' were read as dates.", name))
        typed[name] = values
    frame = pd.DataFrame(typed, copy=False)
    return Typed(
        frame,
        replace(options, decimal=decimal if read or options.separator else None),
        notes,
        np.any([np.zeros(len(frame), dtype=bool), *unreadable], axis=0),
        [name for name, column in read.items() if column.is_clock],
        next((column.dates.zone for column in read.values() if column.dates), ""),
        limits,
    )


def _examine(name: str, cells: Cells) -> _Examined:
    """The kinds of some cells say what to try; the whole column must then bear it out."""
    text = cells.present()
    filled, some = len(text) - text.null_count, probe(text, 100).unique()
    if len(some) <= _MOST_CLASSES:  # these may hide a few others
        some = text.unique().drop_null()[:100]
    some = some.to_pylist()
    words = {word for cell in some for word in re.findall(r"[^\W\d_]{3,}", cell)}
    kinds = Counter(kind_of(c, VALUES if 3 < len(words) <= 12 else [Kind.NUMBER]) for c in some)
    if kinds[Kind.DATE] > 0.4 * len(some):
        dates = read_dates(text)
        if np.count_nonzero(~np.isnat(dates.read_in(""))) > filled / 2:
            return _Examined(name, text, dates=dates)
    if kinds[Kind.NUMBER] < 0.2 * len(some) or _are_classes(text, some):
        return _Examined(name, text)
    if (hours := read_hours(text)) is not None:
        return _Examined(name, text, Numbers(hours), is_clock=True)
    numbers = _numbers(text, cells.stored)
    known = ~np.isnan(numbers.values)
    count = int(known.sum() + matches(text.filter(~known), NOT_DETECTED).sum())
    if count >= filled / 2 or _is_among_code_words(text, known):
        return _Examined(name, text, numbers)
    return _Examined(name, text, number_count=count * (count > filled / 10))


def _are_classes(text: pa.ChunkedArray, some: list[str]) -> bool:
    """Whether a few numbers are labels among others, as in 0, 1, 2, 3+ or <25, 25-29."""
    if len(some) > _MOST_CLASSES:
        return False
    others = [cell for cell in filter(is_answer, some) if not re.fullmatch(r"-?\d\d?", cell)]
    words = [cell for cell in others if len(cell) > 2 and kind_of(cell, VALUES) is Kind.TEXT]
    words += [cell for cell in others if cell.endswith("+")]
    if words and (words == others or re.search("[0-9]", "".join(words))):
        return pc.sum(pc.is_in(text, pa.array(words))).as_py() > 2 * len(words)
    return all(cell[0] in "<>≤≥" for cell in some)


def _is_among_code_words(text: pa.ChunkedArray, known: Bools) -> bool:
    """Whether varied numbers stand among a few words, such as MM, that stand for no value."""
    words, numbers = (pc.count_distinct(text.filter(rows)).as_py() for rows in (~known, known))
    return words <= _MOST_CODE_WORDS and numbers > 2 * words + 2


def _numbers(text: pa.ChunkedArray, stored: Floats | None) -> Numbers:
    if stored is None or (typed_in := np.isnan(stored)).all():
        return read_numbers(text)
    numbers = read_numbers(pc.if_else(typed_in, text, None))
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


def _date_order(
    columns: list[_Examined], decimal: str, options: ReadOptions
) -> tuple[str, ReadOptions]:
    """What comes first in the dates that leave it open, and the options that say so."""
    dated = [(column.text, column.dates) for column in columns if column.dates]
    unsettled = [(text, dates) for text, dates in dated if len(dates.readings) > 1]
    if not unsettled:
        return "", replace(options, day_first=None, year_first=None)
    text, dates = unsettled[0]
    possible = [o for o in dates.readings if options.year_first is not False or o != "year"]
    is_american = decimal == "." and "/" in text.drop_null()[0].as_py()
    clues = [
        "year"
        if options.year_first
        else {True: "day", False: "month", None: ""}[options.day_first],
        *(o for _, other in dated if len(other.readings) == 1 for o in other.readings),
        *(o for o in ("month" * is_american, *ORDERS) if o in dates.steadiest),
        *possible,
    ]
    order = next(clue for clue in clues if clue in possible)
    return order, replace(
        options,
        day_first=order == "day" if order != "year" and {"day", "month"} <= {*possible} else None,
        year_first=order == "year" if "year" in dates.readings else None,
    )


def _values(
    column: _Examined, cells: Cells, decimal: str, order: str, limits: Limits
) -> tuple[Any, Bools]:
    """The values, and the cells that are neither one of them nor missing. Adds to `limits`."""
    if column.numbers:
        values = column.numbers.read_with(decimal)
    elif column.dates:
        values = column.dates.read_in(order)
    else:
        labels = pd.array(cells.labels(), dtype=TEXT_TYPE)
        repeats = cells.codes is not None or 2 * len((some := probe(column.text)).unique()) <= len(
            some
        )
        return pd.Categorical(labels) if repeats else labels, np.zeros(len(labels), dtype=bool)
    stray = flags(column.text.is_valid()) & np.isnan(values)
    words, undetected = column.text.filter(stray), np.zeros_like(stray)
    undetected[stray] = matches(words, NOT_DETECTED)
    stray[stray] = ~matches(words, f"{FLAGGED_GAP}|{NOT_DETECTED}")
    if column.numbers:
        values, found = marked(values, column.numbers.beyond, undetected)
        limits |= found
    return values, stray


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


def _two_numbers(column: _Examined, decimal: str, point_is_safe: bool) -> Iterator[Remark]:
    numbers, other = column.numbers, OTHER_MARK[decimal]
    if numbers is None or numbers.open_cells is None:
        return
    if not (point_is_safe and decimal == numbers.open_mark == "."):
        row = int(np.argmax(numbers.open_cells))
        taken, passed = (f"{numbers.read_with(mark)[row]:.10g}" for mark in (decimal, other))
        yield _two_ways(column, row, taken, passed, {"decimal": other})


def _two_dates(column: _Examined, order: str) -> Iterator[Remark]:
    """Only where the steps do not speak for the order that was taken."""
    if (dates := column.dates) is None or order not in dates.readings:
        return
    for other in [other for other in dates.steadiest if other != order][:1]:
        both = dates.readings[order], dates.readings[other]
        row = int(np.argmax((both[0] != both[1]) & ~np.isnat(both[0]) & ~np.isnat(both[1])))
        taken, passed = (f"{day.day} {day:%B %Y}" for day in (pd.Timestamp(d[row]) for d in both))
        changes = {"year_first": other == "year"} if "year" in (order, other) else {}
        changes |= {} if other == "year" else {"day_first": other == "day"}
        yield _two_ways(column, row, taken, passed, changes)


def _two_ways(
    column: _Examined, row: int, taken: str, passed: str, changes: Mapping[str, object]
) -> Remark:
    """Say how the first cell in doubt was read, and offer the other way."""
    cell = quoted([column.text[row].as_py()])
    text = f"Column '{column.name}' can be read two ways: {cell} was taken as {taken}."
    return Remark(text, column.name, True, (Offer(f"Read {cell} as {passed}", changes),))
