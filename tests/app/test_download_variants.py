"""Other files of the kinds in test_downloads.py, and clean files that resemble them."""

import numpy as np
import pandas as pd
import pytest

from kdecop_app.preparation import Preparation, prepare
from kdecop_app.tables import join_tables, read_table
from kdecop_engine import InputError
from kdecop_engine.series.calendar import Calendar

VALUES = np.random.default_rng(3).integers(10, 900, (48, 2)) + 0.5
HOURS = pd.date_range("2020-01-20", periods=48, freq="7h")
MONTHS = pd.date_range("2001", periods=48, freq="MS")
YEARS = range(1971, 2019)


def rows(labels):
    return [f"{label};{a};{b}" for label, (a, b) in zip(labels, VALUES, strict=False)]


def read(*lines):
    return read_table("\n".join(lines).encode(), "file.csv")


def used(table):
    return table.frame[["a", "b"]].dropna().to_numpy()


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("Jahr;Monat;Tag;Stunde", "%Y;%m;%d;%H"),
        ("año;mes;día;hora", "%Y;%m;%d;%H"),
        ("jour;mois;annee;heure", "%d;%m;%Y;%H"),
        ("Datum;Stunde", "%d.%m.%Y;%H"),
        ("when", "%Y-%m-%d_%H"),
        ("when", "%Y-%m-%d-%H-%M"),
        ("when", "%d.%m.%Y %H.%M"),
        ("when", "%Y/%m/%d %Hh"),
        ("when", "%Y年%m月%d日 %H時"),
    ],
)
def test_hours_are_read_in_other_languages_and_forms(names, form):
    table = read(f"{names};a;b", *rows(HOURS.strftime(form)))
    assert list(table.dates(table.date_columns[0])) == list(HOURS)
    assert table.default_pair() == ("a", "b")


@pytest.mark.parametrize(
    ("names", "labels", "totals"),
    [
        ("Rok", YEARS[:12], ["MQ", "HQ", "NQ", "σ"]),
        ("Datum", MONTHS[:12].strftime("%d.%m.%Y"), ["MQ", "HQ", "NQ", "σ"]),
        ("年份", [f"{year}年" for year in YEARS], ["合计"]),
        ("Год", [f"{year} г." for year in YEARS], ["Итого"]),
        ("land;river;site;Jahr", [f"D;Elbe;X;{year}" for year in YEARS], ["D;Elbe;X;HQ"]),
    ],
)
def test_summaries_are_known_by_their_time_cell(names, labels, totals):
    table = read(f"{names};a;b", *rows(labels), *(f"{label};3.5;4.5" for label in totals))
    np.testing.assert_array_equal(used(table), VALUES[: len(labels)])


@pytest.mark.parametrize(
    ("names", "labels", "total"),
    [
        ("Year;Month", MONTHS.strftime("%Y;%m"), "2001;Annual"),
        ("year;period", MONTHS.strftime("%Y;M%m"), "2001;M13"),
        ("month", MONTHS.strftime("%Y-%m"), "2001"),
        ("site;year", [f"{site};{year}" for site in "ABCD" for year in YEARS[:12]], "A;Total"),
    ],
)
def test_a_total_among_the_rows_is_no_observation(names, labels, total):
    lines = rows(labels)
    table = read(f"{names};a;b", *lines[:12], f"{total};9000;8000", *lines[12:])
    np.testing.assert_array_equal(used(table), VALUES)


def test_a_last_row_may_sum_one_column_and_average_another():
    last = f"Jahr;{VALUES[:, 0].sum()};{VALUES[:, 1].mean():.2f}"
    table = read("site;a;b", *rows(f"S{i}" for i in range(48)), last)
    np.testing.assert_array_equal(used(table), VALUES)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y"])
def test_an_unknown_birthday_costs_no_row(form):
    born = [*np.random.default_rng(0).permutation(MONTHS.strftime(form))[:47], "unknown"]
    table = read("name;birth year;a;b", *rows(f"P{i};{day}" for i, day in enumerate(born)))
    np.testing.assert_array_equal(used(table), VALUES)


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("sample;400;450", "s{}"),
        ("depth;0.5;1.0", "{}.25"),
        ("region;2019 p;2020*", "R{}"),
        ("region;2018.0;2019.0", "R{}"),
    ],
)
def test_numbers_can_be_names(header, label):
    table = read(header, *rows(map(label.format, range(48))))
    assert (list(table.frame), len(table.frame)) == (header.split(";"), 48)


def test_a_short_first_table_is_still_the_first():
    table = read("Annual", "year;a;b", *rows(YEARS[:6]), "", "Winter", "year;a;b", *rows(YEARS))
    np.testing.assert_array_equal(used(table), VALUES[:6])
    assert dict(table.stacked)[2] == "2. Winter"


