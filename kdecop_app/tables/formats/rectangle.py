"""The quick way through delimited text, which works if each line is one row of the same length."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.values.cells import EITHER_WAY, MISSING, Cells, Column, Parsed

_ROWS_EXAMINED = 200
_PLAIN_FORMS = (
    (re.compile(r"-?[0-9]{1,18}"), pa.int64()),
    (re.compile(r"-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?"), pa.float64()),
    (re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][0-9:]{5,8})?"), pa.timestamp("us")),
)


def read_rectangle(
    text: memoryview, separator: str, lines: int, first_rows: list[Line], width: int
) -> list[Column] | None:
    """The columns, or None if the text is not so regular.

    Columns whose first cells are plain are converted on the way. If a later cell is not, or a row
    may be blank, everything is read again as text.
    """
    rows = [row.cells for row in first_rows[:_ROWS_EXAMINED] if len(row.cells) == width]
    types = [_plain_type([row[i] for row in rows]) for i in range(width)]
    table = _parse(text, separator, types)
    if table is None or _may_have_blank_rows(table):
        return read_text_rectangle(text, separator, lines, width)
    return _columns(table, lines)


def read_text_rectangle(
    text: memoryview, separator: str, lines: int, width: int
) -> list[Column] | None:
    """As `read_rectangle`, with every column left as text."""
    return _columns(_parse(text, separator, [pa.string()] * width), lines)


def _columns(table: pa.Table | None, lines: int) -> list[Column] | None:
    if table is None or table.num_rows != lines:
        return None
    columns = list(map(_convert, table.columns))
    if any(isinstance(c, Cells) and pc.any(pc.starts_with(c.text, '"')).as_py() for c in columns):
        return None  # Arrow misses quotes that follow a space
    return columns


def _plain_type(cells: list[str]) -> pa.DataType:
    cells = [cell for cell in cells if cell and cell not in MISSING]
    kind = next((kind for form, kind in _PLAIN_FORMS if all(map(form.fullmatch, cells))), None)
    if kind == pa.float64():
        shows_point = any("." in cell and not re.match(EITHER_WAY, cell) for cell in cells)
        return kind if shows_point else pa.string()
    return kind if cells and kind else pa.string()


def _parse(text: memoryview, separator: str, types: list[pa.DataType]) -> pa.Table | None:
    named = {str(i): kind for i, kind in enumerate(types)}
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)),
            pyarrow.csv.ReadOptions(column_names=list(named)),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=named, null_values=["", *MISSING], check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None


def _may_have_blank_rows(table: pa.Table) -> bool:
    """Once converted, a row of NA, which counts as missing, looks like a blank one."""
    converted = [column for column in table.columns if column.type != pa.string()]
    if not converted or not all(column.null_count for column in converted):
        return False
    return bool(np.all([np.asarray(column.is_null()) for column in converted], axis=0).any())


def _convert(column: pa.ChunkedArray) -> Column:
    if column.type == pa.string():
        return Cells(pc.utf8_trim_whitespace(column))
    if column.type == pa.timestamp("us"):
        return Parsed(column.to_numpy())
    values = np.concatenate([chunk.to_numpy(False) for chunk in column.chunks], dtype=float)
    return Parsed(values, "." if column.type == pa.float64() else None)
