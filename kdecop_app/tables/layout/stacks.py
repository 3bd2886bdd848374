"""Telling apart the tables that stand one under another in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import Layout, find_layout, is_header
from kdecop_app.tables.layout.rows import Kind, Row
from kdecop_app.tables.values.cells import Cells, matches
from kdecop_engine.numerics.arrays import Bools

_MOST_TABLES = 200
_ROWS_EXAMINED = 15
_PERIODS = {
    "Years": "^[12][0-9]{3}$",
    "Quarters": "^[12][0-9]{3}[- ]?[QT][1-4]$",
    "Months": r"^[12][0-9]{3}(?:[- ]?M?[01][0-9]|[- ]\pL{3,})$",
}


@dataclass(frozen=True)
class Part:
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
    end: int = 0


def find_parts(body: Body, layout: Layout, title: str, blank: Bools, bare: Bools) -> list[Part]:
    """The first table and all under it. `bare` marks the rows without values."""
    parts = list(islice(_breaks(body, layout, blank, bare), _MOST_TABLES))
    parts = [Part(0, 0, title), *parts] if parts else _periods(body) or [Part(0, 0, title)]
    ends = [*(part.top for part in parts[1:]), len(body)]
    return [replace(part, end=end) for part, end in zip(parts, ends, strict=True)]


def title_among(rows: list[Row]) -> str:
    """The nearest line of words above a header."""
    last = next((row for row in reversed(rows) if row.filled and not row.is_rule), Row([]))
    return last.text.lstrip("# ") if Kind.TEXT in last.kinds else ""


def _breaks(body: Body, layout: Layout, blank: Bools, bare: Bools) -> Iterator[Part]:
    """Where rows without values hold a header, or a title after which time starts again."""
    pattern, repeats = layout.pattern, body.consist_of(layout.names) & ~blank
    edges = np.flatnonzero(np.diff(bare | repeats, prepend=False, append=False)).reshape(-1, 2)
    edges = edges[(edges[:, 0] > 0) & (edges[:, 1] < len(body))]
    telling = np.flatnonzero(blank | repeats)
    marked = np.searchsorted(telling, edges[:, 0]) < np.searchsorted(telling, edges[:, 1])
    marked[np.flatnonzero(~marked)[:50]] = True
    for start, end in edges[marked][: 5 * _MOST_TABLES].tolist():
        top = max(start, end - _ROWS_EXAMINED)
        rows = [body.row(index) for index in range(top, end + 1)]
        if not any(
            pattern.misfits(r) or pattern.is_numbered(r) or len(r.filled) == 1 for r in rows
        ):
            continue
        gap = len(rows) - 1
        rows += [body.row(i) for i in range(end + 1, min(end + _ROWS_EXAMINED, len(body)))]
        new = find_layout(rows)
        header = new.header if new.header is not None and new.header <= gap else None
        if header is not None and not _names_a_table(rows[header], new):
            header = None
        title = title_among(rows[: gap if header is None else header])
        is_apart = bool(title) or bool(blank[top : top + (header or 0)].any())
        restarts = _restarts(body, layout, start, end if header is None else top + new.start)
        if header is None:
            if title and (
                restarts or (new.pattern.length != pattern.length and len(rows) > gap + 3)
            ):
                yield Part(start, end, title, has_own_names=not restarts)
        elif (
            rows[header].filled == [name for name in layout.names if name] or repeats[top + header]
        ):
            goes_on = not title and not restarts and (pattern.time is not None or not is_apart)
            yield Part(start, top + new.start, title, goes_on=goes_on)
        elif is_apart or len(set(rows[header].filled)) > 2:
            yield Part(start, top + new.start, title or rows[header].text, has_own_names=True)


def _names_a_table(row: Row, layout: Layout) -> bool:
    is_named = is_header(row, layout.pattern) or layout.pattern.is_numbered(row)
    return is_named and len(set(row.filled)) > 1


def _restarts(body: Body, layout: Layout, above: int, row: int) -> bool:
    """Whether a row has the same time, or label, as one of the rows above."""
    pattern = layout.pattern
    if row >= len(body) or (pattern.time is None and 0 in pattern.valued):
        return False
    column = body.columns[pattern.time or 0]
    if not isinstance(column, Cells):
        return False
    earlier = column.equal(column.at(row))[:above]
    return bool(earlier.any() and not earlier[-1])


def _periods(body: Body) -> list[Part]:
    """Statistics offices list the years, then the quarters, then the months, under one header."""
    column = body.columns[0]
    if not isinstance(column, Cells) or not len(body):
        return []
    cells = [column.at(row) for row in np.linspace(0, len(body) - 1, 12).astype(int)]
    if sum(any(re.match(r"[12][0-9]{3}" + end, c) for c in cells) for end in ("$", r"\D")) < 2:
        return []
    rows = {name: np.flatnonzero(matches(column.text, form)) for name, form in _PERIODS.items()}
    spans = sorted((found[0], found[-1], name) for name, found in rows.items() if len(found) > 2)
    if len(spans) < 2 or spans[0][0] or any(a[1] > b[0] for a, b in pairwise(spans)):
        return []
    return [Part(int(first), int(first), name) for first, _, name in spans]
