"""From named columns to a table: their types, one column for the time, and what is in doubt."""

from dataclasses import replace

import pandas as pd

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.scales import with_ordered_labels
from kdecop_app.tables.spread import spread, with_offer_to_spread
from kdecop_app.tables.table import Table
from kdecop_app.tables.totals import without_totals
from kdecop_app.tables.values.censoring import Limits, tied
from kdecop_app.tables.values.codes import without_codes
from kdecop_app.tables.values.columns import type_columns
from kdecop_app.tables.values.time_parts import assemble_time
from kdecop_engine.text.wording import quoted


def finish(found: Extracted, name: str) -> Table:
    """The table, still without its digest."""
    table, limits = _typed(found, name)
    if (rest := without_totals(table, found)) is not found:
        table, limits = _typed(rest, name)  # the totals may have hidden a column's type
    table = with_ordered_labels(table)
    by = table.options.spread_by
    table = with_offer_to_spread(table) if by is None else spread(table, by)
    return _as_measured(table, limits)


def _as_measured(table: Table, limits: Limits) -> Table:
    """Codes become missing values, and values beyond a limit become ties."""
    changed, notes = {}, list(table.remarks)
    for name in table.frame.select_dtypes(float):
        values, on_codes = table.frame[name].to_numpy(), list[Remark]()
        if name in table.measured_columns:
            values, on_codes = without_codes(name, values, table.options.keep_codes or ())
        values, on_limits = tied(name, values, limits)
        if on_codes or on_limits:
            changed[name] = values
            notes += on_codes + on_limits
    if not changed:
        return table
    frame = pd.DataFrame({**table.frame, **changed}, table.frame.index, copy=False)
    return replace(table, frame=frame, remarks=tuple(notes))


def _typed(found: Extracted, name: str) -> tuple[Table, Limits]:
    table, clocks, limits = type_columns(found.columns, found.options)
    table = replace(table, name=name, remarks=(*found.notes, *table.remarks), stacked=found.tables)
    return _with_one_time(table, clocks), limits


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
