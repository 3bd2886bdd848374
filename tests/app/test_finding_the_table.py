"""Files with several tables, and tables whose header or last row could be mistaken."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau

from kdecop_app.tables import ReadOptions, read_path, read_table
from kdecop_engine import InputError
from tests.app.test_downloads import FOLDER
from tests.app.test_reading import workbook

VALUES = np.random.default_rng(5).uniform(10, 900, (60, 4)).round(1)
DAYS = pd.date_range("2021-01-01", periods=80).strftime("%Y-%m-%d")


def as_text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def as_padded_text(rows):
    return as_text([*row, *[""] * (max(map(len, rows)) - len(row))] for row in rows)


def as_sheet(rows):
    return workbook({"S": rows}, "xls")


def read(rows, write=as_text, **options):
    table = read_table(write(rows), "file", ReadOptions(**options))
    again = read_table(table.content, table.name, table.options)
    assert (again.digest, again.notes) == (table.digest, table.notes)
    return table


def table_of(names, *columns):
    return [
        names.split(),
        *map(list, zip(*(np.asarray(c).tolist() for c in columns), strict=False)),
    ]


def side_by_side(left, right):
    rows = range(max(len(left), len(right)))
    cells = [[t[i] if i < len(t) else [""] * len(t[0]) for i in rows] for t in (left, right)]
    return [[*a, "", *b] for a, b in zip(*cells, strict=True)]


@pytest.mark.parametrize(
    ("file", "pair", "rows", "tau"),
    [
        ("last_month_in_german.csv", ["Umsatz", "Kosten"], 60, 0.641),
        ("one_row_site_table.csv", ["Wind", "Temp"], 120, 0.3275),
        ("lookup_table_above.csv", ["T", "RH"], 150, -0.440),
        ("weather_code_column.csv", ["tmax (°C)", "tmin (°C)"], 200, 0.372),
    ],
)
def test_each_file_gives_its_known_tau(file, pair, rows, tau):
    values = read_path(FOLDER / file).frame[pair].to_numpy()
    assert (len(values), kendalltau(*values.T)[0]) == (rows, pytest.approx(tau, abs=5e-4))


SMALL = {
    "narrow": ("code weight", range(1, 30), VALUES[:, 3]),
    "as wide": ("site lat lon", [f"S{i}" for i in range(30)], *VALUES.T[2:]),
    "all numbers": ("id lat lon", range(101, 130), *VALUES.T[2:]),
    "wide": ("site kind owner lat lon", *[[f"S{i}" for i in range(30)]] * 3, *VALUES.T[2:]),
}
LARGE = {
    "dated": table_of("when a b", DAYS, *VALUES.T[:2]),
    "labelled": table_of(
        "name group a b", [f"N{i}" for i in range(60)], ["p", "q"] * 30, *VALUES.T[:2]
    ),
}


@pytest.mark.parametrize("write", [as_text, as_padded_text, as_sheet])
@pytest.mark.parametrize("large", LARGE)
@pytest.mark.parametrize("small", SMALL)
def test_the_largest_table_is_read_under_its_own_names(small, large, write):
    for size, gap in [(1, []), (4, []), (14, []), (1, [[]]), (14, [[], ["Data"]])]:
        rows = [*table_of(*SMALL[small])[: size + 1], *gap, *LARGE[large]]
        frame = read(rows, write).frame
        assert list(frame) == LARGE[large][0], (size, gap)
        np.testing.assert_array_equal(frame[["a", "b"]], VALUES[:, :2])


def test_the_smaller_table_can_be_chosen():
    rows = [*table_of(*SMALL["narrow"])[:15], *LARGE["dated"]]
    np.testing.assert_array_equal(read(rows, table=1).frame["weight"], VALUES[:14, 3])
    with pytest.raises(InputError, match="no table 3"):
        read(rows, table=3)


def test_a_long_legend_is_not_the_table():
    legend = table_of("code meaning", range(70), [f"kind {i} of weather" for i in range(70)])
    assert read([*LARGE["dated"], [], *legend]).default_pair() == ("a", "b")


@pytest.mark.parametrize("names", ["2019 2020", "2020 2019 2018", "1990 2000 2010 2015"])
def test_years_are_a_header_above_values_near_2000(names):
    values = np.random.default_rng(0).integers(1900, 2100, (len(names.split()), 30))
    table = read(table_of(f"region {names}", [f"R{i}" for i in range(30)], *values))
    np.testing.assert_array_equal(table.frame[names.split()], values.T)
    np.testing.assert_array_equal(read(table_of(names, *values)).frame[names.split()], values.T)


@pytest.mark.parametrize("last", ["6+", "7"])
def test_labels_that_turn_into_numbers_far_down_cost_no_row(last):
    classes = np.repeat(["0-1", "2-3", "4-5", last], [40, 40, 20, 20])
    rows = table_of("side strength share", ["N", "S"] * 60, classes, VALUES[:, :2].ravel())
    assert read(rows).frame["strength"].tolist() == classes.tolist()


def test_rows_of_years_are_data():
    first = np.random.default_rng(0).integers(1950, 2020, 30)
    rows = table_of("from to", first, first + 1)
    assert [len(read(rows).frame), len(read(rows[1:]).frame)] == [30, 30]


@pytest.mark.parametrize("write", [as_text, as_sheet])
@pytest.mark.parametrize("names", ["date b", "day b"])
@pytest.mark.parametrize("rows", [slice(5, 60), slice(5, 55), slice(None, 4, -1)])
def test_series_side_by_side_are_joined_on_their_dates(rows, names, write):
    left = table_of("date a", DAYS[:55], VALUES[:, 0])
    right = table_of(names, DAYS[:60][rows], VALUES[rows, 1])
    frame = read(side_by_side(left, right), write).frame
    np.testing.assert_array_equal(frame[["a", "b"]], VALUES[5:55, :2])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d %b %Y"])
def test_series_that_touch_are_joined_whatever_their_form_of_date_and_a_repeat(form):
    order = [*range(5, 30), *range(29, 59)]
    left = table_of("date a", DAYS[:55], VALUES[:, 0])
    right = table_of("date b", pd.to_datetime(DAYS[order]).strftime(form), VALUES[order, 1])
    frame = read([a + b for a, b in zip(left, right, strict=True)]).frame
    np.testing.assert_array_equal(frame[["a", "b"]], VALUES[5:55, :2])


def test_lists_side_by_side_are_joined_on_their_labels():
    names, order = np.array([f"land {i}" for i in range(60)]), np.argsort(VALUES[:, 1])
    left, right = (
        table_of("land a", names, VALUES[:, 0]),
        table_of("land b", names[order], VALUES[order, 1]),
    )
    np.testing.assert_array_equal(read(side_by_side(left, right)).frame[["a", "b"]], VALUES[:, :2])


@pytest.mark.parametrize(("names", "size"), [("a b", 60), ("c d", 25)])
def test_tables_side_by_side_are_a_choice(names, size):
    rows = side_by_side(table_of("a b", *VALUES.T[:2]), table_of(names, *VALUES[:size, 2:].T))
    np.testing.assert_array_equal(read(rows).frame, VALUES[:, :2])
    assert "side by side" in read(rows).warnings(("a", "b"))[0]
    np.testing.assert_array_equal(read(rows, table=2).frame[names.split()], VALUES[:size, 2:])
    np.testing.assert_array_equal(read(rows, table=3).frame[:size], VALUES[:size])


@pytest.mark.parametrize(
    "right",
    [
        table_of("b c", *VALUES[:58, 1:3].T),
        table_of("b", VALUES[:30, 1]),
        table_of("date b", DAYS, VALUES[:, 1]),
        table_of("site b", ["north", "south"] * 30, VALUES[:, 1]),
        table_of("shipped b", DAYS[7::7].repeat(7), VALUES[:, 1]),
    ],
)
def test_an_empty_column_within_one_table_is_harmless(right):
    table = read(side_by_side(table_of("date a", DAYS, VALUES[:, 0]), right))
    assert (len(table.frame), table.stacked) == (60, ())
    np.testing.assert_array_equal(table.frame[["a", "b"]][:30], VALUES[:30, :2])


@pytest.mark.parametrize("write", [as_text, as_sheet])
@pytest.mark.parametrize("title", [[], [["Our survey"]], [["Survey", 2024], []]])
@pytest.mark.parametrize(
    ("name", "ids"),
    [
        (None, None),
        ("No", range(1981, 2021)),
        ("", range(1, 41)),
        ("", [f"R{i}" for i in range(40)]),
    ],
)
def test_a_table_of_words_keeps_its_header_and_rows(name, ids, title, write):
    answers = np.random.default_rng(0).choice(["Poor", "Average", "Good"], (3, 40))
    answers[1:, [0, -1]] = ""
    rows = table_of("Food Room Staff", *answers)
    if ids:
        rows = [[first, *row] for first, row in zip([name, *ids], rows, strict=True)]
    frame = read([*title, *rows, [], ["Source: our guests"]], write).frame
    assert (list(frame)[-3:], len(frame)) == (["Food", "Room", "Staff"], 40)
