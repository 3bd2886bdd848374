"""From named columns to a table: their types, one column for the time, and what is in doubt."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.roles import ROW_NAMES, Role
from kdecop_app.tables.spread import spread, with_offer_to_spread
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.cells import Cells, matches
from kdecop_app.tables.values.columns import type_columns
from kdecop_app.tables.values.doubts import code_notes, count_summaries
from kdecop_app.tables.values.time_parts import assemble_time
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

# Words, perhaps with a year; or the thirteenth month, which statistics offices use for the year.
_WHOLE_PERIOD = r"^\PN*\pL{3}\PN*(?:[0-9]{4})?$|^M13$|^Q05$"


def finish(found: Extracted, name: str) -> Table:
    """The table, still without its digest."""
    typed = type_columns(found.columns, found.options)
    notes = (*found.notes, *typed.notes)
    table = Table(typed.frame, name, "", typed.options, notes, stacked=found.tables)
    table = replace(table, unreadable=typed.unreadable, zone=typed.zone)
    table = _without_last_rows(_without_subtotals(table, found))
    table = _with_one_time(table, typed.clocks)
    table = _without_subtotals(table, found) if table.time_parts else table
    by = table.options.spread_by
    table = with_offer_to_spread(table) if by is None else spread(table, by)
    values = {n: table.frame[n].to_numpy() for n in table.measured_columns}
    codes = (note for column in values.items() for note in code_notes(*column))
    return replace(table, remarks=(*table.remarks, *codes))


def _without_subtotals(table: Table, found: Extracted) -> Table:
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


def _without_last_rows(table: Table) -> Table:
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


def _with_one_time(table: Table, clocks: list[str]) -> Table:
    """Dates that had no name get one, and so do dates that are put together from their parts."""
    frame, notes = table.frame, table.remarks
    if ROW_NAMES in frame and frame[ROW_NAMES].dtype.kind == "M" and "Date" not in frame:
        frame = frame.rename(columns={ROW_NAMES: "Date"})
        notes = tuple(note for note in notes if note.column != ROW_NAMES)
    if (assembled := assemble_time(frame, clocks)) is None:
        return table if frame is table.frame else replace(table, frame=frame, remarks=notes)
    dates, parts = assembled
    has_times = (dates > dates.astype("datetime64[D]")).any()
    name = distinct_names([*frame, "Date and time" if has_times else "Date"])[0][-1]
    frame = frame.copy(deep=False)
    frame.insert(0, name, dates)
    # A doubt on a part, such as the order of day and month, is now a doubt on the whole.
    notes = tuple(n._replace(column=name) if n.column in parts else n for n in notes)
    note = Remark(f"The columns {quoted(parts, 6)} were put together as '{name}'.")
    return replace(table, frame=frame, remarks=(*notes, note), time_parts=tuple(parts))
