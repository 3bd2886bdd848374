"""From named columns to a table: their types, one column for the time, and what is in doubt."""

from dataclasses import replace

from kdecop_app.tables.layout.grid import Extracted
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.scales import with_ordered_labels
from kdecop_app.tables.spread import spread, with_offer_to_spread
from kdecop_app.tables.table import Table
from kdecop_app.tables.totals import without_totals
from kdecop_app.tables.values.columns import type_columns
from kdecop_app.tables.values.doubts import code_notes
from kdecop_app.tables.values.time_parts import assemble_time
from kdecop_engine.text.wording import quoted


def finish(found: Extracted, name: str) -> Table:
    """The table, still without its digest."""
    table = _typed(found, name)
    if (rest := without_totals(table, found)) is not found:
        table = _typed(rest, name)  # the totals may have hidden a column's type
    table = with_ordered_labels(table)
    by = table.options.spread_by
    table = with_offer_to_spread(table) if by is None else spread(table, by)
    values = {n: table.frame[n].to_numpy() for n in table.measured_columns}
    codes = (note for column in values.items() for note in code_notes(*column))
    return replace(table, remarks=(*table.remarks, *codes))


def _typed(found: Extracted, name: str) -> Table:
    typed = type_columns(found.columns, found.options)
    notes = (*found.notes, *typed.notes)
    table = Table(typed.frame, name, "", typed.options, notes, stacked=found.tables)
    table = replace(table, unreadable=typed.unreadable, zone=typed.zone)
    return _with_one_time(table, typed.clocks)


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
