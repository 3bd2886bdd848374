"""Which transform suits a column, what the transforms leave, and what the seasons do to a link."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kendalltau, theilslopes

from benchmarks import defaults as trials
from benchmarks.harness import rates
from kdecop_engine import InputError, plain_reading, screen_splits, seasons_of
from kdecop_engine.series.filters import transformed, trend_slope
from kdecop_engine.series.memory import serial_problem, suited_transform

DAYS = pd.Series(pd.date_range("2000", periods=3650))
YEARS = pd.Series(pd.date_range("1950", periods=70, freq="YS"))


def wave(dates):
    return np.sin(2 * np.pi * dates.dt.day_of_year.to_numpy() / 365.25)


def anomalies(values, dates):
    return transformed("x", values, "anomalies", np.zeros(len(values), dtype=bool), dates)


@pytest.mark.parametrize(
    "case",
    [
        "Hourly waves, 3 months",
        "Daily, persistence 0.98, 1,000 rows",
        "Yearly, persistence 0.9, 30 rows",
        "Independent yearly maxima, 100 rows",
        "An economy's yearly output, 60 rows",
        "Sorted, without dates",
        "Three large groups, one after another in time",
    ],
)
def test_a_table_without_prices_trends_or_seasons_is_left_alone(case):
    assert rates(partial(trials.is_touched, case), 10)["touched"] <= 0.1


@pytest.mark.parametrize(
    "case",
    [
        "Stocks, 60 weekdays",
        "Crypto named BTC, 90 days",
        "Maxima that rise by 2 SD in 70 years",
        "Daily temperatures, 2 years",
    ],
)
def test_prices_trends_and_seasons_are_found(case):
    assert rates(partial(trials.is_found, case), 10)["both"] >= 0.8


@pytest.mark.parametrize("name", ["Volume USD", "10y_yield", "interest rate", "RiverLevel"])
def test_a_name_can_say_that_a_walk_is_no_price(name):
    walk, dates = trials.price(0.01)(500, np.random.default_rng(0)), trials.dates_of(500, "B")
    assert suited_transform("exchange rate", walk, dates) == "log_returns"
    assert suited_transform(name, walk, dates) == "changes"


def test_the_trend_is_theil_and_sens_and_leaves_the_level_of_the_last_year_with_a_value():
    values = 0.1 * np.arange(70) + np.random.default_rng(0).gumbel(size=70)
    values[[3, 68, 69]], years = np.nan, np.arange(70)
    slope = theilslopes(values[known := ~np.isnan(values)], years[known]).slope
    assert trend_slope(values, YEARS) == pytest.approx(slope, rel=1e-3)
    flat = transformed("x", values, "detrended", ~known, YEARS)
    assert flat == pytest.approx(values + slope * (67 - years), abs=0.01, nan_ok=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "dates",
    [
        trials.dates_of(600, "MS"),
        trials.dates_of(400, "QS"),
        DAYS[DAYS.dt.month.isin([11, 12, 1, 2])],
        DAYS.sample(700, random_state=0).sort_values(),
        trials.dates_of(3000, "6h"),
    ],
    ids=["months", "quarters", "winters", "uneven", "hours"],
)
def test_anomalies_recover_what_a_seasonal_mean_and_spread_hide(dates):
    cycle = wave(dates) + np.sin(2 * np.pi * dates.dt.hour.to_numpy() / 24) / 2
    truth = np.random.default_rng(0).normal(size=len(dates))
    found = anomalies(np.r_[np.nan, (8 * cycle + np.exp(0.8 * cycle) * truth)[1:]], dates)
    assert np.isnan(found[0])
    assert np.corrcoef(found[1:], truth[1:])[0, 1] > 0.96
    assert abs(kendalltau(np.abs(found[1:]), cycle[1:]).statistic) < 0.06


def test_dry_days_stay_tied_and_lowest_but_rounding_keeps_no_season():
    rng, cycle = np.random.default_rng(0), wave(DAYS)
    rain = (rng.random(3650) < 0.4) * rng.exponential(np.exp(cycle))
    found = anomalies(rain, DAYS)
    assert np.array_equal(found == found.min(), rain == 0)
    x, y = (anomalies(np.round(8 * cycle + 3 * rng.normal(size=3650)), DAYS) for _ in range(2))
    assert abs(kendalltau(x, y).statistic) < 0.04


@pytest.mark.parametrize("dates", [None, DAYS[:70], YEARS])
def test_anomalies_need_two_cycles(dates):
    with pytest.raises(InputError, match="choose another transform"):
        anomalies(np.arange(70.0), dates)


def test_a_cycle_is_named_before_autocorrelation_and_only_until_it_is_removed():
    noise = trials.persistent(0.7, 3650, np.random.default_rng(0))
    frame = pd.DataFrame({"a": 3 * wave(DAYS) + noise, "b": noise})
    assert serial_problem(frame, DAYS)[:3] == ("seasons", ["a"], "anomalies")
    taken = {"a": {"anomalies"}, "b": {"ar_filter"}}
    assert serial_problem(frame, DAYS, taken)[:3] == ("values", ["a"], "ar_filter")
    hourly = pd.DataFrame({"a": 3 * np.sin(np.arange(3650) * np.pi / 12) + noise})
    assert serial_problem(hourly, trials.dates_of(3650, "h")).kind == "hours"


@pytest.mark.parametrize(("link", "kind"), [(0, "explains"), (-0.5, "reverses")])
def test_the_notice_gives_the_tau_that_daily_rows_have_without_their_season(link, kind):
    x, other = np.random.default_rng(0).normal(size=(2, 3650))
    rest = np.c_[x, link * x + other]
    frame = pd.DataFrame(rest + 8 * wave(DAYS)[:, None], DAYS)
    found = screen_splits(frame)
    assert (found.kind, found.is_seasonal) == (kind, True)
    assert found.taus[1] == pytest.approx(kendalltau(*rest.T).statistic, abs=0.05)
    assert "both follow the seasons" in plain_reading(frame)[0]
    assert screen_splits(pd.DataFrame(rest, DAYS)) is None


def test_labels_go_by_local_dates_and_refuse_numbers():
    dates = pd.Series(pd.to_datetime(["2020-03-01 00:30", None])).dt.tz_localize("Asia/Tokyo")
    assert seasons_of(dates).dropna().tolist() == ["Mar-May"]
    with pytest.raises(InputError, match="must hold dates"):
        seasons_of([1, 2])
