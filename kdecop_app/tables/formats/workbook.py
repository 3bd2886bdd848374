"""Opening an XLSX, ODS or XLS workbook on the right sheet."""

import io

from kdecop_app.tables.formats import packed
from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.formats.markup import open_ods, open_xlsx
from kdecop_app.tables.formats.serials import time_styles
from kdecop_app.tables.formats.sheet import ERROR, Book, Sheet, SheetGrid, Value
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

XLS = b"\xd0\xcf\x11\xe0"


def open_sheet(content: bytes, name: str | None) -> tuple[SheetGrid, tuple[str, ...]]:
    """The named sheet, or else the first with a table of numbers; and the names of all sheets."""
    with damage():
        sheets, load = (_open_xls if content.startswith(XLS) else _open_zipped)(content)
    if name is not None and name not in sheets:
        raise InputError(
            f"There is no sheet {quoted([name])}. Choose one of: {quoted(sheets, 20)}."
        )
    visible = [sheet for sheet, is_visible in sheets.items() if is_visible]
    best = None
    for sheet in (visible or sheets) if name is None else [name]:
        with damage():  # a bad address or number in the file fails where it is converted
            cells = load(sheet)
        grid = cells.lay_out(sheet)
        if best is None or grid.promise() > best.promise():
            best = grid
        if best.promise()[0]:
            break
    if best is None or not best.head:
        empty = "The workbook" if name is None else f"Sheet {quoted([name])}"
        raise InputError(f"{empty} is empty. Choose one with a table in it.")
    return best, tuple(sheets)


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

    def value(cell: xlrd.sheet.Cell) -> Value:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return times.get(str(cell.xf_index), float)(cell.value)
        return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else str(bool(cell.value))

    def load(name: str) -> Sheet:
        source, sheet = book.sheet_by_name(name), Sheet()
        book.unload_sheet(name)
        coded = (xlrd.XL_CELL_DATE, xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN)
        for row in range(source.nrows):
            cells = {i: cell for i, cell in enumerate(source.row_values(row)) if cell != ""}
            kinds = source.row_types(row)
            cells |= {i: value(source.cell(row, i)) for i in cells if kinds[i] in coded}
            sheet.add(row, cells)
        for row, marks in source.rowinfo_map.items():
            sheet.hidden.extend((row, 1) if marks.hidden else ())
        for top, bottom, column, _ in source.merged_cells:
            sheet.merged.extend((column, top, bottom - top))
        return sheet

    # The public `Sheet.visibility` would load every sheet.
    sheets = zip(book.sheet_names(), book._sheet_visibility, strict=False)
    return {name: not is_hidden for name, is_hidden in sheets}, load
