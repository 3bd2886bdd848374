"""Statistical files, archives and encodings."""

import io
import re
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
import rdata

from kdecop_engine import InputError
from tests.app.test_reading import CLEAN, ROWS, TEXT, X, read
from tests.app.test_reading_limits import zipped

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
        ("температура воздуха,количество осадков", "cp1251"),
        ("Průtok,Srážky", "cp1250"),
        ("Sıcaklık,Yağış", "cp1254"),
        ("Değer,Fiyat", "cp1254"),
        ("Température,Débit à l'aval", "cp1252"),
        ("T °C,Q m³/s", "cp1252"),
        ("Price £,Cost £", "cp1252"),
    ],
)
def test_an_old_encoding_gives_its_numbers_at_once_and_its_names_when_chosen(header, encoding):
    content = f"{header}\n{ROWS}".encode(encoding)
    guessed, chosen = read(content), read(content, encoding=encoding)
    assert "is a guess" in guessed.notes[0]
    assert ",".join(chosen.frame) == header
    assert (list(guessed.frame) == list(chosen.frame)) == (encoding == "cp1252")
    np.testing.assert_array_equal(guessed.frame, np.loadtxt(ROWS.split(), delimiter=","))


def test_control_characters_reach_no_name_note_or_message():
    table = read("a\x07\x1b[2J title\nx\x01,y\x85\n" + ROWS * 9 + "\x1b[0m,2\n1,2\n")
    with pytest.raises(InputError) as refusal:
        table.check_column("\x02")
    assert list(table.frame) == ["x", "y"]
    assert not re.search("[\x00-\x1f\x7f-\x9f]", " ".join([*table.notes, str(refusal.value)]))
