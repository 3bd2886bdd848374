"""The largest input that is read."""

from kdecop_engine.text.errors import InputError

MAX_FILE_MB = 200
MAX_FILE_BYTES = MAX_FILE_MB * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_SPARSE_CELLS = 10_000_000
MAX_SHEET_TEXT_BYTES = 200 * 2**20
MAX_LINE_BYTES = 4 * 2**20

_REMEDY = "Save only the rows and columns that you need."
OUT_OF_MEMORY = f"The table is larger than the memory that is free. {_REMEDY}"


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_MB} MB. {_REMEDY}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"Unpacked, the file is larger than the limit of 1 GB. {_REMEDY}")


def check_sheet_area(cells: int, stored: int) -> None:
    """Empty and repeated cells take no room in a workbook, but they do in memory."""
    if cells > max(MAX_SPARSE_CELLS, 100 * stored):
        raise InputError(
            f"The sheet spans more than the limit of {MAX_SPARSE_CELLS:,} cells for one that is "
            f"nearly all empty or repeated. {_REMEDY}"
        )


def check_sheet_text(size: int) -> None:
    """A workbook stores a repeated text once, but it is copied into each cell that shows it."""
    if size > MAX_SHEET_TEXT_BYTES:
        raise InputError(f"The sheet's cells hold more than the limit of 200 MB of text. {_REMEDY}")


def check_line(size: int) -> None:
    if size > MAX_LINE_BYTES:
        raise InputError(
            "A line is longer than the limit of 4 MB. Check that the file is a table, "
            f"of at most {MAX_COLUMNS:,} columns."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The table has more than the limit of {limit:,} {what}. {_REMEDY}")
