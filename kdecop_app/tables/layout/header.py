"""Finding the header, upwards from the block of regular rows, and the names that it gives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise

from kdecop_app.tables.layout.block import Pattern, find_block
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.roles import ROW_NAMES
from kdecop_app.tables.values.dates import DURATION
from kdecop_app.tables.values.kinds import Kind

_MOST_HEADING_ROWS = 15
_TIME_NAME = re.compile(r"(?i)\W*(date|time|datum|zeit|fecha|year|jahr|month|period).{0,10}")


@dataclass(frozen=True)
class Layout:
    """Positions in the first rows, counted from 0."""

    header: int | None
    start: int
    """The first row of data."""
    pattern: Pattern
    names: list[str]
    """A name for each column, which may be empty or repeated."""
    heading: Line
    """The header as the file has it."""


def find_layout(rows: list[Line], header_row: int | None = None) -> Layout:
    """Where the header and the data are. `header_row` is as in `ReadOptions`."""
    header = header_row - 1 if header_row else None
    first, pattern = find_block(
        rows if header is None else rows[header + (not rows[header].is_words) :]
    )
    is_words = set(pattern.valued) <= {0} and (len(pattern.labels) > 1 or not pattern.valued)
    top = _top_of_data(rows, first, pattern)
    if header_row is None and not is_words:
        header = _find_header(rows, top, pattern)
    elif header_row is None:
        above = rows[:first] if pattern.valued else rows
        filled = [i for i, row in enumerate(above) if row.filled and not pattern.fits(row)]
        header = max(filled[:20], key=lambda i: sum(map(bool, rows[i].cells[1:])), default=None)
    if header is None:
        start = top - (top > 0 and header_row == 0 and pattern.is_data(rows[top - 1]))
        length = pattern.length or max((len(row.cells) for row in rows), default=1)
        return Layout(None, start, pattern, [""] * length, Line([]))
    heading = _aligned(rows[header], pattern) or rows[header]
    start, last = header + 1, min(len(rows) - 1, header + _MOST_HEADING_ROWS)
    while start < last and _is_subheading(rows[start], heading, pattern):
        start += 1
    names = _names(rows, header, start, heading, pattern)
    return Layout(header, start, pattern, names, rows[header])


def is_header(row: Line, pattern: Pattern) -> bool:
    """Whether a row has words in most of the block's columns of values, or numbers as names."""
    has_words = pattern.misfits(row) > pattern.fits(row) and _breadth(row, pattern) > 0.5
    return has_words or pattern.is_numbered(row)


def _top_of_data(rows: list[Line], top: int, pattern: Pattern) -> int:
    """The highest row of data from `top` upwards, past blanks, comments and rows without values."""
    for index in reversed(range(top)):
        row = rows[index]
        if not row.filled or (row.is_comment and not pattern.fits(row)):
            if _aligned(row, pattern):
                break
            continue
        is_whole = len(row.cells) == pattern.length or 2 < pattern.fits(row) == len(pattern.valued)
        if pattern.is_numbered(row) or not is_whole:
            break
        if pattern.is_data(row) or (Kind.MISSING in row.kinds and not pattern.misfits(row)):
            top = index
        elif pattern.misfits(row):
            break
    return top


