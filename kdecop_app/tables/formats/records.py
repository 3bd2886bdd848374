"""Cutting text into cells with Arrow's CSV reader, whatever the length of each row."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.limits import check_line
from kdecop_app.tables.values.cells import flags
from kdecop_app.tables.values.kinds import Kind, kind_of
from kdecop_engine.numerics.arrays import Ints

# `to_utf8` leaves neither byte in a text, so they can stand in for others.
BREAK_IN_CELL, STRAY_QUOTE = b"\r", b"\0"
_ROW_END = b"\xff"
_BATCH_BYTES, _LONGEST_QUOTATION = 1 << 20, 1 << 17


def batches(text: bytes, start: int = 0) -> Iterator[memoryview]:
    """Whole lines, about a megabyte at a time."""
    while start < len(text):
        end = text.find(b"\n", start + _BATCH_BYTES) + 1 or len(text)
        check_line(end - max(start, text.rfind(b"\n", start, end - 1)))
        is_ended = text[end - 1] == ord("\n")
        yield memoryview(text)[start:end] if is_ended else memoryview(text[start:end] + b"\n")
        start = end


def one_line_a_row(text: bytes, separator: str) -> bytes:
    """With stand-ins for the line breaks in quoted cells, and for quotes that are never closed."""
    edge = " \t\v\f\n" if separator == " " else separator + "\n"
    if b'"' not in text or all(_has_plain_quotes(batch, edge) for batch in batches(text)):
        return text
    if separator != " ":  # Arrow misses a quote that follows a space
        padding = f' (?<![^{edge}] ) *(?="(?!"[^{edge}]))'.encode()
        text = b"".join(re.sub(padding, b"", batch) for batch in batches(text))
    in_line, any_lines = '[^"\n]*+(?:""[^"\n]*+)*', '[^"]*+(?:""[^"]*+){0,9999}'
    # The group is absent if the cell ends in its line, and empty if it never ends.
    quotation = f'"(?<![^{edge}]")(?:{in_line}"(?!")|({any_lines}"(?= *(?:[{edge}]|$))|))'
    mended = bytearray(text)
    for found in re.finditer(quotation.encode(), text):
        if found[1] is None:
            continue
        if text.startswith(b"#", text.rfind(b"\n", 0, found.start()) + 1):
            old, new = b'"', b" "  # a comment opens no quotation
        elif 0 < len(found[1]) < _LONGEST_QUOTATION:
            old, new = b"\n", BREAK_IN_CELL
        else:
            old, new = b'"', STRAY_QUOTE
        mended[found.start() : found.end()] = found[0].replace(old, new)
    return bytes(mended)


def read_rows(lines: bytes, separator: str) -> list[Line]:
    """A few lines from `one_line_a_row`, each with all its cells."""
    cells, starts, lengths = _cut(_single_spaced(lines, separator), separator)
    words, texts = cells.to_pylist(), lines.decode().split("\n")
    places = zip(texts, starts, starts + lengths, strict=False)
    rows: list[list[str]] = [[]]
    rows += [*(words[start:end] if text.strip(" ") else [] for text, start, end in places), []]
    return [
        Line(rows[i + 1], texts[i] if separator == " " else None, (rows[i], rows[i + 2]))
        for i in range(len(rows) - 2)
    ]


def read_columns(
    lines: bytes, separator: str, width: int, drops_remarks: bool
) -> tuple[list[pa.Array], Ints]:
    """Rows cut or padded to the width, and their lengths without surplus blanks or remarks."""
    lines = _single_spaced(lines, separator)
    with suppress(pa.ArrowInvalid):  # unless a row has another length
        columns = [_trimmed(column, lines) for column in _parse(lines, separator, width)]
        return columns, np.full(len(columns[0]), width, np.int32)
    cells, starts, lengths = _cut(lines, separator)
    columns = [cells.take(starts + np.minimum(lengths, place)) for place in range(width)]
    filled = np.where(flags(pc.not_equal(cells, "")), np.arange(len(cells)) + 1, 0)
    used = np.maximum.reduceat(filled, starts) - starts
    is_long = used > width
    if drops_remarks:
        surplus = cells.take(starts[is_long] + width).to_pylist()
        is_long[is_long] = [kind_of(cell) is not Kind.TEXT for cell in surplus]
    return columns, np.where(is_long, used, np.minimum(lengths, width))


def _has_plain_quotes(lines: memoryview, edge: str) -> bool:
    """Whether each pair of quotes is within a line, and opens a cell or follows another pair."""
    codes = np.frombuffer(lines, np.uint8)
    quotes, ends = np.flatnonzero(codes == ord('"')), np.flatnonzero(codes == ord("\n"))
    before = codes[quotes[::2] - 1].tobytes().translate(None, f'{edge}"'.encode())
    return not before and not np.any(np.searchsorted(quotes, ends) % 2)


def _single_spaced(lines: bytes, separator: str) -> bytes:
    if separator != " ":
        return lines
    return b"".join(b" ".join(line.split()) + b"\n" for line in io.BytesIO(lines))


def _cut(lines: bytes, separator: str) -> tuple[pa.Array, Ints, Ints]:
    """All cells in one column, with a blank after each row; and the rows' starts and lengths."""
    one_a_line = lines.replace(b"\n", b"\n" + _ROW_END + b"\n").replace(separator.encode(), b"\n")
    (cells,) = _parse(one_a_line, separator, 1)
    is_end = pc.equal(cells.view(pa.binary()), _ROW_END)
    cells = pc.if_else(is_end, "", cells)
    if b'"' in lines:
        cells = pc.replace_substring(cells, "\n", separator)  # it stood between quotes
    ends = np.flatnonzero(flags(is_end))
    starts = np.r_[0, ends[:-1] + 1]
    return _trimmed(cells, lines), starts, ends - starts


def _parse(lines: bytes, separator: str, width: int) -> list[pa.Array]:
    types = dict.fromkeys(map(str, range(width)), pa.string())
    table = pyarrow.csv.read_csv(
        pa.BufferReader(lines),
        pyarrow.csv.ReadOptions(column_names=[*types], use_threads=False, block_size=len(lines)),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=types, check_utf8=False),
    )
    return [column.chunk(0) for column in table.combine_chunks().columns]


def _trimmed(cells: pa.Array, lines: bytes) -> pa.Array:
    """Also without stand-ins. Most columns are visible ASCII throughout, and need neither."""
    if np.frombuffer(cells.buffers()[2], np.int8).min(initial=127) > ord(" "):
        return cells
    for stand_in, original in ((BREAK_IN_CELL, "\n"), (STRAY_QUOTE, '"')):
        cells = pc.replace_substring(cells, stand_in, original) if stand_in in lines else cells
    return pc.utf8_trim_whitespace(cells)
