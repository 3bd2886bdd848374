"""XLSX, ODS and XLS workbooks: their marks, and their limits."""

import io
import json
import re
import subprocess
import sys
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils import get_column_letter

from kdecop_engine import InputError
from tests.app.test_reading import CLEAN, X, Y, read
from tests.app.test_reading_limits import zipped

LONG = "a" * 32_000
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(rows, shared="", prefix="", before="", prologue=""):
    """A workbook from the XML of its rows, with one shared text."""
    sheet = f"<worksheet {_MAIN}>{before}<sheetData>{rows}</sheetData></worksheet>"
    if prefix:
        sheet = re.sub("<(/?)", rf"<\1{prefix}:", sheet).replace("xmlns=", f"xmlns:{prefix}=")
    link = f'<Relationship Id="a" Type="{_RELATIONS}/worksheet" Target="worksheets/sheet1.xml"/>'
    book = f'<Relationship Id="b" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    sheets = f'<sheets><sheet xmlns:r="{_RELATIONS}" name="S" sheetId="1" r:id="a"/></sheets>'
    return zipped(
        {
            "_rels/.rels": f"<Relationships>{book}</Relationships>",
            "xl/workbook.xml": f"<workbook {_MAIN}>{sheets}</workbook>",
            "xl/_rels/workbook.xml.rels": f"<Relationships>{link}</Relationships>",
            "xl/sharedStrings.xml": f"<sst {_MAIN}><si><t>{shared}</t></si></sst>",
            "xl/worksheets/sheet1.xml": prologue + sheet,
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


def xls(cells, form="General", is_1904=False):
    """A workbook from the row, column and value of each cell."""
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    sheet, style = book.add_sheet("S"), xlwt.easyxf(num_format_str=form)
    for cell in cells:
        sheet.write(*cell, style)
    return saved(book)


def bare_row(*values):
    return "<row>" + "".join(f"<c><v>{value}</v></c>" for value in values) + "</row>"


def formatted(kind, numbers, form, is_1904=False):
    """The column that is read from these numbers in this format."""
    cells = [(0, 0, "v"), *((i, 0, number) for i, number in enumerate(numbers, 1))]
    if kind == "xls":
        return read(xls(cells, form, is_1904)).frame["v"].tolist()
    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1) if is_1904 else book.epoch
    for i, j, value in cells:
        book.active.cell(i + 1, j + 1, value).number_format = form
    return read(saved(book)).frame["v"].tolist()


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize("form", ["mm-dd-yy", "[$-407]d/\\ mmm/\\ yy;@", 'yyyy"年"m"月"', "h:mm"])
def test_days_count_from_1900_or_1904_as_in_excel(kind, form):
    days = ["1900-01-01", "1900-03-01", "2024-01-01 06:00"]
    assert formatted(kind, [1, 61, 45292.25], form) == list(map(pd.Timestamp, days))
    days = ["1903-12-22", "1904-01-02", "2024-01-01 08:00"]
    assert formatted(kind, [-10, 1, 43830 + 1 / 3], form, True) == list(map(pd.Timestamp, days))


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    "form", ['0.0 "days"', "0.0\\ \\m", "0.0;[Red]-0.0", "[$SEK] 0_s", "0.0E+00"]
)
def test_letters_in_a_number_format_make_no_date(kind, form):
    assert formatted(kind, [1.5, 61, 45292.25], form) == [1.5, 61, 45292.25]


@pytest.mark.parametrize("prefix", ["", "x"])
def test_addresses_and_prefixes_make_no_difference(prefix):
    header = '<row><c t="s"><v>0</v></c><c t="str"><f>A9</f><v>y</v></c></row>'
    rows = [row(i, A=x, B=y) for i, (x, y) in enumerate(zip(X, Y, strict=True), 2)]
    for address in ("^$", ' r="[0-9]+"', ' r="B[0-9]+"', ' r="[^"]+"'):
        cells = re.sub(address, "", header + "".join(rows)).replace("><", ">\n <")
        content = xlsx(cells, "x", prefix, before='<dimension ref="A1"/>')
        pd.testing.assert_frame_equal(read(content).frame, CLEAN)


def test_cells_go_where_their_addresses_say_in_any_order():
    rows = "".join(row(i, B=2.5 * i, A=-1.5 * i, C=0.25) for i in (3, 1, 2))
    assert read(xlsx(rows)).frame.to_numpy()[:, :2].tolist() == [[-1.5, 2.5], [-3, 5], [-4.5, 7.5]]


def test_text_in_runs_is_one_text_without_its_pronunciation():
    runs = "<r><t>a &amp;</t></r>\n<r><rPr><b/></rPr><t>_x0020_b</t></r><rPh><t>c</t></rPh>"
    header = f'<row><c t="inlineStr"><is>{runs}</is></c></row>'
    assert list(read(xlsx(header + bare_row(1.5) + bare_row(2.5))).frame) == ["a & b"]


