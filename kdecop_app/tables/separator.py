"""Telling which character separates the cells of a text file."""

from collections import Counter
from collections.abc import Iterable

from kdecop_app.tables.cells import Kind
from kdecop_app.tables.layout import Row, find_layout
from kdecop_app.tables.limits import MAX_COLUMNS
from kdecop_app.tables.options import SEPARATORS
from kdecop_app.tables.records import read_records


def commonest(values: Iterable[int]) -> int:
    return next((value for value, _ in Counter(values).most_common(1)), 0)


def detect_separator(lines: list[str]) -> str:
    """The separator that cuts the lines most evenly into numbers and dates under a header."""
    numeric = [i for i, line in enumerate(lines) if line.lstrip()[:1] != "#"]
    lines = lines[: numeric[:150][-1] + 1] if numeric else lines
    # Those that do not occur all leave one column, so one of them stands for the rest.
    absent = [s for s in SEPARATORS if s != " " and not any(s in line for line in lines)]
    candidates = [separator for separator in SEPARATORS if separator not in absent[1:]]
    return max(candidates, key=lambda separator: _merit(lines, separator))


def _merit(lines: list[str], separator: str) -> tuple[float, float]:
    records = read_records(lines, separator, check_quotes=False)
    rows = [Row([cell.strip() for cell in cells[: MAX_COLUMNS + 1]]) for cells, _ in records]
    filled = [row for row in rows if row.filled and not row.is_comment]
    filled = filled[len(filled) // 3 :]
    length = commonest(len(row.cells) for row in filled)
    even = [row for row in filled if len(row.cells) == length]
    if not even:
        return 0, 0
    share = len(even) / len(filled)
    value_share = sum(map(_value_share, even)) / len(even)
    header = find_layout(rows).header if value_share else None
    fits_header = header is not None and abs(rows[header].width - even[0].width) <= (length > 2)
    weight = 0.6 if length == 1 else 0.75 if separator == " " else 1
    return value_share * share * weight * (2 if fits_header else 1), share * weight


def _value_share(row: Row) -> float:
    """The share of a row's characters that are in numbers and dates."""
    sizes = [(len(cell), kind) for cell, kind in zip(row.cells, row.kinds, strict=False)]
    in_values = sum(size for size, kind in sizes if kind is Kind.VALUE)
    return in_values / max(1, sum(size for size, _ in sizes))
