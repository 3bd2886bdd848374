"""Files past a limit are refused by name, before they are laid out in memory."""

import io
import json
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlwt
from openpyxl.utils import get_column_letter

from kdecop_app.tables import MAX_FILE_BYTES, limits, read_path, read_table
from kdecop_engine.text.errors import InputError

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


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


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


def parquet(table):
    file = io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    return file.getvalue()


TOO_LARGE = {
    "long text": (lambda: b"x,y\n" + b"1,2\n" * 10_000_001, "10,000,000 rows"),
    "wide text": (lambda: (b"1," * 2000 + b"1\n") * 20, "2,000 columns"),
    "one endless line": (lambda: b"1," * 5_000_000, "2,000 columns"),
    "wide and long text": (lambda: (b"1," * 1999 + b"1\n") * 600 + b"1\n" * 60_000, "000 cells"),
    "a sheet's diagonal": (lambda: xlsx(diagonal(1500)), "100,000,000 cells"),
    "one long text in many cells of ODS": (
        lambda: repeated_ods_cell(35_000, 1, LONG),
        "200 MB of text",
    ),
    "repeated rows": (lambda: repeated_ods_cell(20_000_000, 2), "10,000,000 rows"),
    "repeated cells": (lambda: repeated_ods_cell(1_000_000, 1000), "100,000,000 cells"),
    "long parquet": (lambda: parquet(pa.table({"x": pa.nulls(10_000_001)})), "10,000,000 rows"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_table_past_a_limit_is_refused_in_little_memory(case):
    make, limit = TOO_LARGE[case]
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=limit):
            read_table(content, case)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_opened(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        read_path(tmp_path / "huge.csv")


@pytest.mark.parametrize("kind", ["zip", "xlsx", "gzip", "parquet"])
def test_the_unpacked_size_is_limited(kind, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    frame, file = pd.DataFrame({"x": ["a" * 100] * 5000, "y": 1.0}), io.BytesIO()
    if kind == "parquet":
        frame.to_parquet(file)
    elif kind == "xlsx":
        frame.to_excel(file)
    else:
        frame.to_csv(file, compression=kind)
    assert len(file.getvalue()) < 100_000
    with pytest.raises(InputError, match="1 GB"):
        read_table(file.getvalue(), kind)


def test_the_widest_table_is_read():
    frame = pd.DataFrame(np.arange(6000).reshape(3, 2000) + 0.5).add_prefix("c")
    table = read_table(frame.to_csv(index=False).encode(), "wide")
    pd.testing.assert_frame_equal(table.frame, frame)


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
