"""Giving each column its type, and saying what was assumed on the way."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.answers import is_answer
from kdecop_app.tables.values.cells import (
    FLAGGED_GAP,
    TEXT_TYPE,
    distinct,
    flags,
    mapped,
    matches,
    present,
    probe,
)
from kdecop_app.tables.values.censoring import Limits, marked
from kdecop_app.tables.values.dates import (
    HOURS,
    numbers_as_dates,
    read_dates,
    read_hours,
    with_slashes,
)
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_app.tables.values.numbers import MIXED_MARKS, bare_numbers, read_numbers
from kdecop_app.tables.values.readings import CHOICES, Readings, two_ways, usual_way
from kdecop_app.tables.values.spelling import NOT_DETECTED
from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.text.wording import counted, quoted

_MOST_CODE_WORDS, _MOST_CLASSES = 3, 12


def type_columns(cells: pa.Table, options: ReadOptions) -> tuple[Table, list[str], Limits]:
    """The table, as yet without a name; its columns of times like 10:30; and its limits."""
    stored = dict(zip(cells.column_names, cells.columns, strict=True))
    texts = {name: _each_label_once(c) for name, c in stored.items() if _is_text(c.type)}
    found = dict(mapped(lambda name: (name, _examine(name, *texts[name])), texts, cells.nbytes))
    read = {name: column for name, column in found.items() if isinstance(column, Readings)}
    notes = [note for note in found.values() if isinstance(note, Remark)]
    dated = {name: column for name, column in read.items() if column.read().dtype.kind == "M"}
    decimal, point_is_safe = _decimal_mark([read[n] for n in read if n not in dated], options)
    order, options = _date_order(dated, cells, decimal, options)
    typed, limits, unreadable = {}, Limits(), np.zeros(len(cells), dtype=bool)
    for name in stored:
        if column := read.get(name):
            (text, rows), way = texts[name], order if name in dated else decimal
            stray, undetected = _unread(text, values := column.read(way), column.is_bare)
            words = text.filter(stray).unique()[:6].to_pylist() if stray.any() else []
            stray = stray if rows is None else stray[rows]
            notes += _notes(name, column, int(stray.sum()), words)
            is_doubted = way != "." or next(iter(column.ways)) == "," or "€" in column.unit
            if is_doubted or not point_is_safe:
                rivals = column.likeliest if name in dated else column.ways
                notes += two_ways(name, text, column, way, rivals)
            if name not in dated:
                values = marked(values, column.beyond, undetected, limits)
                unreadable |= stray
            values = values if rows is None else values[rows]
        else:
            values = _labels(*texts[name]) if name in texts else stored[name].to_pandas().values
        if values.dtype.kind == "f" and (dates := numbers_as_dates(name, values)) is not None:
            values = dates
            notes.append(Remark(f"The numbers in column '{name}' were read as dates.", name))
        typed[name] = values
    is_open = options.separator or any({".", ","} == {*column.ways} for column in read.values())
    options = replace(options, decimal=decimal if is_open else None)
    frame, zone = pd.DataFrame(typed, copy=False), next((c.unit for c in dated.values()), "")
    table = Table(frame, "", "", options, tuple(notes), zone=zone, unreadable=unreadable)
    return table, [name for name in read if HOURS in read[name].notes], limits


def _is_text(kind: pa.DataType) -> bool:
    return kind == pa.string() or (pa.types.is_dictionary(kind) and not kind.ordered)


def _each_label_once(column: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Ints | None]:
    """Labels that a file stores once stay so, in the order in which they come, with their rows."""
    if not pa.types.is_dictionary(column.type):
        return column, None
    coded = column.combine_chunks()
    rows, used = pd.factorize(np.asarray(coded.indices.cast(pa.int64()).fill_null(-1)))
    return pa.chunked_array([coded.dictionary.take(pa.array(used, mask=used < 0))]), rows


def _examine(name: str, text: pa.ChunkedArray, rows: Ints | None) -> Readings | Remark | None:
    """The kinds of some cells say what to try; the whole column must then bear it out.

    Text gives None, or a warning if many of its cells are numbers.
    """
    if numbers := bare_numbers(text := with_slashes(name, text)):
        return numbers
    if len(some := probe(text, 100).unique()) <= _MOST_CLASSES:  # these may hide a few others
        some = text.unique()[:100]
    some = present(some).drop_null().to_pylist()
    words = {word for cell in some for word in re.findall(r"[^\W\d_]{3,}", cell)}
    kinds = Counter(kind_of(c, VALUES if 3 < len(words) <= 12 else (Kind.NUMBER,)) for c in some)
    is_dated = kinds[Kind.DATE] > 0.4 * len(some)
    if not is_dated and (kinds[Kind.NUMBER] < 0.2 * len(some) or _are_classes(text, some, rows)):
        return None
    filled = len(text := present(text)) - text.null_count
    if is_dated and np.sum(~np.isnat((dates := read_dates(text)).read())) > filled / 2:
        return dates
    if numbers := bare_numbers(text):
        return numbers._replace(is_bare=True)
    if hours := read_hours(text):
        return hours
    known = ~np.isnan((numbers := read_numbers(text)).read())
    count = int(known.sum() + matches(text.filter(~known), NOT_DETECTED).sum())
    if count >= filled / 2:
        return numbers
    others, varied = (pc.count_distinct(text.filter(part)).as_py() for part in (~known, known))
    if others <= _MOST_CODE_WORDS and varied > 2 * others + 2:
        return numbers  # among a few words, such as MM, that stand for no value
    why = f"only {count:,} of its {counted(filled, 'value')} are numbers"
    note = Remark(f"Column '{name}' was read as text, since {why}.", name, is_warning=True)
    return note if count > filled / 10 else None


def _are_classes(text: pa.ChunkedArray, some: list[str], rows: Ints | None) -> bool:
    """Whether a few numbers are labels among others, as in 0, 1, 2, 3+ or <25, 25-29."""
    if len(some) > _MOST_CLASSES:
        return False
    others = [cell for cell in filter(is_answer, some) if not re.fullmatch(r"-?\d\d?", cell)]
    words = [cell for cell in others if len(cell) > 2 and kind_of(cell, VALUES) is Kind.TEXT]
    words += [cell for cell in others if cell.endswith("+")]
    if words and (words == others or re.search("[0-9]", "".join(words))):
        return rows is not None or pc.sum(pc.is_in(text, pa.array(words))).as_py() > 2 * len(words)
    return all(cell[0] in "<>≤≥" for cell in some)


def _decimal_mark(columns: list[Readings], options: ReadOptions) -> tuple[str, bool]:
    """The mark for the columns that leave it open, and whether a point needs no warning."""
    # The numbers that a workbook stores say nothing on how its text is written.
    columns = [c for c in columns if options.separator or c.unit or "," in c.ways]
    shown = {way for column in columns if len(column.ways) == 1 for way in column.ways if way}
    commas = [c for c in columns if next(iter(c.ways)) == "," or (c.notes and "," in c.ways)]
    is_continental = options.separator == ";" and bool(commas) and "." not in shown
    for place, column in enumerate(columns):
        if column.likeliest and column.unit in ("$", "£", "USD", "GBP"):
            columns[place] = column._replace(likeliest=(".",))
        elif is_continental if column.unit else options.separator == ",":
            columns[place] = column._replace(likeliest=())  # 1,778 € for fuel, or 1.234 beside 987
    decimal = options.decimal or usual_way(columns, ",." if is_continental else ".,")
    return decimal, options.separator == "," or shown == {"."}


def _date_order(
    columns: dict[str, Readings], cells: pa.Table, decimal: str, options: ReadOptions
) -> tuple[str, ReadOptions]:
    """What comes first in the dates that leave it open, and the options that say so."""
    if not (name := next((name for name in columns if len(columns[name].ways) > 1), "")):
        return "", replace(options, day_first=None, year_first=None)
    ways = columns[name].ways
    is_american = decimal == "." and "/" in str(cells[name][:50].to_pylist())
    # The days of one month are likelier than 19 May in each of many years.
    days = pd.DatetimeIndex(ways.get("year", [])).dropna()
    is_one_month = (
        len(days) and len(days.to_period("M").unique()) == 1 and 1 < days[0].year % 100 < 30
    )
    customs = ["year" * bool(is_one_month), "month" * is_american, "day", "month", "year"]
    customs = [way for way in customs if way in ways]
    asked = {
        "year_first": options.year_first,
        "day_first": None if options.year_first else options.day_first,
    }
    allowed = [w for w in customs if all(v in (None, CHOICES[w].get(k)) for k, v in asked.items())]
    order = usual_way(list(columns.values()), allowed or customs)
    day_first = CHOICES[order].get("day_first") if {"day", "month"} <= {*ways} else None
    year_first = order == "year" if "year" in ways else None
    return order, replace(options, day_first=day_first, year_first=year_first)


def _labels(text: pa.ChunkedArray, rows: Ints | None) -> Any:
    """Text that repeats is stored once."""
    if rows is None and 2 * len((some := probe(text)).unique()) <= len(some):
        text, rows = distinct(text)
    labels = pd.array(present(text, are_labels=True), dtype=TEXT_TYPE)
    if rows is None:
        return labels
    labels = pd.Categorical(labels)[rows]
    if "NA" in labels.categories and not "".join(labels.categories).isupper():
        counts = labels.value_counts()  # among words, a rare NA is R's missing value
        if counts["NA"] < min(len(labels) / 10, counts.drop("NA").min() / 2):
            return labels.remove_categories("NA")
    return labels


def _unread(text: pa.ChunkedArray, values: np.ndarray, is_bare: bool) -> tuple[Bools, Bools]:
    """The cells that are neither a value nor missing, and those below a limit of detection."""
    stray, undetected = np.isnan(values), np.zeros(len(values), dtype=bool)
    if is_bare:
        return undetected, undetected
    if stray.any():
        words = present(text.filter(stray))
        undetected[stray] = matches(words, NOT_DETECTED)
        stray[stray] = flags(words.is_valid()) & ~matches(words, f"{FLAGGED_GAP}|{NOT_DETECTED}")
    return stray, undetected


def _notes(name: str, column: Readings, strays: int, words: list[str]) -> Iterator[Remark]:
    if strays:
        kind = "a number" if column.read().dtype.kind == "f" else "a date"
        what = f"{counted(strays, 'cell')} that could not be read as {kind}, taken as missing"
        yield Remark(f"Column '{name}' has {what}: {quoted(words, 5)}.", name, True)
    yield from (Remark(f"Column '{name}' {n}", name, n == MIXED_MARKS) for n in column.notes)
