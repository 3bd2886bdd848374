"""Workbooks' marks, statistical files, archives and encodings."""

import io
import re
import zipfile
from datetime import date, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import rdata
import xlwt

from kdecop_engine import InputError
from tests.app.test_reading import CLEAN, ROWS, TEXT, X, Y, read
from tests.app.test_reading_limits import ods, ods_row, zipped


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


DATED = CLEAN.assign(day=pd.date_range("2024-02-20", periods=len(X), unit="us"))


@pytest.mark.parametrize("write", ["write_dta", "write_sav", "write_xport"])
def test_stata_spss_and_sas_files_keep_numbers_and_dates(write, tmp_path):
    getattr(pyreadstat, write)(DATED, str(path := tmp_path / "data"))
    pd.testing.assert_frame_equal(read(content := path.read_bytes()).frame, DATED)
    with pytest.raises(InputError, match=r"(Stata|SPSS|SAS) data file is damaged.*CSV"):
        read(content[:150])


@pytest.mark.parametrize("write", ["write_dta", "write_sav", "write_xport"])
def test_dates_that_nanoseconds_cannot_hold_are_kept(write, tmp_path):
    days = [date(1600, 3, 4), None, date(2020, 1, 2), date(2400, 5, 6)]
    getattr(pyreadstat, write)(CLEAN[:4].assign(day=days), str(path := tmp_path / "data"))
    np.testing.assert_array_equal(read(path.read_bytes()).frame["day"], np.array(days, "M8[us]"))


def test_times_in_a_zone_are_local_in_any_century():
    utc = np.array(["1600-07-01", "2020-07-01", "2300-07-01"], "M8[us]")
    times = pa.array(utc, pa.timestamp("us", "Europe/Berlin"))
    pyarrow.parquet.write_table(pa.table({"time": times, "x": X[:3]}), file := io.BytesIO())
    local = np.array(["1600-07-01T00:53:28", "2020-07-01T02", "2300-07-01T02"], "M8[us]")
    np.testing.assert_array_equal(read(file.getvalue()).frame["time"], local)


def test_what_an_spss_file_declares_missing_is_missing(tmp_path):
    pyreadstat.write_sav(CLEAN, str(path := tmp_path / "a.sav"), missing_ranges={"x": [7.0]})
    np.testing.assert_array_equal(read(path.read_bytes()).frame["x"], CLEAN["x"].replace(7, np.nan))


def test_an_r_file_opens_on_its_largest_data_frame_and_offers_the_others(tmp_path):
    rdata.write_rds(one := tmp_path / "a.rds", CLEAN, compression="xz")
    rdata.write_rda(many := tmp_path / "a.rda", {"few": CLEAN[:3], "all": CLEAN, "note": "text"})
    for path in (one, many):
        pd.testing.assert_frame_equal(read(path.read_bytes()).frame, CLEAN)
    assert len(read(many.read_bytes(), sheet="few").frame) == 3


@pytest.mark.parametrize(("count", "day"), [(19723, "2024-01-01"), (-135140, "1600-01-01")])
def test_dates_in_an_r_file_are_dates(count, day):
    def texts(*words):
        return f"16 {len(words)} " + " ".join(f"262153 {len(word)} {word}" for word in words)

    def attributes(**values):
        return " ".join(f"1026 1 262153 {len(k)} {k} {v}" for k, v in values.items()) + " 254"

    days = f"782 2 {count} NA {attributes(**{'class': texts('Date')})}"
    about = {"names": texts("day", "x"), "class": texts("data.frame"), "row.names": "13 2 NA -2"}
    frame = read(
        f"A 2 262914 131840 787 2 {days} 14 2 1.5 2.5 {attributes(**about)} ".replace(" ", "\n")
    ).frame
    assert frame.to_dict("list") == {"day": [pd.Timestamp(day), pd.NaT], "x": [1.5, 2.5]}


def test_an_archive_opens_on_its_table_and_offers_another():
    other = "a,b\n" + ROWS[:-9]
    content = zipped({"about.html": "<html>" + "words " * 99, "1.csv": TEXT, "2.csv": other})
    table = read(content)
    pd.testing.assert_frame_equal(table.frame, CLEAN)
    assert list(read(content, **table.remarks[0].offers[0].changes).frame) == ["a", "b"]


def test_an_archive_with_a_password_gets_a_message():
    content = bytearray(zipped({"a.csv": TEXT}))
    content[6] |= 1
    content[content.rindex(b"PK\x01\x02") + 8] |= 1
    assert zipfile.ZipFile(io.BytesIO(content)).infolist()[0].flag_bits & 1
    with pytest.raises(InputError, match="ZIP archive is protected by a password"):
        read(bytes(content))


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("收盘价,成交量", "gb18030"),
        ("收盤價,成交量", "big5"),
        ("평균기온,강수량", "cp949"),
        ("平均気温,降水量の合計", "cp932"),
        ("Průtok,Srážky", "cp1250"),
        ("Sıcaklık,Yağış", "cp1254"),
        ("Değer,Fiyat", "cp1254"),
        ("Température,Débit à l'aval", "cp1252"),
        ("T °C,Q m³/s", "cp1252"),
        ("Price £,Cost £", "cp1252"),
    ],
)
def test_an_old_encoding_is_guessed_and_said_to_be_a_guess(header, encoding):
    table = read(f"{header}\n{ROWS}".encode(encoding))
    assert ",".join(table.frame) == header
    assert "is a guess" in table.notes[0]
    for offer in table.remarks[0].offers:
        assert ",".join(read(table.content, **offer.changes).frame) != header


def test_control_characters_reach_no_name_note_or_message():
    table = read("a\x07\x1b[2J title\nx\x01,y\x85\n" + ROWS * 9 + "\x1b[0m,2\n1,2\n")
    with pytest.raises(InputError) as refusal:
        table.check_column("\x02")
    assert list(table.frame) == ["x", "y"]
    assert not re.search("[\x00-\x1f\x7f-\x9f]", " ".join([*table.notes, str(refusal.value)]))
