"""Measuring the sheets of a zipped workbook before they are loaded.

Calamine lays a sheet out as a full rectangle, so one far cell in a tiny file can ask for more
memory than the machine has.
"""

import re
from collections.abc import Iterator
from typing import IO

from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.packed import blocks, open_zip

_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)([0-9]+)["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["']([0-9]{1,18})""")


def check_extent(content: bytes) -> None:
    """Refuse a workbook in which the filled cells of a sheet reach past the limits."""
    if not content.startswith(b"PK"):
        return  # an XLS sheet cannot exceed 65,536 rows of 256 cells
    archive = open_zip(content)
    for name in archive.namelist():
        if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
            with archive.open(name) as stream:
                (_check_ods if name == "content.xml" else _check_xlsx)(_whole_tags(stream))


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks(stream):
        text, bracket, rest = (rest[-10_000:] + block).rpartition(b">")
        yield text + bracket


def _check_xlsx(pieces: Iterator[bytes]) -> None:
    height = width = 0
    for piece in pieces:
        if cells := _XLSX_CELL.findall(piece):
            letters, rows = map(set, zip(*cells, strict=True))
            height = max(height, *(int(row[:12]) for row in rows))
            width = max(width, *map(_column_number, letters))
            check_shape(height - 1, width)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters[:6])))


def _check_ods(pieces: Iterator[bytes]) -> None:
    row = column = width = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = width = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes:
                    width = max(width, column)
                    check_shape(row - 1, width)