def _find_header(rows: list[Line], top: int, pattern: Pattern) -> int | None:
    stack = _heading_rows(rows, top, pattern)
    if not stack:
        above = rows[top - 1] if top else Line([])
        # Too few names: the rows will be refused, where they would have been misread.
        is_short = 1 < len(above.filled) <= len(above.cells) < pattern.length and not above.line
        if is_short and not (above.value_count or above.is_comment):
            return top - 1
        return top if _names_by_number(rows[top], pattern) else None

    def merit(index: int) -> tuple[float, ...]:
        row = stack[index]
        return (
            _breadth(row, pattern) > 0,
            not row.has_units,
            _breadth(row, pattern),
            is_header(row, pattern) and Kind.TEXT in row.kinds,
            not rows[index].is_comment,
            row.cells[0] != ROW_NAMES,
            _are_distinct(row.cells, pattern),
            pattern.time is not None and bool(_TIME_NAME.fullmatch(row.cell(pattern.time))),
        )

    best = [index for index in stack if merit(index) == max(map(merit, stack))]
    # Of two such rows the upper has the names, unless it could as well be a title.
    is_wide = not rows[top].line and (len(pattern.used) > 2 or top - max(best) > 2)
    upper = stack[min(best)]
    is_named = (is_wide or pattern.is_numbered(upper)) and _are_distinct(upper.cells, pattern)
    header = min(best) if is_named else max(best)
    # It may also stand higher up, over a table that is too short to have been the block.
    same = (i for i in range(header) if rows[i].cells == rows[header].cells)
    tops = (i for i in same if sum(map(pattern.is_data, rows[i + 1 : min(i + 5, header)])) > 1)
    return next(tops, header)


