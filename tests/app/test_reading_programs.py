"""Files of R, Stata, SPSS and SAS read as their own programs show them. R wrote `r_files`."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest
from scipy.stats import kendalltau

from kdecop_app.tables import ReadOptions, read_path, read_table, table_from_frame
from kdecop_engine import InputError

R_FILES, DOWNLOADS = Path(__file__).with_name("r_files"), Path(__file__).with_name("downloads")
A, B = [1.5, -2.25, 4, 0.5], [7, 3.5, 9, 1.25]
DAYS = "2020-01-01 2020-03-30 2020-07-01 2020-12-31"
SCALE = ["low", "mid", "high"]


def dates(text):
    return [pd.Timestamp(day) for day in text.split()]


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


def written(tmp_path, kind, frame, **about):
    getattr(pyreadstat, f"write_{kind}")(frame, str(path := tmp_path / "data"), **about)
    return path.read_bytes()


def parquet(table, **options):
    pyarrow.parquet.write_table(table, file := io.BytesIO(), **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "first_day"),
    [
        ("big_integers.rds", None),
        ("workspace.RData", None),
        ("two_series.rds", "2000-01-01"),
        ("local_midnight.rds", "2020-01-01"),
        ("dated_matrix.rds", "2020-01-01"),
        ("formatted_dates.dta", "2020-01-01"),
    ],
)
def test_a_download_gives_its_pair_and_its_dates(name, first_day):
    table = read_path(DOWNLOADS / name)
    assert table.default_pair() == ("a", "b") and len(table.frame) == 60
    assert kendalltau(table.frame["a"], table.frame["b"])[0] == pytest.approx(0.412, abs=5e-4)
    assert [table.dates(n)[0] for n in table.date_columns] == dates(first_day or "")


@pytest.mark.parametrize("name", ["cut_short.xpt", "bad_text.parquet"])
def test_a_broken_download_is_refused(name):
    with pytest.raises(InputError, match=r"damaged.*incomplete"):
        read_path(DOWNLOADS / name)


R_COLUMNS = {
    "big": [-5e9, None, 0, 7],
    "count": [4, None, -1, 2],
    "real": [4, None, -1, 2],
    "sequence": [11, 12, 13, 14],
    "sorted": sorted(B),
    "spelled": [5, 2, 9, 4],
    "day": dates(DAYS),
    "stay": B,
    "tokyo": [day + pd.Timedelta("08:30:00") for day in dates(DAYS)],
    "month": dates("2020-01 2020-03 2020-07 2020-12"),
    "site": ["é", "b", None, "b"],
    "word": ["x", None, "Köln", "x"],
    "digits": [30, 10, 30, 20],
    "flag": ["True", None, "False", "True"],
    "grade": ["high", "low", None, "mid"],
    "rank": ["10", "2", "2", "1"],
    "coded": ["high", "low", None, "mid"],
    "partly": [3, 1, 5, 2],
}


def test_each_class_of_column_has_the_values_that_r_prints():
    frame = read_path(R_FILES / "kinds.rds").frame
    pd.testing.assert_frame_equal(read_path(R_FILES / "kinds_ascii.rds").frame, frame.iloc[:, 1:18])
    assert {column: cells(frame[column]) for column in R_COLUMNS} == R_COLUMNS
    ordered = {
        n: list(c.cat.categories) for n, c in frame.items() if getattr(c.dtype, "ordered", 0)
    }
    assert ordered["grade"] == ordered["coded"] == SCALE
    assert ordered["rank"] == ["1", "2", "10"] and "site" not in ordered


def test_matrices_in_a_data_frame_become_columns_and_lists_are_named_in_a_note():
    table = read_path(R_FILES / "kinds.rds")
    assert table.frame.iloc[:, len(R_COLUMNS) :].to_dict("list") == {
        "z": [3, 1.25, 4, 0.125],
        "m.a": A,
        "m.b": B,
        "inner": A,
        "series": B,
    }
    assert "'items', 'bytes'" in table.notes[0]


YEARS = {"Year": [1990, 1991, 1992, 1993]}
UNDATED, DAILY = {}, {"Date": dates(DAYS)}
QUARTERS = {"Date": dates("1999-07 1999-10 2000-01 2000-04")}
R_TABLES = {
    **dict.fromkeys(["tibble", "data.table", "matrix", "subset", "undated"], UNDATED),
    **dict.fromkeys(["annual", "zoo_years", "named_years", "matrix_years"], YEARS),
    **dict.fromkeys(["xts", "zoo", "xts_tokyo", "named_days"], DAILY),
    **dict.fromkeys(["quarterly", "zoo_quarters"], QUARTERS),
    "monthly": {"Date": dates("1999-11 1999-12 2000-01 2000-02")},
    "daily": {"Date": dates("2001-12-30 2001-12-31 2002-01-01 2002-01-02")},
    "named_words": {"Row name": list("wxyz")},
}


@pytest.mark.parametrize("name", R_TABLES)
def test_each_class_of_table_keeps_its_time_or_its_row_names(name):
    table = read_path(R_FILES / "tables.rds", ReadOptions(sheet=name))
    assert table.frame.to_dict("list") == {**R_TABLES[name], "a": A, "b": B}
    assert table.date_columns == tuple(set(R_TABLES[name]) - {"Row name"})


def test_a_single_series_and_a_table_of_two_rows_are_tables():
    one, two = (read_path(R_FILES / "tables.rds", ReadOptions(sheet=n)) for n in ("single", "two"))
    assert one.frame.to_numpy().T.tolist() == [YEARS["Year"], A]
    assert two.frame.to_dict("list") == {"a": A[:2], "b": B[:2]}


def test_midnights_without_a_zone_keep_their_day_and_other_times_are_not_moved():
    table = read_path(R_FILES / "no_zone.rds")
    for name, column in table.frame.items():
        is_midnight = name not in ("noon", "london_noon", "close")
        assert (column if is_midnight else column.dt.floor("D")).tolist() == dates(DAYS)
    assert table.frame["close"].dt.hour.tolist() == [21, 20, 20, 21]
    assert any("'close'" in note and "UTC" in note for note in table.notes)


def test_functions_models_and_environments_do_not_sink_a_workspace():
    table = read_path(R_FILES / "workspace.RData")
    assert table.frame.to_dict("list") == {"a": A, "b": B}


_STATA_DAYS = ["%td", "%tdDD/NN/CCYY", "%-tdMon_dd,_CCYY", "%d", "%dD_m_Y"]
_SAS_DAYS = ["DATE9.", "MONYY7.", "YYQ6.", "YYMMN6.", "WORDDATE18.", "YEAR4.", "E8601DA10."]
_SPSS_DAYS = ["DATE11", "ADATE10", "MOYR8", "QYR8", "WKYR10", "DATETIME20"]
FORMATS = [
    *(("dta", form, 21_915, "2020-01-01") for form in _STATA_DAYS),
    ("dta", "%tcDDmonCCYY_HH:MM", 1_893_492_000_000, "2020-01-01 10:00"),
    ("dta", "%tw", 3171, "2020-12-23"),
    ("dta", "%tmCCYY-NN", -1, "1959-12-01"),
    ("dta", "%tq", 241, "2020-04-01"),
    ("dta", "%th", 121, "2020-07-01"),
    ("dta", "%ty", 2020, "2020-01-01"),
    ("dta", "%tcHH:MM", 5_400_000, 1.5),
    ("dta", "%tg", 12, 12),
    ("dta", "%9.0g", 12, 12),
    *(("xport", form, 21_915, "2020-01-01") for form in _SAS_DAYS),
    *(("xport", f, 1_893_456_000, "2020-01-01") for f in ("DATETIME20.", "DTDATE9.", "DTMONYY7.")),
    ("xport", "TIME8.", 91_800, 25.5),
    *(("xport", form, 12, 12) for form in ("DOLLAR8.2", "YEARS.", "MONTHFMT.")),
    *(("sav", form, 13_797_216_000, "2020-01-01") for form in _SPSS_DAYS),
    ("sav", "DTIME12", 91_800, 25.5),
    *(("sav", form, 3, 3) for form in ("WKDAY9", "MONTH9")),
]


@pytest.mark.parametrize(("kind", "form", "stored", "shown"), FORMATS)
def test_a_display_format_says_which_time_a_number_is(kind, form, stored, shown, tmp_path):
    frame = pd.DataFrame({"t": [stored, np.nan, stored, stored], "a": A})
    table = read_table(written(tmp_path, kind, frame, variable_format={"t": form}), "data")
    shown = pd.Timestamp(shown) if isinstance(shown, str) else shown
    assert cells(table.frame["t"]) == [shown, None, shown, shown]


def test_a_time_of_day_joins_its_date(tmp_path):
    frame = pd.DataFrame({"date": [21_915.0] * 2 + [21_916.0] * 2, "time": [0, 45e3] * 2, "a": A})
    content = written(
        tmp_path, "xport", frame, variable_format={"date": "DATE9.", "time": "TIME8."}
    )
    expected = dates("2020-01-01 2020-01-01T12:30 2020-01-02 2020-01-02T12:30")
    assert read_table(content, "data").frame.iloc[:, 0].tolist() == expected


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_a_column_with_a_label_for_each_value_is_ordered_by_its_values(kind, tmp_path):
    labels = {
        "all": {3: "high", 1: "low", 2: "mid"},
        "some": {1: "low", 3: "high"},
        "respelled": {1: "1", 2: "2.0", 3: "03"},
        "shared": {1: "low", 2: "low", 3: "high"},
    }
    frame = pd.DataFrame(dict.fromkeys(labels, (3, 1, np.nan, 2)))
    read = read_table(written(tmp_path, kind, frame, variable_value_labels=labels), "data").frame
    assert cells(read["all"]) == ["high", "low", None, "mid"]
    assert read["all"].cat.ordered and list(read["all"].cat.categories) == SCALE
    pd.testing.assert_frame_equal(read.iloc[:, 1:], frame.iloc[:, 1:])


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_labelled_codes_for_no_answer_are_missing(kind, tmp_path):
    scale = dict(enumerate(["sehr schlecht", "schlecht", "mittel", "gut", "sehr gut"], 1))
    labels = {
        "ends": {1: "Very bad", 5: "Very good", 8: "Don't know", 9: "Refused"},
        "german": scale | {8: "weiß nicht", 9: "keine Angabe"},
    }
    frame = pd.DataFrame(dict.fromkeys(labels, [1.0, 2, 3, 4, 5, 8, 9] * 3))
    table = read_table(written(tmp_path, kind, frame, variable_value_labels=labels), "data")
    np.testing.assert_array_equal(table.frame["ends"], [1, 2, 3, 4, 5, np.nan, np.nan] * 3)
    assert cells(table.frame["german"]) == [*scale.values(), None, None] * 3
    assert "6 cells" in table.warnings(("ends",))[0] and "keine Angabe" in " ".join(table.notes)


def test_nominal_labels_have_no_order_beside_ordinal_ones(tmp_path):
    labels = {name: {1: "a", 2: "b", 3: "c"} for name in ("region", "q1", "q2")}
    frame = pd.DataFrame(np.random.default_rng(0).integers(1, 4, (30, 3)), columns=list(labels))
    measures = {"region": "nominal", "q1": "ordinal", "q2": "ordinal"}
    content = written(
        tmp_path, "sav", frame, variable_value_labels=labels, variable_measure=measures
    )
    assert read_table(content, "data").default_pair() == ("q1", "q2")


def test_a_code_is_known_in_four_bytes():
    values = np.r_[np.random.default_rng(0).normal(size=30), -999.9, 9999.9].astype(np.float32)
    frame = read_table(pd.DataFrame({"a": values}).to_parquet(), "data").frame
    np.testing.assert_array_equal(frame["a"], [*values[:30], np.nan, np.nan])


def test_ordered_categories_of_a_frame_or_a_parquet_file_keep_their_order():
    grade = pd.Categorical(["high", "low", None, "mid"], SCALE, ordered=True)
    frame = pd.DataFrame({"grade": grade, "plain": grade.as_unordered(), "a": A})
    for table in (table_from_frame(frame, "data"), read_table(frame.to_parquet(), "data")):
        assert cells(table.frame["grade"]) == cells(table.frame["plain"]) == cells(grade)
        assert table.frame["grade"].cat.ordered and not getattr(
            table.frame["plain"].dtype, "ordered", 0
        )
        assert list(table.frame["grade"].cat.categories) == SCALE


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_is_read_in_any_encoding_and_beside_lists(encoding):
    words = ["x", None, "y", "x"]
    table = pa.table({"word": words, "a": A, "items": [["p"], [], None, ["q", "r"]]})
    options = {"use_dictionary": False, "column_encoding": {"word": encoding}, "row_group_size": 2}
    frame = read_table(parquet(table, **options), "data").frame
    assert (cells(frame["word"]), cells(frame["a"])) == (words, A)


def test_a_word_among_repeated_dates_is_no_date():
    days = [f"2020-01-{day:02}" for day in range(1, 11) for _ in "ab"]
    frame = pd.DataFrame({"date": [*days[:9], "Total", *days[9:]], "a": np.sqrt(np.arange(21))})
    read = table_from_frame(frame, "data").frame
    assert read["date"].dropna().tolist() == dates(" ".join(days))


@pytest.mark.parametrize("version", [117, 118])
def test_long_strings_of_stata_stay_in_their_rows(version):
    frame = pd.DataFrame({"a": A, "note": ["x" * 3000, "", "y", "x" * 3000], "b": B})
    frame.to_stata(file := io.BytesIO(), version=version, write_index=False)
    read = read_table(file.getvalue(), "data").frame
    assert list(read) == list(frame) and cells(read["b"]) == B
    assert cells(read["note"]) == ["x" * 3000, None, "y", "x" * 3000]


@pytest.mark.parametrize(
    ("kind", "about"),
    [
        ("dta", {"variable_value_labels": {"k": {1: "one"}}}),
        ("dta", {"version": 10}),
        ("sav", {}),
        ("sav", {"row_compress": True}),
        ("sav", {"compress": True}),
        ("xport", {"file_format_version": 8}),
        ("xport", {"file_format_version": 5}),
        ("parquet", {}),
        ("rds", {}),
    ],
)
def test_a_file_that_is_cut_short_is_refused(kind, about, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).random((30, 7)), columns=list("abcdefk"))
    if kind == "rds":
        content = gzip.decompress((R_FILES / "kinds.rds").read_bytes())
    else:
        content = (
            frame.to_parquet() if kind == "parquet" else written(tmp_path, kind, frame, **about)
        )
    read_table(content, "whole")
    for lost in (9, 20, 56, 80, 160, 333, 800):
        with pytest.raises(InputError, match="incomplete"):
            read_table(content[:-lost], "cut")


def test_a_second_table_of_a_sas_file_is_not_read_as_rows_of_the_first(tmp_path):
    content = written(tmp_path, "xport", pd.DataFrame({"a": A, "b": B}), file_format_version=5)
    with pytest.raises(InputError, match="several tables"):
        read_table(content + content[240:], "data")


def test_bytes_gaps_and_decimals_of_a_parquet_file_are_read():
    columns = {
        "bytes": [b"\xff", None, b"ok", b"ok"],
        "gaps": pa.nulls(4, pa.string()),
        "price": pa.array(A).cast(pa.decimal128(5, 2)),
    }
    frame = read_table(parquet(pa.table(columns), row_group_size=3), "data").frame
    assert [cells(frame[name]) for name in frame] == [["\ufffd", None, "ok", "ok"], [None] * 4, A]
