"""Rows, peaks, maxima and clusters all count the true years on record, in library and page."""

import numpy as np
import pandas as pd
import pytest

from kdecop_app.preparation import Preparation
from kdecop_app.state.rate import rate_from_dates
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_engine import block_maxima, count_clusters, peaks_over_threshold
from kdecop_engine.series.calendar import Calendar

RNG = np.random.default_rng(0)
DAYS = pd.date_range("1990", "2019-12-31")
HOURS = pd.date_range("1990", "2019-12-31 23:00", freq="h")
JULY_TO_JUNE = pd.date_range("1990-07", "2020-06-30")
WINTERS = JULY_TO_JUNE[JULY_TO_JUNE.month.isin([11, 12, 1, 2, 3])]
SUMMERS = DAYS[DAYS.month.isin([5, 6, 7, 8, 9])]
TRADING = DAYS[(DAYS.day_of_week < 5) & (RNG.random(len(DAYS)) > 9 / 261)]
EARLY, LATE = RNG.integers(-7, 8, (2, 30))[:, DAYS.year - 1990]


def at_random(times, a_year):
    return times[RNG.random(len(times)) < 30 * a_year / len(times)]


RECORDS = {
    "days": DAYS,
    "summers": SUMMERS,
    "summers of varying length": DAYS[
        (DAYS.day_of_year > 120 + EARLY) & (DAYS.day_of_year < 270 + LATE)
    ],
    "winters": WINTERS,
    "spring and autumn": DAYS[DAYS.month.isin([3, 4, 9, 10])],
    "summer noons": SUMMERS + pd.Timedelta("12h"),
    "summer weekdays": SUMMERS[SUMMERS.day_of_week < 5],
    "summer weeks": SUMMERS[SUMMERS.day_of_week == 2],
    "summer daylight": HOURS[HOURS.month.isin([6, 7]) & (HOURS.hour >= 8) & (HOURS.hour < 18)],
    "trading days": TRADING,
    "trading hours": HOURS[HOURS.normalize().isin(TRADING) & HOURS.hour.isin(range(10, 16))],
    "months": DAYS[DAYS.day == 1],
    "ends of months": DAYS[DAYS.is_month_end],
    "winter months": WINTERS[WINTERS.day == 1],
    "two months": DAYS[(DAYS.day == 15) & DAYS.month.isin([7, 8])],
    "years": DAYS[DAYS.day_of_year == 1],
    "dated annual peaks": DAYS[365 * np.arange(30) + RNG.integers(10, 360, 30)],
    "irregular events": at_random(HOURS, 40),
    "irregular winter events": at_random(WINTERS, 25),
}
"""Each is of thirty years."""


def noise(times):
    return pd.DataFrame(np.random.default_rng(1).normal(size=(len(times), 2)), times, ["x", "y"])


def page(frame, **steps):
    work = Workspace.of_table(table_from_frame(frame, "t"))
    return work.changed(columns=("x", "y"), preparation=Preparation(**steps))


@pytest.mark.parametrize(
    "lost", [[], [3, 10, 11, 12, 13, 14, 15, 16, 22]], ids=["whole", "outages"]
)
@pytest.mark.parametrize("name", RECORDS)
def test_every_count_of_years_is_the_true_one(name, lost):
    times = RECORDS[name]
    year = times.year - 1990 - ("winter" in name) * (times.month < 7)
    frame, years = noise(times[~year.isin(lost)]), 30 - len(lost)
    truth = pytest.approx(years, rel=0.02 if "varying" in name else 0.01)  # a median of 30 seasons
    assert len(frame) / Calendar.of(frame.index).rate.value == truth
    assert len(frame) / rate_from_dates(page(frame)).value == truth

    peaks = peaks_over_threshold(frame, threshold=-0.3)
    clusters = count_clusters(frame["x"] > -0.3, frame.index)
    assert (peaks.years, clusters.record_days / 365.25) == (truth, truth)
    assert 365.25 / clusters.days_between == pytest.approx(peaks.per_year)
    shown = page(frame, events="peaks", event_column="x", event_threshold=-0.3)
    assert rate_from_dates(shown).value == pytest.approx(peaks.per_year, rel=0.001)

    maxima = frame.groupby(year[~year.isin(lost)]).max()
    np.testing.assert_array_equal(block_maxima(frame).rows, maxima)
    np.testing.assert_array_equal(
        page(frame, events="maxima", event_column="x").sample.values, maxima
    )


def test_an_outage_within_a_season_costs_its_share_of_that_year():
    frame = noise(SUMMERS).drop(pd.date_range("2001-06-01", periods=51))
    assert peaks_over_threshold(frame).years == pytest.approx(30 - 1 / 3)
    events = block_maxima(frame)
    assert (len(events.rows), events.dropped) == (29, (2001,))
    assert "season of 5 months" in events.notes[0]
    assert block_maxima(frame, months=[8, 9, 10]).dropped == ()


@pytest.mark.parametrize("length", [430, 600, 1100])
def test_one_outage_in_a_short_record_is_no_off_season(length):
    assert Calendar.of(DAYS[:length].delete(range(280, 330))).rate.value == 365


def test_two_summers_are_two_years():
    assert Calendar.of(SUMMERS[:306]).years == pytest.approx(2)


def test_a_quiet_season_of_events_is_no_outage():
    chance = 0.5 * np.cos(np.pi * DAYS.day_of_year / 365) ** 6 + 0.002
    storms = DAYS[np.random.default_rng(0).random(len(DAYS)) < chance]
    assert Calendar.of(storms).years == pytest.approx(30, rel=0.02)


def test_irregular_events_weeks_apart_are_separate():
    times = DAYS[np.cumsum(np.random.default_rng(0).integers(4, 100, 150))]
    assert count_clusters(np.ones(150, dtype=bool), times).count == 150


@pytest.mark.parametrize(
    ("steps", "years"),
    [
        ({"ranges": {"wind": (3, None)}}, 30),
        ({"category_column": "wind", "categories": ("3",)}, 30),
        ({"category_column": "wind", "categories": ("3",), "date_to": "1999-12-31"}, 10),
        ({"category_column": "decade", "categories": ("200",)}, 10),
    ],
)
def test_rows_that_a_filter_leaves_out_are_on_record_unless_it_chooses_a_period(steps, years):
    frame = noise(DAYS).assign(wind=np.arange(len(DAYS)) // 25 % 4, decade=DAYS.year // 10)
    for events in ({}, *({"events": kind, "event_column": "x"} for kind in ("peaks", "maxima"))):
        work = page(frame, **steps, **events)
        assert work.sample.n / rate_from_dates(work).value == pytest.approx(years, rel=0.01)


def test_another_sites_longer_record_adds_no_years():
    sites = pd.concat([noise(DAYS).assign(site="a"), noise(DAYS[:1000]).assign(site="b")])
    assert rate_from_dates(page(sites, category_column="site", categories=("b",))).value == 365


@pytest.mark.parametrize(
    ("times", "stops"),
    [
        (SUMMERS, 29),
        (TRADING, 0),
        (RECORDS["trading hours"], 0),
        (RECORDS["months"].delete(50), 1),
        (RECORDS["years"].delete(5), 1),
        (RECORDS["irregular winter events"], 29),
        (DAYS.delete(50), 1),
    ],
)
def test_a_change_spans_a_closure_but_no_outage_or_off_season(times, stops):
    assert page(noise(times), transform="changes").prepared.rows_used == len(times) - 1 - stops
