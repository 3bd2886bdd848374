"""Text with separators, as a grid of cells."""

import re
from itertools import islice

import numpy as np

from kdecop_app.tables.grid import Body
from kdecop_app.tables.layout import Layout, Row
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Note, counted
from kdecop_app.tables.options import HEAD_ROWS, SEPARATORS
from kdecop_app.tables.records import count_lines, read_lines, read_ragged, read_records, stack
from kdecop_app.tables.rectangle import read_rectangle, read_text_rectangle
from kdecop_app.tables.separator import commonest, detect_separator
from kdecop_app.tables.table import ROW_NAMES
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Bools

_HEAD_BYTES = 1 << 21
_FOOT_LINES = 60
_DECLARATION = re.compile(rb'"?sep=([,;|\t])"?[,;|\t]*\n', re.I)


class DelimitedGrid:
    """UTF-8 text with line feeds, split at a separator that is detected unless given."""

    def __init__(self, content: bytes, separator: str | None) -> None:
        self._content = content
        tail = content[-1000:]
        self._end = len(content) - len(tail) + len(tail.rstrip(b"\n"))
        self._line_count = count_lines(memoryview(content)[: self._end])
        check_shape(self._line_count - HEAD_ROWS, 1)
        self._lines = list(islice(read_lines(content, 0, _HEAD_BYTES), HEAD_ROWS + 100))
        lines = self._lines
        if declared := _DECLARATION.match(content):
            separator = separator or declared[1].decode()
            lines = ["\n", *lines[1:]]
        self.separator = separator or detect_separator(lines)
        records = list(read_records(lines, self.separator, check_quotes=False))
        self.head = [Row([cell.strip() for cell in cells]) for cells, _ in records]
        self._lines_before = [0, *(end for _, end in records)]

    def names(self, layout: Layout) -> list[str]:
        rows = [row for row in self.head[layout.start :][:200] if layout.pattern.is_data(row)]
        length = commonest(len(row.cells) for row in rows)
        if layout.header is None:
            return [""] * (length or max(len(row.cells) for row in self.head))
        names = self._header_cells(layout.header, length)
        if length == len(names) + 1 and _start_with_row_names(rows, length):
            return [ROW_NAMES, *names]
        if self.separator == " " and 0 < length < len(names):
            raise InputError(
                f"The header in line {layout.header + 1} has {len(names)} words, but the rows have "
                f"{length} values. Put quotes around names with spaces, or save the file as CSV."
            )
        if length > len(names) and commonest(row.width for row in rows) <= len(names):
            return names + [""] * (length - len(names))  # a trailing separator
        return names or [""]

    def body(self, start: int, width: int) -> Body:
        skipped = self._lines_before[start]
        check_shape(self._line_count - skipped, width)
        offset = sum(len(line.encode()) for line in self._lines[:skipped])
        if self.separator != " ":
            lines = self._line_count - skipped
            if lines > _FOOT_LINES and (body := self._body_with_foot(offset, lines, width)):
                return body
            rest = memoryview(self._content)[offset : self._end]
            if columns := read_rectangle(rest, self.separator, lines, self.head[start:], width):
                return Body(columns)
        return self._line_by_line(offset, skipped, width)

    def check_lengths(self, body: Body, kept: Bools, start: int) -> list[Note]:
        if body.lengths is None:
            return []
        width, first = len(body.columns), self._lines_before[start] + 1
        is_spaced = self.separator == " "
        short = kept & (body.lengths < width)
        wrong = kept & (body.lengths != width if is_spaced else body.lengths > width)
        if wrong.any():
            row = int(np.argmax(wrong))
            remedy = (
                "Write NA for a missing value, and put quotes around text with spaces"
                if is_spaced
                else f"Put quotes around values that contain a {SEPARATORS[self.separator]}"
            )
            raise InputError(
                f"Line {first + row:,} has {counted(body.lengths[row], 'cell')} where the table "
                f"has {counted(width, 'column')}, so its values cannot be placed. {remedy}, or "
                "choose another separator or header row."
            )
        if not short.any():
            return []
        text = (
            f"{counted(short.sum(), 'row')} had too few cells, first in line "
            f"{first + int(np.argmax(short)):,}. The last cells were taken as missing."
        )
        return [Note(text, is_warning=True)]

    def _line_by_line(self, offset: int, skipped: int, width: int) -> Body:
        lines = read_lines(self._content, offset)
        records = read_records(lines, self.separator, first_line=skipped + 1)
        return read_ragged((cells for cells, _ in records), width)

    def _body_with_foot(self, offset: int, lines: int, width: int) -> Body | None:
        """If the last lines alone are uneven, as notes are, only they are read line by line."""
        end = self._end
        for _ in range(_FOOT_LINES):
            end = self._content.rindex(b"\n", offset, end)
        last = read_records(read_lines(self._content, end + 1), self.separator, check_quotes=False)
        if all(len(cells) in (0, width) for cells, _ in last):
            return None
        if self._content.count(b'"', offset, end) % 2:
            return None  # the cut may be inside a quoted cell
        text, count = memoryview(self._content)[offset:end], lines - _FOOT_LINES
        if not (columns := read_text_rectangle(text, self.separator, count, width)):
            return None
        foot = self._line_by_line(end + 1, self._line_count - _FOOT_LINES, width)
        return stack(columns, foot)

    def _header_cells(self, header: int, length: int) -> list[str]:
        cells = list(self.head[header].cells)
        if self.separator != " ":
            return [cells[0].removeprefix("# "), *cells[1:]] if cells else []
        if cells[:1] == ["#"] and len(cells) > length:
            cells = cells[1:]
        line = self._lines[self._lines_before[header]].strip().removeprefix("# ")
        phrases = re.split(r"\s{2,}|\t", line.strip())
        fit_better = len(cells) > length and 0 <= length - len(phrases) <= 1 < len(phrases)
        return phrases if fit_better else cells


def _start_with_row_names(rows: list[Row], length: int) -> bool:
    """R writes one cell more in each row than in the header: a distinct label or row number."""
    labels = [row.cells[0] for row in rows]
    return (
        commonest(row.width for row in rows) == length
        and len(set(labels)) == len(labels)
        and not any(re.fullmatch(r"-?\d*[.,]\d+", label) for label in labels)
    )
