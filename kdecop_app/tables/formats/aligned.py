"""Columns that stand one under another between spaces, where a blank may be a missing value."""

import re
from itertools import pairwise

from kdecop_app.tables.layout.rows import Line

Span = tuple[int, int]


def column_spans(rows: list[Line], length: int) -> list[Span]:
    """Where each column begins and ends in the lines. Empty unless they are aligned."""
    full = [r.line for r in rows if r.line and len(r.cells) == length and r.value_count][:300]
    spans = [_spans(line) for line in full if len(line.split()) == length]
    columns = [(min(a for a, _ in c), max(b for _, b in c)) for c in zip(*spans, strict=True)]
    is_padded = len(spans) > 2 and any("  " in line for line in full)
    return columns if is_padded and all(a[1] <= b[0] for a, b in pairwise(columns)) else []


def with_blanks(line: str, columns: list[Span]) -> str:
    """With the cells written out that it leaves blank, if each word is under just one column."""
    if len(words := line.split()) >= len(columns) or not re.search("[0-9]", line):
        return line
    places = (
        [i for i, (a, b) in enumerate(columns) if a < end and start < b]
        for start, end in _spans(line)
    )
    cells = {place[0]: word for place, word in zip(places, words, strict=True) if len(place) == 1}
    if len(cells) < len(words) or any(word.count('"') % 2 for word in words):
        return line
    return " ".join(cells.get(i, '""') for i in range(len(columns)))


def _spans(line: str) -> list[Span]:
    return [word.span() for word in re.finditer(r"\S+", line)]
