"""From the cells of a text file or a sheet to named columns of data."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from kdecop_app.tables.formats.delimited import Grid
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.ending import cut_footer, gap_notes
from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.layout.sides import side_by_side
from kdecop_app.tables.layout.stacks import StackedTable, find_parts
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.values.cells import is_blank
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, printable, quoted

ALL_TABLES = 0
_MOST_OFFERED = 3


@dataclass(frozen=True)
class Extracted:
    """Named columns of text, or of the types that a file has given them."""

    columns: pa.Table
    options: ReadOptions
    """With the table, its header row and the choice on hidden rows resolved."""
    notes: list[Remark]
    tables: tuple[tuple[int, str], ...] = ()
    """If there are several, each value that `ReadOptions.table` can take, with a title."""


def extract(grid: Grid, options: ReadOptions) -> Extracted:
    """The chosen table of a grid."""
    if not any(row.filled for row in grid.head):
        raise InputError("The file is empty. Choose a file with a table in it.")
    is_later = (options.table or 0) > 1  # the header row is then counted within that table
    body = grid.body(None if is_later else options.header_row)
    if len(parts := find_parts(body)) == 1:
        body = grid.body(options.header_row) if is_later else body
        return _read(grid, body, find_parts(body) if is_later else parts, options)
    alike = [part for part in parts if not part.has_own_names]
    usual = ALL_TABLES if len(alike) > 1 and all(part.goes_on for part in alike[1:]) else 1
    largest = max(parts, key=lambda part: part.size * part.has_own_names)
    if largest.has_own_names and largest.size > sum(part.size for part in alike):
        usual = parts.index(largest) + 1 if options.table or options.header_row is None else usual
    titles = {number: part.title for number, part in enumerate(parts, 1)}
    if len(alike) > 1 and all(part.top < part.start for part in alike[1:]):
        titles[ALL_TABLES] = "All with this header, as one"
    number = _chosen(options.table, usual, len(parts))
    part, options = parts[number - 1], replace(options, table=None)
    if number > 1 and part.has_own_names:
        grid = grid.after(body.layout.start + part.top)
        body = grid.body(options.header_row)
        found = _read(grid, body, find_parts(body)[:1], options)
    else:
        found = _read(grid, body, [part] if number else alike, options)
        if number > 1:  # it has no header row of its own to set
            found = replace(found, options=replace(found.options, header_row=None))
    is_close = number <= 1 or (number == usual and 4 * parts[0].size > part.size)
    return _as_choice(found, titles, number, f"{len(parts)} tables, one under another", is_close)


def _read(grid: Grid, body: Body, parts: list[StackedTable], options: ReadOptions) -> Extracted:
    """The rows of these tables, less blank ones, comments and the notes under each."""
    layout, notes = body.layout, _head_notes(body.head, body.layout)
    inside, kept = np.zeros(len(body), dtype=bool), np.zeros(len(body), dtype=bool)
    for part in parts:
        rows = np.zeros(len(body), dtype=bool)
        inside[part.start : part.end] = rows[part.start : part.end] = True
        rows &= ~(body.blank | body.comments)
        notes += cut_footer(body, rows)
        kept |= rows & ~body.repeats
    if not kept.any():
        raise InputError("There are no rows under the header. Check the file and the header row.")
    if count := int(np.sum(body.comments & inside)):
        notes.append(Remark(f"Skipped {counted(count, 'comment')} among the rows."))
    notes += gap_notes(body.blank & inside, kept) + grid.check_lengths(body, kept & ~body.bare)
    hidden = np.isin(np.arange(len(body)), grid.hidden - layout.start) & kept
    skip_hidden = bool(options.skip_hidden) if hidden.any() else None
    if skip_hidden is not None:
        notes.append(_hidden_note(int(hidden.sum()), skip_hidden))
        kept &= ~(hidden & skip_hidden)
    if not kept.any():
        raise InputError("Every row of the table is hidden. Keep the hidden rows.")
    cells = pa.table(body.columns, layout.names)
    cells = cells if kept.all() else cells.filter(kept)
    header_row = 0 if layout.header is None else layout.header + 1
    options = replace(options, header_row=header_row, skip_hidden=skip_hidden)
    ways, usual = side_by_side(cells, layout.heading)
    number = _chosen(options.table, usual, max(ways, default=1))
    if not ways:
        return _named(cells, replace(options, table=None), notes)
    number = number if number in ways else usual
    found, titles = _named(ways[number][1], options, notes), {n: ways[n][0] for n in ways}
    what = f"{max(ways) - 1} tables, side by side"
    return _as_choice(found, titles, number, what, number == usual)


def _named(cells: pa.Table, options: ReadOptions, notes: list[Remark]) -> Extracted:
    """Distinct whole numbers under no name are R's row names."""
    names, first = cells.column_names, cells[0][:1000].to_pylist()
    if options.header_row and all(map(str.isdigit, first)) and len(set(first)) == len(first):
        names[0] = names[0] or ROW_NAMES
    used = [i for i, name in enumerate(names) if name or not is_blank(cells[i])]
    distinct, renamed = distinct_names([names[i] for i in used])
    return Extracted(cells.select(used).rename_columns(distinct), options, notes + renamed)