def test_ods_cells_give_their_values_and_not_what_is_shown_or_noted():
    def cell(value="", shown="?", repeats=1):
        note = "<office:annotation><text:p>note</text:p></office:annotation>"
        tag = f'<table:table-cell {value} table:number-columns-repeated="{repeats}">'
        return f"{tag}{note}<text:p>{shown}</text:p></table:table-cell>"

    names = ["day", "lag", "a<text:s/><text:span>b</text:span>c", "d"]
    rows = ["".join(cell(shown=name) for name in names)] + [
        cell(f'office:date-value="{day}"')
        + cell(f'office:time-value="{lag}"')
        + cell('office:value="0.125"', "13%", repeats=2)
        for day, lag in [("2024-01-02", "-PT01H30M00S"), ("2024-01-03T06:00:00", "PT36H15M00S")]
    ]
    content = ods("".join(f"<table:table-row>{cells}</table:table-row>" for cells in rows))
    assert read(content).frame.to_dict("list") == {
        "day": [pd.Timestamp("2024-01-02"), pd.Timestamp("2024-01-03 06:00")],
        "lag": [-1.5, 36.25],
        "a bc": [0.125, 0.125],
        "d": [0.125, 0.125],
    }


def test_a_hidden_sheet_is_read_only_by_name():
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    for name, state in [("old", "hidden"), ("new", "visible")]:
        sheet, twin = new.create_sheet(name), old.add_sheet(name)
        sheet.sheet_state, twin.visibility = state, state == "hidden"
        for i, (x, y) in enumerate(zip(X, Y, strict=True)):
            sheet.append([x, y])
            twin.write(i, 0, x), twin.write(i, 1, y)
    rows = "".join(map(ods_row, X, Y))
    content = (
        '<a><style:style style:name="h"><style:table-properties table:display="false"/>'
        f'</style:style><table:table table:name="old" table:style-name="h">{rows}</table:table>'
        f'<table:table table:name="new">{rows}</table:table></a>'
    )
    for book in (saved(new), saved(old), zipped({"content.xml": content})):
        assert read(book).options.sheet == "new"
        assert len(read(book, sheet="old").frame) == len(X)


def test_a_workbook_with_a_password_gets_a_message():
    with pytest.raises(InputError, match="workbook is protected by a password"):
        read(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))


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
    pairs = [(i * 7 % 11 + 0.5, i * i + 0.5) for i in range(20)]
    table = "".join(row(i, A=x, B=y) for i, (x, y) in enumerate(pairs, 1))
    in_ods = "".join(ods_row(*pair) for pair in pairs)
    in_xls = [(i, j, value) for i, pair in enumerate(pairs) for j, value in enumerate(pair)]
    corner = bare_row(*[1] * 2000) + bare_row(1) * 45_000
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
    laughs = f'<!DOCTYPE worksheet [<!ENTITY e0 "ha">{entities}]>'
    merge = '<mergeCell ref="A1:A9000"/>'
    whole, text, sparse = "[20, 2]", "limit of 200 MB of text", "limit of 10,000,000 cells"
    cases = [
        (xlsx(table), whole),
        (xlsx(table + row(100_000, CV=1)), whole),
        (xlsx(table + row(1_048_576, XFD=1), prefix="x"), whole),
        (xlsx(table, before='<dimension ref="A1:XFD1048576"/>'), whole),
        (ods(in_ods + ods_row(repeats=100_000, blanks=1) + ods_row(1, blanks=99)), whole),
        (ods(in_ods + ods_row(repeats=1_048_000, blanks=16_384)), whole),
        (xls([*in_xls, (65_535, 255, 1)]), whole),
        (xlsx("".join(row(i, "s", A=0) for i in range(1, 35_001)), LONG), text),
        (xlsx(row(1, "s", A=0) + bare_row("", 1) * 9000, LONG, before=merge), text),
        (xls((i, 0, LONG) for i in range(8000)), text),
        (repeated_ods_cell(35_000, 1, LONG), text),
        (xlsx(corner), sparse),
        (xlsx(corner, prefix="x"), sparse),
        (repeated_ods_cell(45_000, 2000), sparse),
        (xlsx(bare_row(*[1] * 16_000) + bare_row(1) * 45_000), "limit of 2,000 columns"),
        (xlsx(bare_row(*[1] * 500_000)), "limit of 4 MB"),
        (xlsx(diagonal(1500)), "limit of 100,000,000 cells"),
        (repeated_ods_cell(1_000_000, 1000), "limit of 100,000,000 cells"),
        (repeated_ods_cell(20_000_000, 2), "limit of 10,000,000 rows"),
        (repeated_ods_cell(10**17, 10**17), "limit of 10,000,000 rows"),
        (xlsx(bare_row("&e9;"), prologue=laughs), "damaged"),
        (xlsx("<a>" * 3_000_000), "damaged"),
        (xlsx(table + row(0, A=1)), "damaged"),
    ]
    paths = [tmp_path / str(number) for number in range(len(cases))]
    for path, (content, _) in zip(paths, cases, strict=True):
        path.write_bytes(content)
    run = subprocess.run(
        [sys.executable, "-c", _UNDER_A_CAP, *paths], stdout=subprocess.PIPE, check=True
    )
    for number, outcome in enumerate(json.loads(run.stdout)):
        assert cases[number][1] in str(outcome), number
