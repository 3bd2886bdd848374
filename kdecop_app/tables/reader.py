"""From a file's bytes to a table. The content decides the format, not the file's name."""

import gzip
import hashlib
import json
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
from python_calamine import CalamineError

from kdecop_app.tables import packed
from kdecop_app.tables.columns import type_columns
from kdecop_app.tables.delimited import DelimitedGrid
from kdecop_app.tables.encoding import to_utf8
from kdecop_app.tables.grid import extract
from kdecop_app.tables.limits import MAX_FILE_BYTES, check_file_size
from kdecop_app.tables.notes import Note
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.table import Table
from kdecop_app.tables.typed import frame_columns, read_parquet
from kdecop_app.tables.workbook import open_sheet
from kdecop_engine.errors import InputError

FILE_TYPES = ("csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", "parquet", "gz", "zip")

_ZIP, _GZIP, _XLS, _PARQUET = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b"PAR1"
_OTHER_FORMATS = {
    (b"%pdf",): "a PDF document",
    (b"<!doctype", b"<html", b"<?xml", b"<table"): "a web page or XML",
    (b'{"', b"[{", b"{\n", b"[\n"): "JSON",
}
_DAMAGE = (
    CalamineError,
    EOFError,
    NotImplementedError,
    OSError,
    gzip.BadGzipFile,
    pa.ArrowException,
    zipfile.BadZipFile,
    zlib.error,
)
_DETECT = ReadOptions()


def read_table(content: bytes, name: str, options: ReadOptions = _DETECT) -> Table:
    """Read delimited text, a workbook or a Parquet file. `name` is what the user calls it."""
    check_file_size(len(content))
    try:
        table = _read(_unpacked(content), name, options)
    except _DAMAGE as error:
        raise InputError(
            f"'{name}' is damaged, incomplete or protected by a password. "
            "Open it and save it again, as CSV or XLSX."
        ) from error
    digest = hashlib.sha256(content)
    digest.update(json.dumps(table.options.to_dict(), sort_keys=True).encode())
    return replace(table, digest=digest.hexdigest(), content=content)


def read_path(path: str | Path, options: ReadOptions = _DETECT) -> Table:
    """Read a file from disk."""
    path = Path(path)
    try:
        check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe does not state its size
    except OSError as error:
        raise InputError(f"Cannot open '{path}': {error.strerror}. Check the path.") from error
    return read_table(content, path.name, options)


def table_from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A table of data that are already in memory."""
    table = _from_frame(frame, name, _DETECT)
    digest = hashlib.sha256(json.dumps(list(table.frame.columns)).encode())
    digest.update(pd.util.hash_pandas_object(table.frame, index=False).to_numpy().tobytes())
    return replace(table, digest=digest.hexdigest())


def _unpacked(content: bytes) -> bytes:
    if content.startswith(_GZIP):
        return packed.gunzip(content)
    if content.startswith(_ZIP) and not packed.is_workbook(archive := packed.open_zip(content)):
        return packed.only_member(archive)
    return content


def _read(content: bytes, name: str, options: ReadOptions) -> Table:
    if content.startswith(_PARQUET) and b"\0" in content[:1000]:
        return _from_frame(read_parquet(content), name, options)
    if content.startswith((_ZIP, _XLS)):
        return _from_workbook(content, name, options)
    for openings, what in _OTHER_FORMATS.items():
        if content[:100].lstrip().lower().startswith(openings):
            raise InputError(f"'{name}' is {what}, not a table. Save the table as CSV or XLSX.")
    return _from_text(content, name, options)


def _from_text(content: bytes, name: str, options: ReadOptions) -> Table:
    text, encoding = to_utf8(content, options.encoding)
    grid = DelimitedGrid(text, options.separator)
    columns, header_row, notes = extract(grid, options.header_row)
    options = replace(
        options, sheet=None, encoding=encoding, separator=grid.separator, header_row=header_row
    )
    frame, options, more = type_columns(columns, options)
    return Table(frame, name, "", options, (*notes, *more))


def _from_workbook(content: bytes, name: str, options: ReadOptions) -> Table:
    grid, sheets = open_sheet(content, options.sheet)
    columns, header_row, notes = extract(grid, options.header_row)
    if len(sheets) > 1:
        notes.insert(0, Note(f"Of the workbook's {len(sheets)} sheets, '{grid.name}' was read."))
    options = replace(
        options, sheet=grid.name, encoding=None, separator=None, header_row=header_row
    )
    frame, options, more = type_columns(columns, options)
    return Table(frame, name, "", options, (*notes, *more), sheets)


def _from_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    columns, notes = frame_columns(frame)
    options = ReadOptions(decimal=options.decimal, day_first=options.day_first)
    frame, options, more = type_columns(columns, options)
    return Table(frame, name, "", options, (*notes, *more))
