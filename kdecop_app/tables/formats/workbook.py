"""Opening an XLSX, ODS or XLS workbook on the right sheet."""

import io
from typing import Any

from kdecop_app.tables.formats import packed
from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.formats.delimited import Grid
from kdecop_app.tables.formats.markup import open_ods, open_xlsx
from kdecop_app.tables.formats.serials import time_styles
from kdecop_app.tables.formats.sheet import ERROR, Book, Sheet, number_text
from kdecop_app.tables.layout.block import find_block
from kdecop_app.tables.layout.rows import Line
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

XLS = b"\xd0\xcf\x11\xe0"


def open_sheet(content: bytes, name: str | None) -> tuple[Grid, int, str, tuple[str, ...]]:
    """The named sheet or the first with a table of numbers; its strays and name; and all names."""
    with damage():
        sheets, load = (_open_xls if content.startswith(XLS) else _open_zipped)(content)
    if name is not None and name not in sheets:
        raise InputError(
            f"There is no sheet {quoted([name])}. Choose one of: {quoted(sheets, 20)}."
        )
    visible = [sheet for sheet, is_visible in sheets.items() if is_visible]
    best, most = None, 0
    for sheet in (visible or sheets) if name is None else [name]:
        with damage():  # a bad address or number in the file fails where it is converted
            cells = load(sheet)
        grid, strays = cells.lay_out()
        if (promise := _promise(grid.head)) > most:
            best, most = (grid, strays, sheet), promise
        if most > 2 * MIN_ROWS:
            break
    if best is None:
        empty = "The workbook" if name is None else f"Sheet {quoted([name])}"
        raise InputError(f"{empty} is empty. Choose one with a table in it.")
    return *best, tuple(sheets)


def _promise(head: list[Line]) -> int:
    """More for more rows of data, and most if there are enough of them, with two values each."""
    first, pattern = find_block(head)
    rows = min(MIN_ROWS, sum(map(pattern.is_data, head[first:][:200])))
    return any(row.filled for row in head) + rows * (
        1 + (rows == MIN_ROWS and len(pattern.valued) > 1)
    )


def _open_zipped(content: bytes) -> Book:
    archive = packed.open_zip(content)
    return (open_xlsx if "xl/workbook.xml" in archive.namelist() else open_ods)(archive)


def _open_xls(content: bytes) -> Book:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("The workbook is protected by a password. Save a copy without one.")
    ways = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **ways)
    formats = {key: form.format_str for key, form in book.format_map.items() if form.format_str}
    times = time_styles([style.format_key for style in book.xf_list], formats, book.datemode)

    def text(source: xlrd.sheet.Sheet, row: int, column: int, value: Any) -> str:
        if (kind := source.cell_type(row, column)) == xlrd.XL_CELL_NUMBER:
            return number_text(repr(value).removesuffix(".0"))
        if kind == xlrd.XL_CELL_DATE:
            return times.get(str(source.cell_xf_index(row, column)), str)(repr(value))
        return {xlrd.XL_CELL_TEXT: value, xlrd.XL_CELL_ERROR: ERROR}.get(kind, str(bool(value)))

    def load(name: str) -> Sheet:
        source, sheet = book.sheet_by_name(name), Sheet()
        book.unload_sheet(name)
        for row in range(source.nrows):
            values = enumerate(source.row_values(row))
            sheet.add(row, {i: text(source, row, i, value) for i, value in values if value != ""})
        for row, marks in source.rowinfo_map.items():
            sheet.hidden.extend((row, 1) if marks.hidden else ())
        for top, bottom, column, _ in source.merged_cells:
            sheet.merged.extend((column, top, bottom - top))
        return sheet

    # The public `Sheet.visibility` would load every sheet.
    sheets = zip(book.sheet_names(), book._sheet_visibility, strict=False)
    return {name: not is_hidden for name, is_hidden in sheets}, load
