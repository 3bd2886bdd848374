"""Text with separators, as a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.cells import Cells, Column, Kind
from kdecop_app.tables.grid import Body
from kdecop_app.tables.layout import Layout, Row, find_layout
from kdecop_app.tables.limits import MAX_COLUMNS, check_shape
from kdecop_app.tables.notes import Note, counted
from kdecop_app.tables.options import HEAD_ROWS, SEPARATORS
from kdecop_app.tables.rectangle import read_rectangle
from kdecop_app.tables.table import ROW_NAMES
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Bools, blocks

_HEAD_BYTES = 1 << 21
_BATCH_CELLS = 1 << 18
_MAX_LINE_BYTES = 1 << 22
_DECLARATION = re.compile(rb'"?sep=([,;|\t])"?[,;|\t]*\n', re.I)


class DelimitedGrid:
    """UTF-8 text with line feeds, split at a separator that is detected unless given."""

    def __init__(self, content: bytes, separator: str | None) -> None:
        self._content = content
        tail = content[-1000:]
        self._end = len(content) - len(tail) + len(tail.rstrip(b"\n"))
        self._line_count = _count_lines(memoryview(content)[: self._end])
        check_shape(self._line_count - HEAD_ROWS, 1)
        self._lines = list(islice(_lines(content, 0, _HEAD_BYTES), HEAD_ROWS + 100))
        lines = self._lines
        if declared := _DECLARATION.match(content):
            separator = separator or declared[1].decode()
            lines = ["\n", *lines[1:]]
        self.separator = separator or _detect_separator(lines)
        records = list(_records(lines, self.separator, check_quotes=False))
        self.head = [Row([cell.strip() for cell in cells]) for cells, _ in records]
        self._lines_before = [0, *(end for _, end in records)]

    def names(self, layout: Layout) -> list[str]:
        rows = [row for row in self.head[layout.start :][:200] if layout.pattern.is_data(row)]
        length = _commonest(len(row.cells) for row in rows)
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
        if length > len(names) and _commonest(row.width for row in rows) <= len(names):
            return names + [""] * (length - len(names))  # a trailing separator
        return names or [""]

    def body(self, start: int, width: int) -> Body:
        skipped = self._lines_before[start]
        check_shape(self._line_count - skipped, width)
        offset = sum(len(line.encode()) for line in self._lines[:skipped])
        if self.separator != " ":
            rest = memoryview(self._content)[offset : self._end]
            lines = self._line_count - skipped
            if columns := read_rectangle(rest, self.separator, lines, self.head[start:], width):
                return Body(columns)
        records = _records(_lines(self._content, offset), self.separator, first_line=skipped + 1)
        return _read_ragged((cells for cells, _ in records), width)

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


def _count_lines(text: memoryview) -> int:
    codes = np.frombuffer(text, dtype=np.uint8)
    return 1 + sum(int(np.count_nonzero(codes[part] == ord("\n"))) for part in blocks(len(codes)))


def _lines(content: bytes, offset: int, most_bytes: int | None = None) -> Iterator[str]:
    stream = io.BytesIO(content)
    stream.seek(offset)
    while line := stream.readline(_MAX_LINE_BYTES):
        if len(line) == _MAX_LINE_BYTES:
            check_shape(1, max(line.count(separator.encode()) for separator in SEPARATORS))
            raise InputError("A line is longer than 4 MB. Check that the file is a table.")
        yield line.decode()
        if most_bytes and stream.tell() > most_bytes:
            return


def _records(
    lines: Iterable[str], separator: str, first_line: int = 1, check_quotes: bool = True
) -> Iterator[tuple[list[str], int]]:
    """Each record's cells, and the count of lines read so far."""
    pending: list[str] = []

    def feed() -> Iterator[str]:
        for line in lines:
            if not pending and line.startswith("#") and line.count('"') % 2:
                line = line.replace('"', "")  # a comment does not open a quotation
            if separator == " ":
                line = line.replace("\t", " ").strip() + "\n"
            pending.append(line)
            yield line

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if check_quotes and len(pending) > 1:
                list(csv.reader(pending, delimiter=separator, skipinitialspace=True, strict=True))
            pending.clear()
            yield cells, reader.line_num
    except csv.Error as error:
        if check_quotes:
            raise InputError(
                f"Line {first_line + reader.line_num - len(pending):,} opens a quotation that is "
                'never closed, or has a cell of over 131,072 characters. Remove the stray ".'
            ) from error


def _commonest(values: Iterable[int]) -> int:
    return next((value for value, _ in Counter(values).most_common(1)), 0)


def _detect_separator(lines: list[str]) -> str:
    """The separator that cuts the lines most evenly into numbers and dates under a header."""
    numeric = [i for i, line in enumerate(lines) if line.lstrip()[:1] != "#"]
    lines = lines[: numeric[:150][-1] + 1] if numeric else lines
    return max(SEPARATORS, key=lambda separator: _merit(lines, separator))


def _merit(lines: list[str], separator: str) -> tuple[float, float]:
    records = _records(lines, separator, check_quotes=False)
    rows = [Row([cell.strip() for cell in cells[: MAX_COLUMNS + 1]]) for cells, _ in records]
    filled = [row for row in rows if row.filled and not row.is_comment]
    filled = filled[len(filled) // 3 :]
    length = _commonest(len(row.cells) for row in filled)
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


def _start_with_row_names(rows: list[Row], length: int) -> bool:
    """R writes one cell more in each row than in the header: a distinct label or row number."""
    labels = [row.cells[0] for row in rows]
    return (
        _commonest(row.width for row in rows) == length
        and len(set(labels)) == len(labels)
        and not any(re.fullmatch(r"-?\d*[.,]\d+", label) for label in labels)
    )


def _read_ragged(records: Iterator[list[str]], width: int) -> Body:
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lengths = [np.empty(0, dtype=np.int32)]
    fitted = (_fit(cells, width) for cells in records)
    while batch := list(islice(fitted, max(1, _BATCH_CELLS // width))):
        rows, counts = zip(*batch, strict=True)
        lengths.append(np.array(counts, dtype=np.int32))
        for chunk, cells in zip(chunks, zip(*rows, strict=True), strict=True):
            chunk.append(pc.utf8_trim_whitespace(pa.array(cells, pa.string())))
    columns: list[Column] = [Cells(pa.chunked_array(chunk, pa.string())) for chunk in chunks]
    return Body(columns, np.concatenate(lengths))


def _fit(cells: list[str], width: int) -> tuple[list[str], int]:
    """A row cut or padded to the width, and its length without surplus empty cells."""
    length = len(cells)
    if length == width:
        return cells, length
    while length > width and not cells[length - 1].strip():
        length -= 1
    return cells[:width] + [""] * (width - length), length
