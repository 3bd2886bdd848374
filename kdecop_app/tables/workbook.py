"""A sheet of an XLSX, XLS or ODS workbook, as a grid of cells."""

import io
from itertools import islice

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kdecop_app.tables.cells import Cells
from kdecop_app.tables.extent import check_extent
from kdecop_app.tables.grid import Body
from kdecop_app.tables.layout import Layout, Pattern, Row
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.notes import Note, quoted
from kdecop_app.tables.options import HEAD_ROWS
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.sample import MIN_ROWS

_BATCH_CELLS = 1 << 18


class SheetGrid:
    """One sheet, with its rows numbered as the spreadsheet numbers them."""

    def __init__(self, sheet: CalamineSheet) -> None:
        check_shape(sheet.height - 1, sheet.width)
        self.name = sheet.name
        self._sheet = sheet
        rows = islice(sheet.iter_rows(), HEAD_ROWS + 100) if sheet.height else ()
        self.head = [Row(list(map(_as_text, row))) for row in rows]

    def names(self, layout: Layout) -> list[str]:
        cells = self.head[layout.header or 0].cells
        return [""] * len(cells) if layout.header is None else list(cells)

    def body(self, start: int, width: int) -> Body:
        texts: list[list[pa.Array]] = [[] for _ in range(width)]
        numbers: list[list[np.ndarray]] = [[np.empty(0)] for _ in range(width)]
        rows = islice(self._sheet.iter_rows(), start, None)
        while batch := list(islice(rows, _BATCH_CELLS // width)):
            for i, cells in enumerate(zip(*batch, strict=True)):
                texts[i].append(pa.array(list(map(_as_text, cells)), pa.string()))
                numbers[i].append(
                    np.array([c if type(c) in (int, float) else np.nan for c in cells])
                )
        return Body(
            [
                Cells(pa.chunked_array(text, pa.string()), np.concatenate(stored))
                for text, stored in zip(texts, numbers, strict=True)
            ]
        )

    def check_lengths(self, body: Body, kept: Bools, start: int) -> list[Note]:
        return []  # a sheet's rows are all of one length

    def promise(self) -> tuple[bool, int]:
        """Whether the sheet has enough values to analyse; then how many rows of data it has."""
        pattern = Pattern.of(self.head)
        rows = min(MIN_ROWS, sum(map(pattern.is_data, self.head[:200])))
        return len(pattern.valued) >= 2 and rows == MIN_ROWS, rows + bool(self.head)


def open_sheet(content: bytes, name: str | None) -> tuple[SheetGrid, tuple[str, ...]]:
    """The named sheet, or else the first with a table of numbers; and the names of all sheets."""
    check_extent(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names = tuple(sheet.name for sheet in sheets)
    if name is not None and name not in names:
        raise InputError(f"There is no sheet '{name}'. Choose one of: {quoted(names, 20)}.")
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    best = None
    for candidate in (visible or names) if name is None else [name]:
        grid = SheetGrid(workbook.get_sheet_by_name(candidate))
        if best is None or grid.promise() > best.promise():
            best = grid
        if best.promise()[0]:
            break
    if best is None or not best.head:
        empty = "The workbook" if name is None else f"Sheet '{name}'"
        raise InputError(f"{empty} is empty. Choose one with a table in it.")
    return best, names


def _as_text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
