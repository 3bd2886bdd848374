"""XLSX, ODS and XLS workbooks: their marks, and their limits."""

import io
import json
import subprocess
import sys
from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt
from openpyxl.utils import get_column_letter

from kdecop_engine import InputError
from tests.app.test_reading import X, Y, read
from tests.app.test_reading_limits import zipped

LONG = "a" * 32_000
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(rows, shared=""):
    """A workbook from the XML of its rows, with one shared text."""
    cells = f"<sheetData>{rows}</sheetData>"
    link = f'<Relationship Id="a" Type="{_RELATIONS}/worksheet" Target="worksheets/sheet1.xml"/>'
    book = f'<Relationship Id="b" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    sheets = f'<sheets><sheet xmlns:r="{_RELATIONS}" name="S" sheetId="1" r:id="a"/></sheets>'
    return zipped(
        {
            "_rels/.rels": f"<Relationships>{book}</Relationships>",
            "xl/workbook.xml": f"<workbook {_MAIN}>{sheets}</workbook>",
            "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
            "xl/sharedStrings.xml": f"<sst {_MAIN}><si><t>{shared}</t></si></sst>",
            "xl/worksheets/sheet1.xml": f"<worksheet {_MAIN}>{cells}</worksheet>",
        }
    )


def row(number, kind="n", **cells):
    tags = "".join(f'<c r="{c}{number}" t="{kind}"><v>{v}</v></c>' for c, v in cells.items())
    return f'<row r="{number}">{tags}</row>'


def diagonal(size):
    return "".join(row(100 * i, **{get_column_letter(i): 1}) for i in range(1, size))


def ods(rows):
    table = f'<table:table table:name="S">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
        }
    )


def ods_row(*values, repeats=1, blanks=0):
    gap = f'<table:table-cell table:number-columns-repeated="{blanks}"/>' * bool(blanks)
    cells = "".join(
        f'<table:table-cell office:value-type="float" office:value="{v}"/>' for v in values
    )
    return f'<table:table-row table:number-rows-repeated="{repeats}">{gap}{cells}</table:table-row>'


