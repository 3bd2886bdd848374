"""The careful way through delimited text: line by line, whatever the length of each row."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.rows import Kind, Line, kind_of
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.options import SEPARATORS
from kdecop_app.tables.values.cells import Cells, Column
from kdecop_engine.numerics.arrays import blocks
from kdecop_engine.text.errors import InputError

_BATCH_CELLS = 1 << 18
_MAX_LINE_BYTES = 1 << 22


def count_lines(text: memoryview) -> int:
    codes = np.frombuffer(text, dtype=np.uint8)
    return 1 + sum(int(np.count_nonzero(codes[part] == ord("\n"))) for part in blocks(len(codes)))


def read_lines(content: bytes, offset: int, most_bytes: int | None = None) -> Iterator[str]:
    stream = io.BytesIO(content)
    stream.seek(offset)
    while line := stream.readline(_MAX_LINE_BYTES):
        if len(line) == _MAX_LINE_BYTES:
            check_shape(1, max(line.count(separator.encode()) for separator in SEPARATORS))
            raise InputError("A line is longer than 4 MB. Check that the file is a table.")
        yield line.decode()
        if most_bytes and stream.tell() > most_bytes:
            return


def read_records(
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


def read_rows(lines: list[str], separator: str) -> tuple[list[Line], list[int]]:
    """The first lines as rows, and the number of lines before each row and after the last."""
    rows, before = [], [0]
    for cells, end in read_records(lines, separator, check_quotes=False):
        line = lines[before[-1]] if separator == " " else None
        rows.append(Line([cell.strip() for cell in cells], line))
        before.append(end)
    return rows, before


def read_aligned(lines: Iterator[str], first_rows: list[Line], length: int) -> Iterator[str]:
    """Where columns stand one under another, write out the cells that a line leaves blank."""
    full = [row.line or "" for row in first_rows if len(row.cells) == length and row.value_count][
        :300
    ]
    spans = [_spans(line) for line in full if len(line.split()) == length]
    columns = [
        (min(a for a, _ in cells), max(b for _, b in cells)) for cells in zip(*spans, strict=True)
    ]
    is_padded = any("  " in line for line in full)
    if (
        len(spans) < 3
        or not is_padded
        or any(left[1] > right[0] for left, right in pairwise(columns))
    ):
        yield from lines
        return
    for line in lines:
        if 0 < len(words := line.split()) < length and re.search("[0-9]", line):
            places = [
                [i for i, (a, b) in enumerate(columns) if a < end and start < b]
                for start, end in _spans(line)
            ]
            cells = {
                place[0]: word for place, word in zip(places, words, strict=True) if len(place) == 1
            }
            if len(cells) == len(words):
                line = " ".join(cells.get(i, '""') for i in range(length))
        yield line


def _spans(line: str) -> list[tuple[int, int]]:
    return [word.span() for word in re.finditer(r"\S+", line)]


def read_ragged(records: Iterator[list[str]], width: int, ends_in_value: bool) -> Body:
    """If the last column holds values, words after it are remarks, and are dropped."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lengths = [np.empty(0, dtype=np.int32)]
    fitted = (_fit(cells, width, ends_in_value) for cells in records)
    while batch := list(islice(fitted, max(1, _BATCH_CELLS // width))):
        rows, counts = zip(*batch, strict=True)
        lengths.append(np.array(counts, dtype=np.int32))
        for chunk, cells in zip(chunks, zip(*rows, strict=True), strict=True):
            chunk.append(pc.utf8_trim_whitespace(pa.array(cells, pa.string())))
    columns: list[Column] = [Cells(pa.chunked_array(chunk, pa.string())) for chunk in chunks]
    return Body(columns, np.concatenate(lengths))


def stack(upper: list[Column], lower: Body) -> Body:
    """Full rows of text, and under them rows from `read_ragged`."""
    columns: list[Column] = []
    for above, below in zip(upper, lower.columns, strict=True):
        assert isinstance(above, Cells) and isinstance(below, Cells)
        columns.append(Cells(pa.chunked_array([*above.text.chunks, *below.text.chunks])))
    assert lower.lengths is not None
    return Body(columns, np.r_[np.full(len(upper[0]), len(upper), np.int32), lower.lengths])


def _fit(cells: list[str], width: int, ends_in_value: bool) -> tuple[list[str], int]:
    """A row cut or padded to the width, and its length without surplus empty cells."""
    length = len(cells)
    if length == width:
        return cells, length
    while length > width and not cells[length - 1].strip():
        length -= 1
    if length > width and ends_in_value and kind_of(cells[width].strip()) is Kind.TEXT:
        length = width
    return cells[:width] + [""] * (width - length), length
