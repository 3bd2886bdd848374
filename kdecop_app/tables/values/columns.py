"""Giving each column its type, and saying what was assumed on the way."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.answers import is_answer
from kdecop_app.tables.values.cells import FLAGGED_GAP, TEXT_TYPE, flags, matches, present, probe
from kdecop_app.tables.values.censoring import Limits, marked
from kdecop_app.tables.values.dates import ORDERS, Dates, numbers_as_dates, read_dates, read_hours
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_app.tables.values.numbers import (
    MIXED_MARKS,
    OTHER_MARK,
    Numbers,
    bare_numbers,
    read_numbers,
)
from kdecop_app.tables.values.spelling import NOT_DETECTED
from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.text.wording import counted, quoted

_MOST_CODE_WORDS, _MOST_CLASSES = 3, 12


_HOURS = "holds times, which were read as hours: 1:30 is 1.5."


class _Column(NamedTuple):
    """A column of text, and what it could be read as: numbers, dates, or neither."""

    name: str
    text: pa.ChunkedArray
    """With null for a missing value."""
    numbers: Numbers | None = None
    dates: Dates | None = None
    number_count: int = 0
    """Of a column that stays text."""


def type_columns(cells: pa.Table, options: ReadOptions) -> tuple[Table, list[str], Limits]:
    """The table, as yet without a name; its columns of times like 10:30; and its limits."""
    stored = dict(zip(cells.column_names, cells.columns, strict=True))
    texts = {n: _each_label_once(c) for n, c in stored.items() if "string" in str(c.type)}
    read = {n: _examine(n, *texts[n]) for n in texts if not getattr(stored[n].type, "ordered", 0)}
    numbers = [column.numbers for column in read.values() if column.numbers]
    decimal, point_is_safe = _decimal_mark(numbers, options)
    order, options = _date_order(list(read.values()), decimal, options)
    typed, notes, limits, unreadable = {}, list[Remark](), Limits(), np.zeros(len(cells), bool)
    for name in stored:
        if (column := read.get(name)) is None:
            values = stored[name].to_pandas().values
        else:
            text, rows = texts[name]
            values, stray = _values(column, text, decimal, order, limits)
            notes += _notes(column, stray)
            notes += _two_numbers(column, decimal, point_is_safe)
            notes += _two_dates(column, order)
            if rows is not None:
                values = values if column.numbers or column.dates else pd.Categorical(values)
                values, stray = values[rows], stray[rows]
            unreadable |= stray & bool(column.numbers)
        if values.dtype.kind == "f" and (dates := numbers_as_dates(name, values)) is not None:
            values = dates
            notes.append(Remark(f"The numbers in column '{name}' were read as dates.", name))
        typed[name] = values
    is_open = options.separator or any(column.open_mark for column in numbers)
    options = replace(options, decimal=decimal if is_open else None)
    zone = next((column.dates.zone for column in read.values() if column.dates), "")
    frame = pd.DataFrame(typed, copy=False)
    table = Table(frame, "", "", options, tuple(notes), zone=zone, unreadable=unreadable)
    return table, [c.name for c in read.values() if c.numbers and _HOURS in c.numbers.notes], limits


def _each_label_once(column: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Ints | None]:
    """Labels that a file stores once stay so, in the order in which they come, with their rows."""
    if not pa.types.is_dictionary(column.type):
        return column, None
    coded = column.combine_chunks()
    rows, used = pd.factorize(np.asarray(coded.indices.cast(pa.int64()).fill_null(-1)))
    return pa.chunked_array([coded.dictionary.take(pa.array(used, mask=used < 0))]), rows


def _examine(name: str, text: pa.ChunkedArray, rows: Ints | None) -> _Column:
    """The kinds of some cells say what to try; the whole column must then bear it out."""
    if (numbers := bare_numbers(text)) or (numbers := bare_numbers(text := present(text))):
        return _Column(name, text, numbers) if text.null_count < len(text) else _Column(name, text)
    filled, some = len(text) - text.null_count, probe(text, 100).unique()
    if len(some) <= _MOST_CLASSES:  # these may hide a few others
        some = text.unique().drop_null()[:100]
    some = some.to_pylist()
    words = {word for cell in some for word in re.findall(r"[^\W\d_]{3,}", cell)}
    kinds = Counter(kind_of(c, VALUES if 3 < len(words) <= 12 else (Kind.NUMBER,)) for c in some)
    if kinds[Kind.DATE] > 0.4 * len(some):
        dates = read_dates(text)
        if np.count_nonzero(~np.isnat(dates.read_in(""))) > filled / 2:
            return _Column(name, text, dates=dates)
    if kinds[Kind.NUMBER] < 0.2 * len(some) or _are_classes(text, some, rows is not None):
        return _Column(name, text)
    if (hours := read_hours(text)) is not None:
        return _Column(name, text, Numbers(hours, notes=(_HOURS,)))
    known = ~np.isnan((numbers := read_numbers(text)).values)
    count = int(known.sum() + matches(text.filter(~known), NOT_DETECTED).sum())
    # Varied numbers may also stand among a few words, such as MM, that stand for no value.
    others, varied = (pc.count_distinct(text.filter(part)).as_py() for part in (~known, known))
    if count >= filled / 2 or (others <= _MOST_CODE_WORDS and varied > 2 * others + 2):
        return _Column(name, text, numbers)
    return _Column(name, text, number_count=count * (count > filled / 10))


def _are_classes(text: pa.ChunkedArray, some: list[str], is_coded: bool) -> bool:
    """Whether a few numbers are labels among others, as in 0, 1, 2, 3+ or <25, 25-29."""
    if len(some) > _MOST_CLASSES:
        return False
    others = [cell for cell in filter(is_answer, some) if not re.fullmatch(r"-?\d\d?", cell)]
    words = [cell for cell in others if len(cell) > 2 and kind_of(cell, VALUES) is Kind.TEXT]
    words += [cell for cell in others if cell.endswith("+")]
    if words and (words == others or re.search("[0-9]", "".join(words))):
        return is_coded or pc.sum(pc.is_in(text, pa.array(words))).as_py() > 2 * len(words)
    return all(cell[0] in "<>≤≥" for cell in some)


def _decimal_mark(numbers: list[Numbers], options: ReadOptions) -> tuple[str, bool]:
    """The mark that most columns show, or that the open ones suggest; and if a point is sure."""
    # The numbers that a workbook stores say nothing on how its text is written.
    shown = [n.decimal for n in numbers if options.separator or n.unit or n.decimal == ","]
    separator, marks = options.separator, list(filter(None, shown))
    clues = [
        options.decimal,
        max(".,", key=marks.count) if marks else None,
        separator == "," and ".",
        *(OTHER_MARK[n.open_mark] for n in numbers if n.open_mark and n.suggests_thousands),
        separator == ";" and any(n.open_mark == "," for n in numbers) and ",",
    ]
    return str(next(filter(None, clues), ".")), separator == "," or set(marks) == {"."}


def _date_order(
    columns: list[_Column], decimal: str, options: ReadOptions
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
    column: _Column, text: pa.ChunkedArray, decimal: str, order: str, limits: Limits
) -> tuple[Any, Bools]:
    """The values, and the cells that are neither one of them nor missing. Adds to `limits`."""
    if column.numbers:
        values = column.numbers.read_with(decimal)
    elif column.dates:
        values = column.dates.read_in(order)
    else:
        labels = pd.array(present(text, are_labels=True), dtype=TEXT_TYPE)
        repeats = 2 * len((some := probe(column.text)).unique()) <= len(some)
        return pd.Categorical(labels) if repeats else labels, np.zeros(len(labels), dtype=bool)
    if not (stray := np.isnan(values)).any() and not np.any(getattr(column.numbers, "beyond", 0)):
        return values, stray
    stray[stray] = flags(present(column.text.filter(stray)).is_valid())
    words, undetected = column.text.filter(stray), np.zeros_like(stray)
    undetected[stray] = matches(words, NOT_DETECTED)
    stray[stray] = ~matches(words, f"{FLAGGED_GAP}|{NOT_DETECTED}")
    if column.numbers:
        values, found = marked(values, column.numbers.beyond, undetected)
        limits |= found
    return values, stray


def _notes(column: _Column, stray: Bools) -> Iterator[Remark]:
    name, text, numbers = column.name, column.text, column.numbers
    if column.number_count:
        share = f"{column.number_count:,} of its {counted(len(text) - text.null_count, 'value')}"
        yield Remark(
            f"Column '{name}' was read as text, since only {share} are numbers.", None, True
        )
    if stray.any():
        words = quoted(text.filter(stray).unique()[:6].to_pylist(), 5)
        kind = "a number" if numbers else "a date"
        what = f"{counted(stray.sum(), 'cell')} that could not be read as {kind}"
        yield Remark(f"Column '{name}' has {what}, taken as missing: {words}.", name, True)
    if column.dates and (zone := column.dates.zone)[-1:].isdigit():
        yield Remark(
            f"Column '{name}' keeps its local times, without offsets such as {zone}.", name
        )
    for note in numbers.notes if numbers else ():
        yield Remark(f"Column '{name}' {note}", name, note == MIXED_MARKS)


def _two_numbers(column: _Column, decimal: str, point_is_safe: bool) -> Iterator[Remark]:
    numbers, other = column.numbers, OTHER_MARK[decimal]
    if numbers is None or numbers.open_cells is None:
        return
    if not (point_is_safe and decimal == numbers.open_mark == "."):
        row = int(np.argmax(numbers.open_cells))
        taken, passed = (f"{numbers.read_with(mark)[row]:.10g}" for mark in (decimal, other))
        yield _two_ways(column, row, taken, passed, {"decimal": other})


def _two_dates(column: _Column, order: str) -> Iterator[Remark]:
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
    column: _Column, row: int, taken: str, passed: str, changes: Mapping[str, object]
) -> Remark:
    """Say how the first cell in doubt was read, and offer the other way."""
    cell = quoted([column.text[row].as_py()])
    text = f"Column '{column.name}' can be read two ways: {cell} was taken as {taken}."
    return Remark(text, column.name, True, (Offer(f"Read {cell} as {passed}", changes),))
