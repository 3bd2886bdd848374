"""Text with separators, as a grid of cells."""

import io
import re
from itertools import islice

import numpy as np
import pyarrow as pa

from kdecop_app.tables.formats import records
from kdecop_app.tables.formats.aligned import column_spans, with_blanks
from kdecop_app.tables.formats.separator import detect_separator
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.header import find_layout
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.options import HEAD_ROWS, SEPARATORS
from kdecop_app.tables.values.cells import mapped
from kdecop_engine.numerics.arrays import Bools, Ints, blocks
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted

_NO_ROWS = np.empty(0, int)
_DECLARATION = re.compile(rb'"?sep=([,;|\t])"?[,;|\t]*(?=\n)', re.I)


class Grid:
    """UTF-8 text with line feeds, split at a separator that is detected unless given."""

    def __init__(self, text: bytes, separator: str | None, hidden: Ints = _NO_ROWS) -> None:
        """`hidden` are the rows that a workbook hides from view."""
        if declared := _DECLARATION.match(text):
            text, separator = text[declared.end() :], separator or declared[1].decode()
        text = text.rstrip(b"\n") if text.endswith(b"\n\n") else text
        self.separator = separator or detect_separator(_top(text).decode().split("\n"))
        self._text = records.one_line_a_row(text, self.separator)
        self.hidden, self._first_line = hidden, 1
        self.head = records.read_rows(_top(self._text), self.separator)

    def after(self, rows: int) -> "Grid":
        """The same grid without its first rows."""
        rest = Grid(self._text[self._offset(rows) :], self.separator, self.hidden - rows)
        rest._first_line = self._line(rows)
        return rest

    def body(self, header_row: int | None) -> Body:
        """The first header, with all the rows under it."""
        if header_row and header_row > len(self.head):
            raise InputError(
                f"Row {header_row} cannot be the header: it is past the rows examined."
            )
        layout = find_layout(self.head, header_row)
        offset, width = self._offset(layout.start), len(layout.names)
        codes = np.frombuffer(self._text, np.uint8)[offset:-1]
        breaks = sum(int(np.count_nonzero(codes[part] == ord("\n"))) for part in blocks(len(codes)))
        check_shape(1 + breaks, width)
        if (stray := self._text.find(records.STRAY_QUOTE, offset)) >= 0:
            line = self._line(self._text.count(b"\n", 0, stray))
            raise InputError(
                f'Line {line:,} opens a quotation that is never closed. Remove the stray ".'
            )
        spans = column_spans(self.head[layout.start :], layout.pattern.length)
        ends_in_value = width - 1 not in layout.pattern.labels  # so words after it are remarks

        def read(batch: memoryview) -> tuple[list[pa.Array], Ints]:
            lines = bytes(batch)
            if spans:
                lines = "\n".join(
                    with_blanks(s, spans) for s in lines.decode().split("\n")
                ).encode()
            return records.read_columns(lines, self.separator, width, ends_in_value)

        pieces = mapped(read, records.batches(self._text, offset), len(self._text))
        lengths = [counts for _, counts in pieces]
        columns = (pa.chunked_array([p[i] for p, _ in pieces], pa.string()) for i in range(width))
        return Body(self.head, layout, list(columns), np.concatenate(lengths or [_NO_ROWS]))

    def check_lengths(self, body: Body, kept: Bools) -> list[Remark]:
        """Refuse or point out rows of data with too many or too few cells."""
        layout, width = body.layout, len(body.columns)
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
                f"Line {self._line(layout.start + row):,} has {counted(body.lengths[row], 'cell')} "
                f"where the table has {counted(width, 'column')}, so its values cannot be placed. "
                f"{remedy}, or choose another separator or header row."
            )
        if not short.any():
            return []
        text = (
            f"{counted(short.sum(), 'row')} had too few cells, first in line "
            f"{self._line(layout.start + int(np.argmax(short))):,}. "
            "The last cells were taken as missing."
        )
        return [Remark(text, is_warning=True)]

    def _offset(self, row: int) -> int:
        return sum(map(len, islice(io.BytesIO(self._text), row)))

    def _line(self, row: int) -> int:
        """The number that an editor shows beside a row."""
        breaks = self._text.count(records.BREAK_IN_CELL, 0, self._offset(row))
        return self._first_line + row + breaks


def _top(text: bytes) -> bytes:
    """The lines in which the header is looked for."""
    lines = io.BytesIO(b"".join(islice(records.batches(text), 2)))
    return b"".join(islice(lines, HEAD_ROWS + 100)) or b"\n"
