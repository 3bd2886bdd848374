"""Text with separators, as a grid of cells."""

import re
from collections import deque
from itertools import islice

import numpy as np

from kdecop_app.tables.formats.records import (
    count_lines,
    read_aligned,
    read_lines,
    read_ragged,
    read_records,
    read_rows,
    stack,
)
from kdecop_app.tables.formats.rectangle import read_rectangle, read_text_rectangle
from kdecop_app.tables.formats.separator import detect_separator
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import Layout
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import HEAD_ROWS, SEPARATORS
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted

_HEAD_BYTES = 1 << 21
_FOOT_LINES = 60
_DECLARATION = re.compile(rb'"?sep=([,;|\t])"?[,;|\t]*\n', re.I)


class DelimitedGrid:
    """UTF-8 text with line feeds, split at a separator that is detected unless given."""

    def __init__(self, content: bytes, separator: str | None, skipped_lines: int = 0) -> None:
        self._content, self._skipped_lines = content, skipped_lines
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
        self.head, self._lines_before = read_rows(lines, self.separator)

    def after(self, rows: int) -> "DelimitedGrid":
        records = read_records(read_lines(self._content, 0), self.separator, check_quotes=False)
        ((_, lines),) = deque(islice(records, rows), maxlen=1)
        offset = sum(len(line.encode()) for line in islice(read_lines(self._content, 0), lines))
        return DelimitedGrid(self._content[offset:], self.separator, self._skipped_lines + lines)

    def hidden(self, start: int, count: int) -> Bools:
        return np.zeros(count, dtype=bool)

    def body(self, layout: Layout) -> Body:
        skipped, width = self._lines_before[layout.start], len(layout.names)
        check_shape(self._line_count - skipped, width)
        offset = sum(len(line.encode()) for line in self._lines[:skipped])
        if self.separator != " ":
            lines = self._line_count - skipped
            if lines > _FOOT_LINES and (body := self._body_with_foot(offset, lines, layout)):
                return body
            rest, first_rows = (
                memoryview(self._content)[offset : self._end],
                self.head[layout.start :],
            )
            if columns := read_rectangle(rest, self.separator, lines, first_rows, width):
                return Body(columns)
        return self._line_by_line(offset, skipped, layout)

    def check_lengths(self, body: Body, kept: Bools, layout: Layout) -> list[Remark]:
        if body.lengths is None:
            return []
        width, first = len(body.columns), self._skipped_lines + self._lines_before[layout.start] + 1
        is_spaced, needed = self.separator == " ", max(layout.pattern.valued, default=width - 1) + 1
        short = kept & (body.lengths < min(width, needed))
        wrong = kept & (body.lengths > width) | (short & is_spaced)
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
        return [Remark(text, is_warning=True)]

    def _line_by_line(self, offset: int, skipped: int, layout: Layout) -> Body:
        lines, width = read_lines(self._content, offset), len(layout.names)
        if self.separator == " ":
            lines = read_aligned(lines, self.head[layout.start :], layout.pattern.length)
        records = read_records(lines, self.separator, self._skipped_lines + skipped + 1)
        ends_in_value = width - 1 not in layout.pattern.labels
        return read_ragged((cells for cells, _ in records), width, ends_in_value)

    def _body_with_foot(self, offset: int, lines: int, layout: Layout) -> Body | None:
        """If the last lines alone are uneven, as notes are, only they are read line by line."""
        end, width = self._end, len(layout.names)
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
        return stack(columns, self._line_by_line(end + 1, self._line_count - _FOOT_LINES, layout))
