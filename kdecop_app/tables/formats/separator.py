"""Telling which character separates the cells of a text file."""

import re

from kdecop_app.tables.formats.records import one_line_a_row, read_rows
from kdecop_app.tables.layout.header import find_layout
from kdecop_app.tables.layout.rows import Line, even_rows
from kdecop_app.tables.options import SEPARATORS

_LINES_ABOVE, _LINES_BELOW, _RUN = 20, 60, 12


def detect_separator(lines: list[str]) -> str:
    """The separator that cuts the lines most evenly into numbers and dates under a header."""
    start = _start_of_figures(lines)
    lines = lines[max(0, start - _LINES_ABOVE) : start + _LINES_BELOW]
    # Those that do not occur all leave one column, so one of them stands for the rest.
    absent = [s for s in SEPARATORS if s != " " and not any(s in line for line in lines)]
    text = "\n".join(lines).encode() + b"\n"
    rows = {s: read_rows(one_line_a_row(text, s), s) for s in SEPARATORS if s not in absent[1:]}
    merits = {s: _merit(rows[s], min(start, _LINES_ABOVE), s) for s in rows}
    best = max(merits.values())
    rivals = [s for s in merits if merits[s][:2] == best[:2] or merits[s][0] > best[0] / 2]
    if len(rivals) == 1:
        return rivals[0]
    weights = {s: 1 + _has_header(rows[s], merits[s][2]) for s in rivals}
    return max(rivals, key=lambda s: (merits[s][0] * weights[s], merits[s][1]))


def _start_of_figures(lines: list[str]) -> int:
    """The first of many lines in a row that have digits and are neither prose nor comments."""
    texts = [line.strip()[:300] for line in lines]
    for least_share in (3 / 4, 1 / 2, 1 / 10):
        start = count = 0
        for index, text in enumerate(texts):
            if text and (text[0] == "#" or _digit_share(text) < least_share):
                start, count = index + 1, 0
            elif (count := count + bool(text)) == _RUN:
                return start
    return next((i for i, line in enumerate(lines) if line.lstrip()[:1] != "#"), 0)


def _digit_share(text: str) -> float:
    digits = len(re.findall("[0-9]", text))
    return digits / max(1, len(re.findall(r"\w", text)))


def _merit(rows: list[Line], above: int, separator: str) -> tuple[float, float, int]:
    """How much is in even rows of values, how much in even rows at all, and their length."""
    filled = [row for row in rows[above:] if row.filled and not row.is_comment]
    filled = filled[len(filled) // 3 :] or [row for row in rows if row.filled]
    if not (even := even_rows(filled)):
        return 0, 0, 0
    length = len(even[0].cells)
    weight = len(even) / len(filled) * (0.6 if length == 1 else 0.75 if separator == " " else 1)
    return weight * sum(row.value_share for row in even[:20]) / len(even[:20]), weight, length


def _has_header(rows: list[Line], length: int) -> bool:
    layout = find_layout(rows)
    return layout.header is not None and abs(len(layout.names) - length) <= (length > 2)