def _chosen(number: int | None, usual: int, count: int) -> int:
    if number and number > count:
        raise InputError(f"There is no table {number}: the file holds {count}.")
    return usual if number is None else number


def _as_choice(
    found: Extracted, titles: dict[int, str], number: int, what: str, is_warning: bool
) -> Extracted:
    """With a note on which of several tables it is, and offers of the others."""
    titles = {n: printable(f"{n}. {t[:60] or 'Untitled'}" if n else t) for n, t in titles.items()}
    others = [n for n in titles if n != number and n <= _MOST_OFFERED]
    offers = tuple(Offer(f"Read {quoted([titles[n]])}", {"table": n}) for n in others)
    read = f"Of these, {quoted([titles.get(number, 'All')])} was read."
    note = Remark(
        f"The file holds {what}. {read}", None, is_warning, offers, is_recorded=number > 1
    )
    options, notes = replace(found.options, table=number), [note, *found.notes]
    return Extracted(found.columns, options, notes, tuple(titles.items()))


def _hidden_note(count: int, is_skipped: bool) -> Remark:
    rows = counted(count, "row")
    if is_skipped:
        return Remark(f"Left out {rows} that the sheet hides.", is_recorded=True)
    offer = Offer("Leave out the hidden rows", {"skip_hidden": True})
    return Remark(
        f"The sheet hides or filters out {rows}, which were read too.", None, True, (offer,)
    )


def _head_notes(head: list[Line], layout: Layout) -> list[Remark]:
    notes, pattern = [], layout.pattern
    top = layout.start if layout.header is None else layout.header
    if above := [row for row in head[:top] if row.filled]:
        data = (pattern.is_data(r) and not r.is_comment and r.value_count > 1 for r in above)
        lines = quoted(row.text for row in above)
        text = f"Skipped {counted(len(above), 'row')} above the table: {lines}."
        notes.append(Remark(text, is_warning=sum(data) > 2))
    if layout.header is None:
        return [*notes, Remark("There is no header row, so the columns are numbered.")]
    if under := [r.text for r in head[top + 1 : layout.start] if r.filled and not r.is_rule]:
        notes.append(Remark(f"Skipped the units or names under the header: {quoted(under)}."))
    header = head[top]
    has_word = not pattern.is_numbered(header)  # with a word before them, years leave no doubt
    if pattern.is_data(header) and len(header.filled) - has_word <= header.value_count < 5:
        text = f"The numbers {quoted([header.text])} were taken as the columns' names."
        notes.append(Remark(text, offers=(Offer("Read them as data", {"header_row": 0}),)))
    return notes
