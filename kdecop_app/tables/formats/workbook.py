"""Opening an XLSX, ODS or XLS workbook on the right sheet."""

import io
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kdecop_app.tables.formats import packed
from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.formats.markup import XlsxBook, survey_ods
from kdecop_app.tables.formats.sheet import ERROR, Marks, SheetGrid
from kdecop_app.tables.limits import check_shape, check_sheet_text
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

XLS = b"\xd0\xcf\x11\xe0"

Book = tuple[dict[str, bool], Callable[[str], SheetGrid]]
"""Whether each sheet is visible, and a way to load one."""


def open_sheet(content: bytes, name: str | None) -> tuple[SheetGrid, tuple[str, ...]]:
    """The named sheet, or else the first with a table of numbers; and the names of all sheets."""
    sheets, load = (_open_xls if content.startswith(XLS) else _open_zipped)(content)
    if name is not None and name not in sheets:
        raise InputError(
            f"There is no sheet {quoted([name])}. Choose one of: {quoted(sheets, 20)}."
        )
    visible = [sheet for sheet, is_visible in sheets.items() if is_visible]
    best = None
    for grid in map(load, (visible or sheets) if name is None else [name]):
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
    xlsx = XlsxBook(archive) if "xl/workbook.xml" in archive.namelist() else None
    all_marks, trimmed = ({}, None) if xlsx else survey_ods(archive)
    with damage():
        book = CalamineWorkbook.from_filelike(io.BytesIO(trimmed or content))

    def load(name: str) -> SheetGrid:
        marks, trimmed = xlsx.survey(name) if xlsx else (all_marks.get(name, Marks()), None)
        with damage():
            source = CalamineWorkbook.from_filelike(io.BytesIO(trimmed)) if trimmed else book
            sheet = source.get_sheet_by_name(name)
            merged = sheet.merged_cell_ranges or []
        check_shape(sheet.height - 1, sheet.width)
        marks.merged += [(top, bottom, left) for (top, left), (bottom, _) in merged if bottom > top]

        def cells() -> Iterator[list[Any]]:
            with damage():
                yield from sheet.iter_rows() if sheet.height else ()

        return SheetGrid(name, cells, marks, (sheet.start or (0, 0))[1])

    sheets = (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}, load


def _open_xls(content: bytes) -> Book:
    """Unlike Calamine, xlrd tells of hidden rows, and holds a repeated text only once."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("The workbook is protected by a password. Save a copy without one.")
    with damage():
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            if cell.value < 1 or "[h" in form.lower():
                return timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        others = {xlrd.XL_CELL_ERROR: ERROR, xlrd.XL_CELL_BOOLEAN: bool(cell.value)}
        return others.get(cell.ctype, cell.value)

    def load(name: str) -> SheetGrid:
        sheet = book.sheet_by_name(name)
        rows = [sheet.row_values(i) for i in range(sheet.nrows)]
        check_sheet_text(sum(len(cell) for row in rows for cell in row if isinstance(cell, str)))
        filled = [i for i, row in enumerate(rows) if row.count("") < len(row)]
        width = max((_filled_length(rows[i]) for i in filled), default=0)
        plain = {xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK, xlrd.XL_CELL_TEXT, xlrd.XL_CELL_NUMBER}

        def cells() -> Iterator[list[Any]]:
            for i in range(filled[-1] + 1 if filled else 0):
                with damage():
                    row = (
                        rows[i]
                        if plain.issuperset(sheet.row_types(i))
                        else list(map(value, sheet.row(i)))
                    )
                yield row[:width] + [""] * (width - len(row))

        hidden = [(i, i) for i, row in sheet.rowinfo_map.items() if row.hidden]
        merged = [(top, end - 1, left) for top, end, left, _ in sheet.merged_cells if end > top + 1]
        return SheetGrid(name, cells, Marks(hidden, merged=merged))

    return {sheet.name: not sheet.visibility for sheet in book.sheets()}, load


def _filled_length(row: list[Any]) -> int:
    return next(place for place in range(len(row), 0, -1) if row[place - 1] != "")
