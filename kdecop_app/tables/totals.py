"""Rows that sum up other rows, and so are no observations."""

from collections import Counter
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import Role
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.cells import Cells, matches
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

# Words, perhaps with a year; or the thirteenth month, which statistics offices use for the year.
_WHOLE_PERIOD = r"^\PN*\pL{3}\PN*(?:[0-9]{4})?$|^M13$|^Q05$"


_MOST_SUMMARIES = 6


def count_summaries(frame: pd.DataFrame) -> int:
    """How many last rows each give another statistic of the rest, a total or mean among them."""
    if not 10 < len(frame) < 100_000:  # in a longer table, a row or two change nothing
        return 0
    values = frame.to_numpy(float, copy=True)
    values[np.isinf(values)] = np.nan
    with np.errstate(all="ignore"):
        for count in range(min(_MOST_SUMMARIES, len(frame) - 10), 0, -1):
            found = set(takewhile(bool, (_statistic(r, values[:-count]) for r in values[-count:])))
            if len(found) == count and found & {"sum", "mean"}:
                return count
    return 0


def _statistic(row: Floats, above: Floats) -> str:
    """The one that a row gives in two columns or more, and in most of them."""
    hits, tried = Counter[str](), 0
    for value, column in zip(row, above.T, strict=True):
        column = column[~np.isnan(column)]
        if np.isnan(value) or len(column) < 10 or not 0 < (spread := column.std(ddof=1)) < np.inf:
            continue
        rounding = 0.51 * 10.0 ** -len(f"{value:.10g}".partition(".")[2])
        near = min(max(rounding, spread * 1e-6), spread / 100)
        exact = {
            "median": np.median(column),
            "sd": spread,
            "min": column.min(),
            "max": column.max(),
        }
        if np.sum(column == value) < 2:  # 3 is no mean, among answers from 1 to 5
            exact["mean"] = column.mean()
        hits.update(name for name in exact if abs(value - exact[name]) <= near)
        if abs(value - column.sum()) <= 1e-4 * abs(value) and abs(value) > np.abs(column).max():
            hits["sum"] += 1
        if (tried := tried + 1) == 3 and not hits:
            break
    if hits["sum"] and hits["mean"]:  # rain is summed where temperatures are averaged
        hits["sum"] += hits.pop("mean")
    name, count = max(hits.items(), key=lambda hit: (hit[1], hit[0] == "mean"), default=("", 0))
    return name if count >= 2 and count > tried / 2 else ""


def without_subtotals(table: Table, found: Extracted) -> Table:
    """A row with a word for its date is no observation. It stays as a gap for returns."""
    times = (*table.date_columns, *table.with_role(Role.YEAR))
    for time in table.time_parts or [n for n in times if n in table.frame.columns[:3]][:1]:
        if isinstance(cells := found.columns.get(time), Cells):
            table = _without_undated(table, time, cells)
    return table


def _without_undated(table: Table, time: str, cells: Cells) -> Table:
    dates = table.frame.iloc[:, 0] if table.time_parts else table.frame[time]
    if not (rows := dates.isna().to_numpy(copy=True)).any():
        return table
    known = dates[~rows].to_numpy()
    if min(np.sum(known[1:] > known[:-1]), np.sum(known[1:] < known[:-1])) > len(known) / 4:
        return table  # dates in no order, such as birthdays, may simply be unknown
    text = cells.present()[: len(rows)]
    is_bare_year = matches(text.filter(rows), "^[12][0-9]{3}$") & (not table.time_parts)
    rows[rows] = matches(text.filter(rows), _WHOLE_PERIOD) | is_bare_year
    numbers = list(table.measured_columns)
    rows &= table.frame[numbers].notna().any(axis="columns").to_numpy()
    if not rows.any() or rows.mean() > 0.3:
        return table
    frame = table.frame.copy()
    frame.loc[rows, numbers] = np.nan
    words = quoted(pc.unique(text.filter(rows))[:4].to_pylist())
    note = (
        f"In {counted(rows.sum(), 'row')}, '{time}' is unlike the other dates ({words}). Such rows "
        "are mostly totals, so their values were taken as missing."
    )
    return replace(table, frame=frame, remarks=(*table.remarks, Remark(note, is_warning=True)))


def without_last_rows(table: Table) -> Table:
    """As many as were asked for; by default, those that their arithmetic shows to be summaries."""
    asked, frame = table.options.skip_last, table.frame
    is_dated = any(frame[name].iloc[-1:].notna().all() for name in table.date_columns)
    summaries = 0 if is_dated else count_summaries(frame[list(table.measured_columns[:20])])
    count = summaries if asked is None else asked
    if count >= len(frame):
        raise InputError(f"The table has only {counted(len(frame), 'row')}. Skip fewer last rows.")
    rows = counted(count or summaries, "row")
    if count == summaries > 0:
        text = f"Skipped the last {rows}, with totals or means of the rows above."
        note = Remark(text, offers=(Offer(f"Keep the last {rows}", {"skip_last": 0}),))
    elif count:
        note = Remark(f"Left out the last {rows}.", is_recorded=True)
    elif summaries:
        text = f"Kept the last {rows}, though with totals or means of the rows above."
        note = Remark(text, None, True, (Offer(f"Skip the last {rows}", {"skip_last": summaries}),))
    else:
        return table
    notes = [n for n in table.remarks if not any("skip_last" in o.changes for o in n.offers)]
    end = len(frame) - count
    return replace(
        table,
        frame=frame.iloc[:end],
        options=replace(table.options, skip_last=count),
        remarks=(*notes, note),
        unreadable=None if table.unreadable is None else table.unreadable[:end],
    )
