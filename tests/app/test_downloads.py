"""Files as they are downloaded. Those in downloads/ have invented values and known results."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.preparation import Preparation, prepare
from kdecop_app.tables import ReadOptions, read_path, read_table
from kdecop_engine.series.calendar import Calendar
from tests.app.layouts import LAYOUTS, X, Y

FOLDER = Path(__file__).parent / "downloads"
RETURNS = {"transform": "log_returns"}
MAY = {"date_from": "2019-05-01", "date_to": "2019-05-31"}


@pytest.mark.parametrize(
    ("file", "pair", "rows", "tau", "choices"),
    [
        ("whole_euros.csv", ("Fläche", "Miete"), 80, 0.837, {}),
        ("totals_below.csv", ("Scheitel", "Fülle"), 40, 0.579, {}),
        ("totals_below.xlsx", ("Scheitel", "Fülle"), 40, 0.579, {}),
        ("years_header_sparse_top.csv", ("1990", "2009"), 38, 0.627, {}),
        ("years_header_flags.xlsx", ("1990", "1997"), 30, 0.8115, {}),
        ("stacked_same_header.csv", ("Mills", "Ports"), 120, 0.004, {}),
        ("buoy_codes.txt", ("WVHT", "DPD"), 60, -0.165, {}),
        ("buoy_mm.txt", ("WVHT", "DPD"), 60, -0.165, {}),
        ("volume_suffixes.csv", ("Vol.", "Change %"), 150, 0.246, {}),
        ("flagged_values.tsv", ("1990", "1995"), 37, 0.826, {}),
        ("legend_with_commas.txt", ("W", "P"), 240, -0.286, {}),
        ("station_marks.txt", ("tmax", "sun"), 108, 0.439, {}),
        ("sections_no_header.AM", ("Column 2", "Column 3"), 30, 0.816, {}),
        ("two_headers_by_field.csv", ("Close AAA", "Close BBB"), 120, -0.192, {}),
        ("yyyymm_first.csv", ("Mills", "Ports"), 120, 0.004, {}),
        ("date_dash_hour.csv", ("height", "period"), 500, 0.406, {}),
        ("german_months.csv", ("SAP", "Allianz"), 158, 0.366, RETURNS),
        ("empty_weekends.csv", ("SAP", "Allianz"), 99, 0.407, RETURNS),
        ("berlin_offset.csv", ("SAP", "Allianz"), 99, 0.407, RETURNS),
        ("year_first_dates.csv", ("Pond temp", "Air temp"), 124, 0.459, MAY),
        ("decimal_hours.txt", ("Tair", "rH"), 287, -0.387, {"transform": "changes"}),
        ("koruna.csv", ("Umsatz", "Kosten"), 60, 0.641, {}),
        ("detection_limits.csv", ("lead", "zinc"), 120, 0.502, {}),
        ("table.dta", ("a", "b"), 60, 0.355, {}),
        ("table_with_notes.zip", ("a", "b"), 60, 0.355, {}),
    ],
)
def test_each_file_gives_its_known_tau(file, pair, rows, tau, choices):
    frame = prepare(read_path(FOLDER / file), pair, Preparation(**choices)).frame.dropna()
    assert (len(frame), kendalltau(*frame.to_numpy().T)[0]) == (rows, pytest.approx(tau, abs=5e-4))


@pytest.mark.parametrize(
    ("file", "pair", "first"),
    [
        ("buoy_codes.txt", ("WDIR", "WSPD"), "2021-03-01 00:00"),
        ("buoy_mm.txt", ("WDIR", "WSPD"), "2021-03-03 11:50"),
        ("legend_with_commas.txt", ("W", "P"), "2020-01-01 01:00"),
        ("station_marks.txt", ("tmax", "tmin"), "2011-01"),
        ("yyyymm_first.csv", ("Mills", "Ports"), "2001-01"),
        ("date_dash_hour.csv", ("height", "period"), "2020-01-01"),
        ("berlin_offset.csv", ("SAP", "Allianz"), "2018-01-02"),
    ],
)
def test_time_is_a_date_and_never_the_default_pair(file, pair, first):
    table = read_path(FOLDER / file)
    assert table.default_pair() == pair
    assert table.dates(table.date_columns[0])[0] == pd.Timestamp(first)


def test_dated_annual_peaks_with_gaps_come_once_a_year():
    assert Calendar.of(read_path(FOLDER / "annual_peaks_gap.csv").dates("date")).rate.value == 1


def test_a_long_table_names_the_option_that_pairs_its_series(run):
    assert "--spread-by ticker" in run("fit", FOLDER / "long_prices.csv")[0]
    arguments = "--spread-by", "Ticker", "--transform", "none", "--method", "T", "--json"
    document = json.loads(run("fit", FOLDER / "long_prices.csv", *arguments)[1])
    assert (document["x"], document["y"], document["n"]) == ("AAA", "BBB", 120)
    assert document["sample_tau"] == pytest.approx(-0.192, abs=5e-4)


def test_each_stacked_table_can_be_chosen():
    tables = [read_path(FOLDER / "stacked_same_header.csv", ReadOptions(table=n)) for n in range(4)]
    assert [len(table.frame) for table in tables] == [250, 120, 10, 120]
    assert [table.frame["Mills"][0] for table in tables] == [-3.05, -3.05, -6.33, 87]
    assert dict(tables[1].stacked)[3] == "3. Count of firms"


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_values_and_dates(name):
    text, pair, dates, is_default = LAYOUTS[name]
    table = read_table(text.encode(), name)
    assert (table.default_pair() == pair) is is_default, table.default_pair()
    prepared = prepare(table, pair)
    np.testing.assert_array_equal(prepared.frame, np.c_[X, Y])
    assert (prepared.dates is None) if dates is None else list(prepared.dates) == list(dates)
    assert all("tables, one under another" in text for text in prepared.reading_warnings)
    again = read_table(table.content, name, table.options)
    assert (again.digest, again.notes) == (table.digest, table.notes)
    pd.testing.assert_frame_equal(again.frame, table.frame)