def repeated_ods_cell(rows, columns, text=""):
    value = 'office:value-type="string"' if text else 'office:value="1"'
    tag = f'<table:table-cell table:number-columns-repeated="{columns}" {value}>'
    cell = f"{tag}<text:p>{text}</text:p></table:table-cell>"
    return ods(f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def marked_xlsx():
    book = openpyxl.Workbook()
    for row in [["site", "x", "y"], *([None, x, y] for x, y in zip(X, Y, strict=True))]:
        book.active.append([None, *row])
    book.active["B2"], book.active["B8"] = "north", "south"
    book.active.merge_cells("B2:B7")
    book.active.merge_cells("B8:B13")
    book.active.row_dimensions[3].hidden = True
    for row in ([None, None, "#DIV/0!", "#N/A"], [None, "west", 1.25, 2.5]):
        book.active.append(row)
    return saved(book)


def marked_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for i, row in enumerate([("x", "y"), *zip(X, Y, strict=True), (), (1.25, 2.5)]):
        for j, cell in enumerate(row):
            sheet.write(i, j + 1, cell)
    for first, last, label in ((0, 0, "site"), (1, 6, "north"), (7, 12, "south"), (14, 14, "west")):
        sheet.write_merge(first, last, 0, 0, label)
    sheet.row(2).hidden = True
    sheet.row(13).set_cell_error(1, "#DIV/0!")
    return saved(book)


def marked_ods():
    def text(words, more=""):
        tag = f'<table:table-cell office:value-type="string" {more}>'
        return f"{tag}<text:p>{words}</text:p></table:table-cell>"

    def labelled(label, *values):
        return ods_row(*values).replace(">", f">{label}", 1)

    span = 'table:number-rows-spanned="6"'
    labels = {0: text("north", span), 6: text("south", span)}
    rows = [
        labelled(labels.get(i, "<table:covered-table-cell/>"), *xy)
        for i, xy in enumerate(zip(X, Y, strict=True))
    ]
    rows[1] = rows[1].replace("<table:table-row", '<table:table-row table:visibility="filter"', 1)
    error = "<table:table-cell/>" + text("", 'calcext:value-type="error"')
    header = labelled(text("site") + text("x") + text("y"))
    return ods(header + "".join(rows) + labelled(error) + labelled(text("west"), 1.25, 2.5))


@pytest.mark.parametrize("make", [marked_xlsx, marked_xls, marked_ods])
def test_merged_labels_fill_errors_are_missing_and_hidden_rows_can_be_left_out(make):
    table = read(make())
    np.testing.assert_array_equal(table.frame["x"], [*X, np.nan, 1.25])
    assert table.frame["site"].dropna().tolist() == ["north"] * 6 + ["south"] * 6 + ["west"]
    (note,) = (note for note in table.remarks if note.is_warning)
    assert "1 row" in note.text
    visible = read(table.content, **note.offers[0].changes)
    np.testing.assert_array_equal(visible.frame["x"], [X[0], *X[2:], np.nan, 1.25])
    assert visible.warnings(("x", "y")) == ()


def test_durations_in_a_workbook_are_hours():
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet, style = old.add_sheet("S"), xlwt.easyxf(num_format_str="[h]:mm:ss")
    new.active.append(["run", "lap"])
    for j, name in enumerate(["run", "lap"]):
        sheet.write(0, j, name)
    for i, hours in enumerate([0.5, 36.25, 1.75, 100], 1):
        new.active.append([timedelta(hours=hours), time(i % 3, 30)])
        sheet.write(i, 0, hours / 24, style)
        sheet.write(i, 1, (i % 3 + 0.5) / 24, xlwt.easyxf(num_format_str="h:mm"))
    for book in (new, old):
        frame = read(saved(book)).frame
        assert frame.to_dict("list") == {
            "run": [0.5, 36.25, 1.75, 100],
            "lap": [1.5, 2.5, 0.5, 1.5],
        }


TOO_LARGE = {
    "a sheet's diagonal": (lambda: xlsx(diagonal(1500)), "100,000,000 cells"),
    "one long text in many cells of ODS": (
        lambda: repeated_ods_cell(35_000, 1, LONG),
        "200 MB of text",
    ),
    "repeated rows": (lambda: repeated_ods_cell(20_000_000, 2), "10,000,000 rows"),
    "repeated cells": (lambda: repeated_ods_cell(1_000_000, 1000), "100,000,000 cells"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_sheet_past_a_limit_is_refused(case):
    make, limit = TOO_LARGE[case]
    with pytest.raises(InputError, match=limit):
        read(make())


_UNDER_A_CAP = """
import json, resource, sys
from kdecop_app.tables import read_path
from kdecop_engine import InputError

def outcome(path):
    try:
        return read_path(path).frame.shape
    except InputError as error:
        return str(error)

outcome(sys.argv[1])  # so that libraries and threads are counted before the cap
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 2**20,) * 2)
print(json.dumps([outcome(path) for path in sys.argv[1:]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_tiny_workbooks_that_would_fill_the_memory_are_read_or_refused_within_200_mb(tmp_path):
    table = "".join(row(i, A=i * 7 % 11 + 0.5, B=i * i + 0.5) for i in range(1, 21))
    old, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("S")
    for i in range(8000):
        sheet.write(i, 0, LONG)
    book.save(old)
    in_ods = "".join(ods_row(i * 7 % 11 + 0.5, i * i + 0.5) for i in range(20))
    files = [
        xlsx(table),
        xlsx(table + row(100_000, CV=1)),
        xlsx(table + row(1_048_576, XFD=1)),
        ods(in_ods + ods_row(repeats=100_000, blanks=1) + ods_row(1, blanks=99)),
        xlsx("".join(row(i, "s", A=0) for i in range(1, 35_001)), LONG),
        old.getvalue(),
    ]
    paths = [tmp_path / str(number) for number in range(len(files))]
    for path, content in zip(paths, files, strict=True):
        path.write_bytes(content)
    run = subprocess.run(
        [sys.executable, "-c", _UNDER_A_CAP, *paths], stdout=subprocess.PIPE, check=True
    )
    *shapes, first, second = json.loads(run.stdout)
    assert shapes == [[20, 2]] * 4
    assert "limit of 200 MB of text" in first and first == second
