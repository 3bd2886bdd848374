"""Telling which character separates the cells of a text file."""

from kdecop_app.tables.formats.records import read_rows
from kdecop_app.tables.layout.header import find_layout
from kdecop_app.tables.layout.rows import VALUES, Row, commonest
from kdecop_app.tables.options import SEPARATORS

_LINES_ABOVE, _LINES_BELOW, _RUN = 20, 60, 12


def detect_separator(lines: list[str]) -> str:
    """The separator that cuts the lines most evenly into numbers and dates under a header."""
    start = _start_of_figures(lines)
    lines = lines[max(0, start - _LINES_ABOVE) : start + _LINES_BELOW]
    # Those that do not occur all leave one column, so one of them stands for the rest.
    absent = [s for s in SEPARATORS if s != " " and not any(s in line for line in lines)]
    candidates = [separator for separator in SEPARATORS if separator not in absent[1:]]
    above = min(start, _LINES_ABOVE)
    return max(candidates, key=lambda separator: _merit(lines, above, separator))


def _start_of_figures(lines: list[str]) -> int:
    """The first of many lines in a row that have digits and are neither prose nor comments."""
    start = count = 0
    for index, line in enumerate(lines):
        text = line.strip()[:300]
        if text and (text[0] == "#" or sum(map(str.isdigit, text)) < len(text) / 12):
            start, count = index + 1, 0
        elif (count := count + bool(text)) == _RUN:
            return start
    return next((i for i, line in enumerate(lines) if line.lstrip()[:1] != "#"), 0)


def _merit(lines: list[str], above: int, separator: str) -> tuple[float, float]:
    rows, _ = read_rows(lines, separator)
    filled = [row for row in rows[above:] if row.filled and not row.is_comment]
    filled = filled[len(filled) // 3 :] or [row for row in rows if row.filled]
    length = commonest(len(row.cells) for row in filled)
    even = [row for row in filled if len(row.cells) == length]
    if not even:
        return 0, 0
    share = len(even) / len(filled)
    value_share = sum(map(_value_share, even)) / len(even)
    layout = find_layout(rows) if value_share else None
    fits_header = (
        layout and layout.header is not None and abs(len(layout.names) - length) <= (length > 2)
    )
    weight = 0.6 if length == 1 else 0.75 if separator == " " else 1
    return value_share * share * weight * (2 if fits_header else 1), share * weight


def _value_share(row: Row) -> float:
    """The share of a row's characters that are in numbers and dates."""
    sizes = [(len(cell), kind) for cell, kind in zip(row.cells, row.kinds, strict=False)]
    in_values = sum(size for size, kind in sizes if kind in VALUES)
    return in_values / max(1, sum(size for size, _ in sizes))
