"""Returns from a file that starts with the newest row are right, or come with a warning."""

import numpy as np
import pandas as pd
import pytest

from kdecop_app.preparation import Preparation, prepare
from kdecop_app.tables import ReadOptions, read_table

DAYS = pd.bdate_range("2019-03-04", periods=150, unit="s")
RETURNS = np.random.default_rng(0).normal(0, 0.02, (len(DAYS), 2))
PRICES = pd.DataFrame(100 * np.exp(RETURNS.cumsum(axis=0)), columns=["x", "y"])


def table_of(frame):
    return read_table(frame.to_csv(index=False).encode(), "prices.csv")


def returns(frame, **steps):
    return prepare(table_of(frame), ("x", "y"), Preparation(transform="log_returns", **steps))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        *(
            ("Date", DAYS.strftime(form))
            for form in (
                "%d%b%Y",
                "%Y年%m月%d日",
                "%d. %m. %Y",
                "%F %T UTC",
                "%F %R EST",
                "%Y%m%d%H",
            )
        ),
        ("TradeDate", DAYS.strftime("%Y%m%d")),
        ("timestamp", DAYS.asi8),
        ("open_time", DAYS.asi8 * 1000),
    ],
)
def test_dates_in_less_usual_forms_set_the_order(name, cells):
    prepared = returns(PRICES.assign(**{name: cells})[::-1])
    assert prepared.dates.tolist() == DAYS[1:].tolist()
    np.testing.assert_allclose(prepared.frame, RETURNS[1:])
    assert prepared.warnings == ()


def test_long_durations_are_not_unix_times():
    nanoseconds = np.random.default_rng(0).integers(10**9, 2 * 10**9, len(DAYS))
    assert table_of(PRICES.assign(time=nanoseconds)).date_columns == ()


def test_the_offer_of_returns_says_which_order_it_assumes():
    assert "first row is taken as the oldest" in prepare(table_of(PRICES), "xy").series_warning


@pytest.mark.parametrize("clock", [DAYS.strftime("%Y-%j"), DAYS.day_of_year / 366 + 2019])
def test_an_unread_clock_puts_the_order_in_doubt_until_it_is_given(clock):
    frame = PRICES.assign(when=clock)[::-1]
    assert "'when' may tell the time" in returns(frame).warnings[0]
    told = returns(frame, row_order="newest_first")
    np.testing.assert_allclose(told.frame, RETURNS[1:])
    assert told.warnings == ()


def test_dates_that_scramble_the_file_are_doubted():
    days = pd.bdate_range("2019-10-01", periods=len(DAYS)).strftime("%y-%m-%d")
    content = PRICES.assign(day=days).to_csv(index=False).encode()
    for year_first in (None, False):
        table = read_table(content, "prices.csv", ReadOptions(year_first=year_first))
        warnings = prepare(table, list(PRICES), Preparation(transform="log_returns")).warnings
        assert any("were misread" in text for text in warnings) == (year_first is False)


def test_one_of_several_interleaved_series_is_not_scrambled():
    both = pd.concat(PRICES.assign(day=DAYS, kind=kind) for kind in "ab").sort_values("day")
    assert returns(both, category_column="kind", categories=("a",)).warnings == ()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("power", [-600, 600])
def test_the_filters_do_not_depend_on_the_scale(power):
    steps = Preparation(ar_filter=True, garch_filter=True)
    plain = pd.DataFrame(RETURNS, columns=["x", "y"])
    expected, found = (prepare(table_of(f), "xy", steps).frame for f in (plain, plain * 2.0**power))
    pd.testing.assert_frame_equal(found, expected)