def _names_by_number(row: Line, pattern: Pattern) -> bool:
    """Whether a first row is a word and then rising numbers, as depths or wavelengths are.

    The word stands over numbers, or the numbers are whole where none below them is.
    """
    names = row.cells[1:]
    if row.kind(0) is not Kind.TEXT or (0, row.cells[0]) in pattern.words or len(names) < 2:
        return False
    if not all(re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", name) for name in names):
        return False
    if any(a >= b for a, b in pairwise(float(name.replace(",", ".")) for name in names)):
        return False
    below = (cell for other in pattern.rows if other is not row for cell in other.cells[1:])
    are_unlike = all(map(str.isdigit, names)) and not any(map(str.isdigit, below))
    return 0 in pattern.valued or (are_unlike and len(pattern.rows) > 5)


def _heading_rows(rows: list[Line], top: int, pattern: Pattern) -> dict[int, Line]:
    """The rows that could name the columns: the nearest above the data, and those on top of it."""
    stack: dict[int, Line] = {}
    has_header, is_apart, strangers = False, False, 0
    for index in reversed(range(top)):
        row, aligned = rows[index], _aligned(rows[index], pattern)
        if row.is_rule or (row.is_comment and aligned is None):
            continue
        if has_header and (aligned is None or _ends_another_table(row, stack, pattern)):
            break
        if not row.filled:
            is_apart = True
        elif aligned is None:
            strangers += not row.has_units or bool(re.fullmatch(r"\[\D+\]", row.text)) * 2
        elif is_header(aligned, pattern):
            has_header = has_header or not (aligned.has_units or row.is_comment)
            stack[index] = aligned
        elif pattern.misfits(aligned) and is_apart and not has_header:
            strangers += 1 + bool(pattern.fits(aligned))
            continue
        elif pattern.misfits(aligned):
            stack[index] = aligned
        elif has_header and pattern.fits(row) == len(pattern.valued):
            # Data lie on both sides of the words. If a header lies above those, they were a slip.
            higher = _heading_rows(rows, _top_of_data(rows, index, pattern), pattern)
            is_slip = len(stack) == 1 and any(is_header(r, pattern) for r in higher.values())
            return higher if is_slip else stack
        if strangers > 1 or len(stack) > _MOST_HEADING_ROWS:
            break
    return stack


def _ends_another_table(row: Line, below: dict[int, Line], pattern: Pattern) -> bool:
    """Whether a row holds values, and right under it stands a full header."""
    names = [line for line in below.values() if not line.has_units]
    if not row.value_count or pattern.is_numbered(row) or len(names) != 1:
        return False
    is_alike = pattern.is_data(row) and len(row.filled) <= len(pattern.used)
    is_full = is_header(names[0], pattern) and _are_distinct(names[0].cells, pattern)
    return is_full and (pattern.has_many_names(names[0]) or not is_alike)


def _aligned(row: Line, pattern: Pattern) -> Line | None:
    """The row with each of its cells above a column of the block, if that can be done."""
    if not row.filled:
        return None
    ways = [[row.cells[0].removeprefix("# "), *row.cells[1:]]]
    if row.line is not None:
        phrases = re.split(r"\s{2,}|\t", row.line.strip().removeprefix("# ").strip())
        ways = [row.cells[row.cells[0] in ("#", "%") :], row.cells, phrases]
    for cells in ways:
        if len(cells) == pattern.length:
            return row if cells == row.cells else Line(cells)
    for cells in ways:
        if len(cells) == pattern.length - 1 > 1 and _has_row_names(pattern):
            return Line([ROW_NAMES, *cells])
        surplus = len(cells) - pattern.length
        if max(pattern.valued, default=0) < len(cells) and (surplus < 0 or not row.line):
            return None if row.is_comment and any(cells[pattern.length :]) else Line(cells)
    return None


def _has_row_names(pattern: Pattern) -> bool:
    """R names one column too few; and so does one name above both a date and a time."""
    labels = [row.cells[0] for row in pattern.rows]
    if all(re.match(DURATION, row.cell(1)) for row in pattern.rows):
        return True
    last = pattern.length - 1
    return (
        (last in pattern.valued or (last in pattern.used and pattern.time != 0))
        and len(set(labels)) == len(labels)
        and not any(re.fullmatch(r"-?\d*[.,]\d+", label) for label in labels)
    )


def _breadth(row: Line, pattern: Pattern) -> float:
    """The share of the measured columns that a row has a cell for."""
    columns = [column for column in pattern.measured if column] or pattern.measured
    return sum(bool(row.cell(column)) for column in columns) / max(len(columns), 1)


def _are_distinct(cells: list[str], pattern: Pattern) -> bool:
    names = [cells[column] for column in pattern.measured if 0 < column < len(cells)]
    return all(names) and len({*names, cells[0]}) > len(names)


def _is_subheading(row: Line, heading: Line, pattern: Pattern) -> bool:
    """Whether a row under the header is blank, a rule, or words where values belong."""
    if set(row.filled) <= {"-"} or row.is_rule:
        return True
    if pattern.is_numbered(row):
        return not _are_distinct(heading.cells, pattern)
    words, values = pattern.misfits(row), pattern.fits(row)
    if pattern.time == 0 and row.kind(0) is Kind.TEXT:
        return pattern.lacks_time(row)
    if not words and not values:
        return pattern.is_lone_text(row) and len(pattern.used) > 2
    return bool(words) and (not values or (words >= values and row.has_units))


def _names(rows: list[Line], header: int, start: int, heading: Line, pattern: Pattern) -> list[str]:
    """The header's cells. Where they repeat, a second header row tells them apart."""
    names = list(heading.cells) or [""]
    below = [row for row in rows[header + 1 : start] if len(row.cells) == len(names)]
    above = [row for row in rows[max(header - 1, 0) : header] if len(row.cells) == len(names)]
    joined = [_joined(upper, heading, pattern) for upper in above]
    joined += [_joined(heading, lower, pattern) for lower in below[:1]]
    names = next((way for way in (names, *joined) if _are_distinct(way, pattern)), names)
    for row in (*below, *above):
        for column in pattern.used.difference(pattern.measured) & set(range(len(names))):
            is_label = row.filled == [row.cells[column]] and row in below and column == pattern.time
            if (is_label and _TIME_NAME.fullmatch(row.cells[column])) or (
                not names[column] and len(row.filled) > 1 and not row.has_units
            ):
                names[column] = row.cells[column]
    is_trailing = not any(any(row.cells[len(names) :]) for row in pattern.rows)
    return names + [""] * (pattern.length - len(names)) * is_trailing


def _joined(upper: Line, lower: Line, pattern: Pattern) -> list[str]:
    """An upper name holds until the next, as it does in merged cells."""
    if not any(upper.cells[1:]):
        return list(lower.cells)
    groups: Iterator[str] = accumulate(upper.cells, lambda last, cell: cell or last)
    return [
        (name or upper.cells[column])
        if column not in pattern.measured and column <= min(pattern.measured)
        else " ".join(dict.fromkeys(filter(None, (group, name))))
        for column, (group, name) in enumerate(zip(groups, lower.cells, strict=True))
    ]