def test_a_raised_footnote_number_is_no_digit():
    lines = (line + mark for line, mark in zip(rows(YEARS), ["¹", "", "²⁾"] * 16, strict=True))
    np.testing.assert_array_equal(used(read("year;a;b", *lines)), VALUES)


@pytest.mark.parametrize("name", ["NO", "obs", "index", "quality score"])
def test_a_measurement_may_be_named_like_a_label(name):
    table = read(f"{name};b", *(f"{a:.0f};{b}" for a, b in VALUES))
    assert table.default_pair() == (name, "b")


def test_numbered_gauges_make_a_long_table():
    labels = (f"{day:%F};{gauge}" for day in MONTHS[:24] for gauge in (1013500, 1030500))
    table = read("date;gauge;a;b", *rows(labels))
    assert (table.spreadable, table.default_pair()) == (("gauge",), ("a", "b"))


def test_the_start_of_a_quarter_meets_its_end():
    starts = MONTHS[::3]
    ends = starts + pd.offsets.QuarterEnd()
    joined = join_tables(*(read("day;a;b", *rows(d.strftime("%F"))) for d in (starts, ends)))
    np.testing.assert_array_equal(joined.frame.iloc[:, 1:], np.tile(VALUES[:16], 2))


def test_files_that_overlap_are_not_told_to():
    weeks = (pd.date_range(first, periods=20, freq="7D") for first in ("2020-01-06", "2020-01-08"))
    with pytest.raises(InputError, match="same days"):
        join_tables(*(read("day;a;b", *rows(days.strftime("%F"))) for days in weeks))


def test_a_weekend_marked_by_a_word_costs_no_monday():
    days = pd.date_range("2024-01-01", periods=47)
    lines = (
        line if day.day_of_week < 5 else f"{day:%F};Closed;Closed"
        for day, line in zip(days, rows(days.strftime("%F")), strict=True)
    )
    returns = prepare(read("day;a;b", *lines), ["a", "b"], Preparation(transform="log_returns"))
    assert returns.rows_used == 34


def test_monthly_rows_before_daily_ones_are_uneven_steps():
    days = pd.date_range("2005", "2009")
    assert Calendar.of(MONTHS.append(days)).is_uneven
    assert not Calendar.of(days[days.year != 2006]).is_uneven


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5k", "2.5m", "3.5b"], [1500, 2.5e6, 3.5e9]),
        (["1.5K", "2.5MM", "3.5Bn"], [1500, 2.5e6, 3.5e9]),
        (["1.5k", "2.5M", "3.5G"], [1500, 2.5e6, 3.5e9]),
        (["1.5 million", "2.5 billion"], [1.5e6, 2.5e9]),
        (["1.5万", "2.5亿"], [15_000, 2.5e8]),
        (["850000", "1.2M", "910000", "700000"], [850_000, 1.2e6, 910_000, 700_000]),
        (["1.5K", "2.5M", "3.5M", "4.5E"], [1500, 2.5e6, 3.5e6, np.nan]),
        (["8.5", "1.2M", "9.1", "7.0"], [8.5, 1.2, 9.1, 7]),
        (["1.5 b", "2.5 b", "3.5"], [1.5, 2.5, 3.5]),
        (["1.5 b", "2.5 m", "3.5 s", "4.5 e"], [1.5, 2.5, 3.5, 4.5]),
        (["560:-", "1 490:-"], [560, 1490]),
        (["560,— Euro", "1.490,- Euro"], [560, 1490]),
    ],
)
def test_letters_are_told_apart_as_scales_flags_and_currencies(cells, values):
    table = read("year;a;b", *(f"{2000 + i};{cell};{i}.5" for i, cell in enumerate(cells * 6)))
    np.testing.assert_array_equal(table.frame["a"], values * 6)


def test_years_are_the_header_above_flagged_whole_numbers():
    table = read("geo;2019;2020", *(f"G{a};{a:.0f} e;{b:.0f} p" for a, b in VALUES))
    np.testing.assert_array_equal(table.frame[["2019", "2020"]], VALUES.round())


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        ("x", [f"{2001 + i / 12:.3f}" for i in range(48)]),
        ("date", MONTHS.strftime("%y%m%d")),
        ("Monat;Tag", HOURS.strftime("%m;%d")),
        ("Stationsnummer;Qualität", [f"{4400 + 7 * i};{i % 3}" for i in range(48)]),
    ],
)
def test_time_and_labels_are_not_the_default_pair(names, labels):
    assert read(f"{names};a;b", *rows(labels)).default_pair() == ("a", "b")


@pytest.mark.parametrize(
    "labels",
    [
        [f"{day.year}{day.quarter}" for day in MONTHS[::3]],
        MONTHS[::3].strftime("%F 00:00 Europe/Berlin"),
    ],
)
def test_quarters_in_digits_and_named_zones_are_dates(labels):
    assert list(read("x;a;b", *rows(labels)).dates("x")) == list(MONTHS[::3])
