"""Joining tables on their dates."""

import hashlib
from collections import Counter
from dataclasses import replace
from functools import reduce
from pathlib import PurePath

import numpy as np
import pandas as pd

from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import Role, closes_first
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.dates import DATE_TYPE
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

_UNITS = {"us": "dates", "D": "days", "M": "months", "3M": "quarters", "Y": "years"}
_TOLERATED_REPEATS = 0.02


def join_tables(*tables: Table) -> Table:
    """The rows whose dates all the tables share, side by side.

    Dates match exactly, or else by their day, month, quarter or year, if no table has two rows in
    one and that matches clearly more. Columns of the same name get their file's name added.

    Parameters
    ----------
    *tables : Table
        Two or more, each with a column of dates and one row for each date.

    Returns
    -------
    Table
        Oldest row first, under the first table's dates. A note says how many rows matched.

    Examples
    --------
    >>> from kdecop_app.tables import join_tables, read_table
    >>> oil = read_table(b"day,Close\\n2024-01-02,70.4\\n2024-01-03,72.7\\n", "oil.csv")
    >>> gas = read_table(b"day,Close\\n2024-01-03,2.67\\n2024-01-04,2.82\\n", "gas.csv")
    >>> join_tables(oil, gas).frame
             day  Close oil  Close gas
    0 2024-01-03       72.7       2.67
    """
    if len(tables) < 2 or any(table.joined for table in tables):
        raise InputError("Give two or more tables, each from one file, and join them all at once.")
    dates = [_dates(table) for table in tables]
    unit, rows = _matches(tables, dates)
    names = _names(tables)
    check_shape(len(rows[0]), 1 + sum(map(len, names)))
    columns = {tables[0].date_columns[0]: tables[0].frame[tables[0].date_columns[0]].iloc[rows[0]]}
    notes, unreadable = (
        [_match_note(tables, dates, unit, len(rows[0]))],
        np.zeros(len(rows[0]), bool),
    )
    for place, (table, taken, new) in enumerate(zip(tables, rows, names, strict=True)):
        columns |= {new[name]: table.frame[name].iloc[taken] for name in new}
        notes += [_moved(note, table, place, new) for note in table.remarks]
        unreadable |= False if table.unreadable is None else table.unreadable[taken]
    if unit == "us" and len({table.zone for table in tables}) > 1 and _has_times(dates[0]):
        text = "The files give different time zones, and were matched by their local times."
        notes.append(Remark(text, is_warning=True))
    return Table(
        pd.DataFrame({name: column.reset_index(drop=True) for name, column in columns.items()}),
        " + ".join(table.name for table in tables),
        hashlib.sha256(
            " ".join(table.digest + table.name for table in tables).encode()
        ).hexdigest(),
        remarks=tuple(notes),
        time_parts=tuple(new[n] for t, new in zip(tables, names, strict=True) for n in _labels(t)),
        unreadable=unreadable,
        joined=tuple(replace(t, frame=t.frame.iloc[:0].copy(), unreadable=None) for t in tables),
        opens_on=tuple(new[n] for t, new in zip(tables, names, strict=True) for n in _leading(t)),
    )


def _dates(table: Table) -> np.ndarray:
    if table.spreadable and not table.options.spread_by:
        raise InputError(
            f"{quoted([table.name])} has several rows for each date. Spread it by "
            f"'{table.spreadable[0]}' first, and then add the other file to it."
        )
    if not table.date_columns:
        raise InputError(
            f"{quoted([table.name])} has no column of dates or years, so it cannot be joined. "
            "Open it alone to see how it is read."
        )
    dates = table.dates(table.date_columns[0]).to_numpy(DATE_TYPE)
    if (repeats := _repeats(dates)) > _TOLERATED_REPEATS * len(dates):
        raise InputError(
            f"In {quoted([table.name])}, {counted(repeats, 'row')} repeat an earlier date, so they "
            "cannot be matched. Keep one row for each date."
        )
    return dates


