"""Telling apart the tables that stand one under another in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np
import pyarrow.compute as pc

from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import find_layout, is_header
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import flags, matches
from kdecop_app.tables.values.kinds import Kind

_MOST_TABLES = 200
_ROWS_EXAMINED = 15
_PERIODS = {
    "Years": "^[12][0-9]{3}$",
    "Quarters": "^[12][0-9]{3}[- ]?[QT][1-4]$",
    "Months": r"^[12][0-9]{3}(?:[- ]?M?[01][0-9]|[- ]\pL{3,})$",
}


@dataclass(frozen=True)
class StackedTable:
    """One table, by rows of the body."""

    top: int
    """Where its title or header begins."""
    start: int
    """Its first row of data."""
    title: str = ""
    has_own_names: bool = False
    """Whether its header differs from the first table's."""
    goes_on: bool = False
    """Whether it seems to continue the table before, as a new page does."""
    has_pair: bool = True
    """Whether it has two columns of values, as a legend has not."""
    end: int = 0

    @property
    def size(self) -> int:
        return (self.end - self.start) * self.has_pair


def find_parts(body: Body) -> list[StackedTable]:
    """The first table and all under it."""
    first = StackedTable(0, 0, _title_among(body.head[: body.layout.header or 0]))
    later = list(islice(_breaks(body), _MOST_TABLES))
    parts = [first, *later] if later else _periods(body) or [first]
    ends = [*(part.top for part in parts[1:]), len(body)]
    return [replace(part, end=end) for part, end in zip(parts, ends, strict=True)]


def _title_among(rows: list[Line]) -> str:
    """The nearest line of words above a header."""
    last = next((row for row in reversed(rows) if row.filled and not row.is_rule), Line([]))
    return last.text.lstrip("# ") if Kind.TEXT in last.kinds else ""


def _breaks(body: Body) -> Iterator[StackedTable]:
    """Where rows without values hold a header, or a title after which time starts again."""
    edges = np.flatnonzero(np.diff(body.bare | body.repeats, prepend=False, append=False))
    edges = edges.reshape(-1, 2)[edges[::2] > 0]
    telling = np.flatnonzero(body.blank | body.repeats)
    marked = np.searchsorted(telling, edges[:, 0]) < np.searchsorted(telling, edges[:, 1])
    marked[np.flatnonzero(~marked)[:50]] = True
    for start, end in edges[marked][: 5 * _MOST_TABLES].tolist():
        if end - start > _ROWS_EXAMINED:  # perhaps a table with its values in other columns
            part = _part_between(body, start, start + _ROWS_EXAMINED)
            if part and part.has_own_names and part.has_pair:
                yield part
                start = max(part.start, end - _ROWS_EXAMINED)
        for index in range(max(start, end - _ROWS_EXAMINED), end):
            if len((row := body.row(index)).filled) < 2 or body.layout.pattern.misfits(row):
                break
            start = index + 1  # still a row of data, with nothing measured
        if end < len(body) and (part := _part_between(body, start, end)):
            yield part


def _part_between(body: Body, start: int, end: int) -> StackedTable | None:
    """The table that the rows from `start` to `end` introduce, if they do."""
    layout, pattern, top = body.layout, body.layout.pattern, max(start, end - _ROWS_EXAMINED)
    gap, rows = end - top, [body.row(index) for index in range(top, end + 1)]
    if not any(pattern.misfits(r) or pattern.is_numbered(r) or r.is_words for r in rows):
        return None
    rows += [body.row(index) for index in range(end + 1, min(end + _ROWS_EXAMINED, len(body)))]
    new = find_layout(rows)
    is_repeated = any(line.cells == layout.names for line in rows)
    if sum(map(new.pattern.is_data, rows[new.start :])) < 2 and not is_repeated:
        return None
    header = new.header
    is_named = is_header(new.heading, new.pattern) and len(set(new.heading.filled)) > 1
    if header is None or header > gap or not is_named:
        title, restarts = _title_among(rows[:gap]), _restarts(body, start, end)
        is_new = title and (restarts or new.pattern.length != pattern.length)
        return StackedTable(start, end, title, not restarts, has_pair=restarts) if is_new else None
    names, title, first = rows[header].filled, _title_among(rows[:header]), top + new.start
    is_apart = bool(title) or not all(line.filled for line in rows[:header])
    if names in (Line(layout.names).filled, layout.heading.filled):
        is_page = pattern.time is not None or not is_apart
        goes_on = is_page and not title and not _restarts(body, start, first)
        return StackedTable(start, first, title, goes_on=goes_on)
    if is_apart or new.pattern.valued != pattern.valued or pattern.has_many_names(rows[header]):
        has_pair = len(new.pattern.valued) > 1
        return StackedTable(start, first, title or " ".join(names), True, has_pair=has_pair)
    return None


def _restarts(body: Body, above: int, row: int) -> bool:
    """Whether a row has the same time, or label, as one of the rows above."""
    pattern = body.layout.pattern
    if row >= len(body) or (pattern.time is None and 0 in pattern.valued):
        return False
    column = body.columns[pattern.time or 0]
    earlier = flags(pc.equal(column[:above], column[row]))
    return bool(earlier.any() and not earlier[-1])


def _periods(body: Body) -> list[StackedTable]:
    """Statistics offices list the years, then the quarters, then the months, under one header."""
    column = body.columns[0]
    if not len(body):
        return []
    cells = [column[row].as_py() for row in np.linspace(0, len(body) - 1, 12).astype(int)]
    if sum(any(re.match(r"[12][0-9]{3}" + end, c) for c in cells) for end in ("$", r"\D")) < 2:
        return []
    rows = {name: np.flatnonzero(matches(column, form)) for name, form in _PERIODS.items()}
    spans = sorted((found[0], found[-1], name) for name, found in rows.items() if len(found) > 2)
    if len(spans) < 2 or spans[0][0] or any(a[1] > b[0] for a, b in pairwise(spans)):
        return []
    return [StackedTable(int(first), int(first), name) for first, _, name in spans]
