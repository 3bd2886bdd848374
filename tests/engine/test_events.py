"""Events from a series, on records with known storms and outages."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_engine import InputError
from kdecop_engine.series.events import block_maxima, count_clusters, peaks_over_threshold


@pytest.fixture
def sea():
    """Four years of hours. Four storms, one over New Year; most of 2003 is missing."""
    frame = pd.DataFrame(
        {"wave": 1.0, "surge": 0.0}, index=pd.date_range("2001", "2004-12-31 23:00", freq="h")
    )
    for time, wave, surge in (
        ("2001-03-01 00:00", 5, 0.1),
        ("2001-03-01 10:00", 4, 0.5),
        ("2001-08-01 00:00", 1, 2.0),
        ("2001-12-31 20:00", 6, 0.2),
        ("2002-01-01 02:00", 7, 0.3),
        ("2003-12-10 00:00", 8, 0.4),
        ("2004-06-01 00:00", 9, 0.6),
    ):
        frame.loc[time] = wave, surge
    frame.loc["2003-01-01":"2003-11-30", "surge"] = np.nan
    return frame


@pytest.mark.parametrize(("first", "unit"), [(1600, "us"), (1700, "ns")])
def test_a_record_may_be_longer_than_nanoseconds_can_span(first, unit):
    months = np.arange(f"{first}", f"{first + 400}", dtype="M8[M]").astype(f"M8[{unit}]")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(len(months), 2)), months)
    assert len(block_maxima(frame).rows) == 400
    assert peaks_over_threshold(frame, threshold=2).years == pytest.approx(400, abs=0.01)


def test_annual_maxima_drop_the_broken_year(sea):
    events = block_maxima(sea)
    assert events.rows.to_numpy().tolist() == [
        [5, 2],
        [7, 0.3],
        [9, 0.6],
    ]  # New Year's storm counts once
    assert (events.dropped, events.per_year, events.years) == ((2003,), 1, 3)
    assert "2003" in events.notes[0]
    assert block_maxima(sea, first_month=1, window="6h").rows["surge"].iloc[0] == 0.3
    assert block_maxima(sea, first_month=1, window=0).rows["surge"].iloc[0] == 0.2
    assert events.own[0].rows["wave"].tolist() == [5, 7, 8, 9]


def test_a_winter_spans_new_year_in_any_order_of_rows(sea):
    shuffled = sea.sample(frac=1, random_state=0)
    events = block_maxima(shuffled.reset_index(drop=True), shuffled.index, months=[1, 2, 12])
    assert events.rows["wave"].tolist() == [7, 8]
    assert events.dropped == (2000, 2002, 2004)
    assert shuffled.index[events.positions].equals(events.rows.index)


def test_peaks_are_declustered_and_outages_are_no_record(sea):
    events = peaks_over_threshold(sea, threshold=3)
    assert events.rows.to_numpy().tolist() == [[5, 0.5], [7, 0.3], [8, 0.4], [9, 0.6]]
    assert events.per_year == pytest.approx(1)  # the waves have no outage
    assert events.years == pytest.approx((1461 - 334) / 365.25)
    assert peaks_over_threshold(sea.dropna(), threshold=3).per_year == 4 / events.years
    assert len(peaks_over_threshold(sea, threshold=3, separation="8h").rows) == 5
    lows = peaks_over_threshold(-sea[["surge", "wave"]], threshold=-3, lead=1, high=False)
    assert lows.rows[["wave", "surge"]].equals(-events.rows)


def test_clusters_give_both_the_share_of_time_and_the_time_between(sea):
    sea = sea.dropna()
    found = count_clusters(sea["wave"] > 3, sea.index)
    assert (found.hits, found.count, found.share) == (6, 4, 6 / len(sea))
    assert found.days_between == pytest.approx(1127 / 4)
    garwood = stats.chi2.ppf([0.975, 0.025], [10, 8]) / 2
    assert found.days_between_interval == pytest.approx(1127 / garwood)
    never = count_clusters(sea["wave"] > 30, sea.index)
    assert never.days_between == np.inf
    assert never.days_between_interval[0] == pytest.approx(1127 / -np.log(0.025))


@pytest.mark.parametrize(
    "times",
    [
        pd.bdate_range("2001", "2010-12-31"),
        pd.date_range("2001", "2010-12-31", freq="ME"),
        pd.date_range("2001", "2003-12-31", freq="3D").union(pd.date_range("2004", "2010-12-31")),
        pd.date_range("2001", "2010-12-31", freq="W", tz="Europe/Berlin"),
        pd.Timestamp("2001") + pd.to_timedelta(np.random.default_rng(0).uniform(0, 3652, 900), "D"),
    ],
    ids=["trading days", "months", "a change of pace", "weeks", "irregular"],
)
def test_gaps_that_belong_to_the_calendar_are_no_outage(times):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(len(times), 2)), index=times)
    assert peaks_over_threshold(frame, threshold=1).years == pytest.approx(10, rel=0.01)
    assert len(block_maxima(frame).rows) == 10


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda sea: block_maxima(sea.reset_index(drop=True)), "numbers, not dates"),
        (lambda sea: block_maxima(sea, sea.index[:5]), "5 times"),
        (lambda sea: block_maxima(sea[:100]), "No year has 80%"),
        (lambda sea: block_maxima(sea, months=[13]), "A month"),
        (lambda sea: block_maxima(sea, window="3"), "duration"),
        (lambda sea: peaks_over_threshold(sea, threshold=50), "runs from 1 to 9"),
        (lambda sea: count_clusters(sea["wave"], sea.index), "True and False"),
    ],
)
def test_slips_are_explained(sea, ask, message):
    with pytest.raises(InputError, match=message):
        ask(sea)


def test_pandas_times_are_matched_by_index_or_refused(sea):
    table = sea.dropna().reset_index(names="time")
    pair, times = table[["wave", "surge"]], table["time"].sample(frac=1, random_state=0)
    assert block_maxima(pair, times).rows.equals(block_maxima(sea.dropna()).rows)
    assert len(peaks_over_threshold(pair[100:], times, threshold=3).rows) == 4
    assert count_clusters(table["wave"] > 3, times).count == 4
    assert count_clusters(sea.dropna()["wave"] > 3, pd.DatetimeIndex(times)).count == 4
    with pytest.raises(InputError, match="cannot be matched"):
        block_maxima(pair, times[100:])
    with pytest.raises(InputError, match="cannot be matched"):
        count_clusters(sea.dropna()["wave"] > 3, times)


@pytest.mark.parametrize("high", [True, False])
def test_by_default_the_outer_fiftieth_passes_the_threshold(high):
    days = pd.date_range("2001", periods=1000)
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 2)), days)
    assert len(peaks_over_threshold(frame, lead=0, high=high, separation=0).rows) == 20