def _repeats(dates: np.ndarray) -> int:
    known = dates[~np.isnat(dates)]
    return len(known) - len(np.unique(known))


def _has_times(dates: np.ndarray) -> bool:
    return bool((dates > dates.astype("datetime64[D]")).any())


def _matches(tables: tuple[Table, ...], dates: list[np.ndarray]) -> tuple[str, list[Ints]]:
    """The unit of time, and each table's matching rows. Of a repeated date, the first counts."""
    best, shared = "us", np.empty(0, DATE_TYPE)
    for unit in _UNITS:
        keys = [column.astype(f"datetime64[{unit}]") for column in dates]
        if any(_repeats(key) > _repeats(column) for key, column in zip(keys, dates, strict=True)):
            break
        found = reduce(np.intersect1d, (key[~np.isnat(key)] for key in keys))
        if len(found) > (1.25 if unit != "D" else 1) * len(shared):
            best, shared = unit, found
    if not len(shared):
        spans = (f"{quoted([t.name])} runs {_span(d)}" for t, d in zip(tables, dates, strict=True))
        overlap = max(map(np.nanmin, dates)) <= min(map(np.nanmax, dates))
        remedy = "Give them the same days or times" if overlap else "Choose files that overlap"
        raise InputError(f"The files share no date: {', and '.join(spans)}. {remedy}.")
    keys = [column.astype(f"datetime64[{best}]") for column in dates]
    return best, [np.intersect1d(key, shared, return_indices=True)[1] for key in keys]


def _span(dates: np.ndarray) -> str:
    first, last = np.datetime_as_string([np.nanmin(dates), np.nanmax(dates)], "m")
    return f"from {first} to {last}".replace("T00:00", "").replace("T", " ")


def _match_note(
    tables: tuple[Table, ...], dates: list[np.ndarray], unit: str, count: int
) -> Remark:
    """It is a warning if most rows find no match, within the time that all the files cover."""
    sizes = " and ".join(f"{len(t.frame):,} in {quoted([t.name])}" for t in tables)
    text = f"Joined on their {_UNITS[unit]}: {counted(count, 'row')} matched, of {sizes}."
    if repeats := sum(map(_repeats, dates)):
        text += f" Left out {counted(repeats, 'row')} with the date of an earlier one."
    first, last = max(map(np.nanmin, dates)), min(map(np.nanmax, dates))
    if max(np.sum((column >= first) & (column <= last)) for column in dates) <= 2 * count:
        return Remark(text, is_recorded=True)
    text += " The files have different time steps, and nothing was averaged."
    return Remark(text, is_warning=True)


def _names(tables: tuple[Table, ...]) -> list[dict[str, str]]:
    """For each table, the new name of each column but its dates."""
    old = [[name for name in table.frame if name != table.date_columns[0]] for table in tables]
    counts = Counter([tables[0].date_columns[0], *(name for names in old for name in names)])
    wanted = [
        f"{name} {PurePath(table.name).stem}" if counts[name] > 1 else name
        for table, names in zip(tables, old, strict=True)
        for name in names
    ]
    new = iter(distinct_names([tables[0].date_columns[0], *wanted])[0][1:])
    return [{name: next(new) for name in names} for names in old]


def _labels(table: Table) -> list[str]:
    """The columns that a new name must not turn into measurements."""
    others = (*table.measured_columns, table.date_columns[0])
    return [name for name in table.numeric_columns if name not in others]


def _leading(table: Table) -> list[str]:
    """The column that stands for a file, if it has any measurement."""
    return [*closes_first(table.with_role(Role.MEASUREMENT)), *table.candidates][:1]


def _moved(note: Remark, table: Table, place: int, names: dict[str, str]) -> Remark:
    return note._replace(
        text=f"{quoted([table.name])}: {note.text}",
        column=None
        if note.column in (None, table.date_columns[0])
        else names.get(note.column or ""),
        offers=tuple(Offer(f"{o.label} ({table.name})", o.changes, place) for o in note.offers),
    )
