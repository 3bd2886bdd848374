"""Gaps in a record: the rows in a year, the returns that may be taken, and the advice on them."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from kdecop_app.content.blocks import Caution, Note
from kdecop_app.features.risk import event as risk
from kdecop_app.features.risk.about import model_check
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_engine.density import FitSettings
from kdecop_engine.series.calendar import Calendar
from tests.app.test_preparation import XY, prepared

RNG = np.random.default_rng(0)
DAYS = pd.Series(pd.date_range("2000", "2019-12-31"))
IN_OUTAGE = DAYS.dt.year.between(2005, 2014)
SUMMER, FIRSTS = DAYS.dt.month.between(5, 9), DAYS.dt.day == 1
HOURS = pd.Series(pd.date_range("2000", "2003", freq="h"))
TRADING = (DAYS.dt.day_of_week < 5) & (RNG.random(len(DAYS)) > 9 / 261)
STORMS = RNG.random(len(DAYS)) < 4 / 365


@pytest.mark.parametrize(
    ("dates", "rate", "words"),
    [
        (DAYS[~IN_OUTAGE], 365, "50% of the record, and count as outages"),
        (DAYS[RNG.random(len(DAYS)) > 0.05], 365, "outages"),
        (DAYS[FIRSTS & ~IN_OUTAGE], 12, "every month"),
        (DAYS[FIRSTS & SUMMER], 5, "season of 5 months"),
        (DAYS[FIRSTS & SUMMER & ~IN_OUTAGE], 5, "outages"),
        (DAYS[FIRSTS & DAYS.dt.month.isin([12, 1, 2])], 3, "season"),
        (DAYS[FIRSTS & DAYS.dt.month.isin([7, 8])], 2, "season"),
        (DAYS[SUMMER], 153, "season"),
        (DAYS[SUMMER & ~IN_OUTAGE], 153, "season"),
        (DAYS[FIRSTS & (DAYS.dt.month % 3 == 1) & ~IN_OUTAGE], 4, "every quarter"),
        (DAYS[(DAYS.dt.day_of_week == 2) & ~IN_OUTAGE], 52.2, "every week"),
        (DAYS[TRADING], 252, "weekly breaks"),
        (DAYS[TRADING & ~IN_OUTAGE], 252, "outages"),
        (HOURS[HOURS.dt.year != 2001], 8766, "every hour"),
        (HOURS[HOURS.dt.hour.between(9, 16) & (HOURS.dt.day_of_week < 5)], 2087, "breaks"),
        (pd.concat([DAYS, DAYS]), 730, "2 rows on average"),
    ],
)
def test_an_outage_does_not_lower_the_rows_a_year_and_a_season_does(dates, rate, words):
    found = Calendar.of(dates).rate
    assert (found.value, found.is_uneven) == (pytest.approx(rate, rel=0.01), False)
    assert words in found.basis


def test_uneven_steps_give_the_mean_rate_and_a_warning():
    for rows, years in ((STORMS, 20), (STORMS & ~IN_OUTAGE, 10)):
        found = Calendar.of(DAYS[rows]).rate
        assert (found.value, found.is_uneven) == (pytest.approx(rows.sum() / years, rel=0.1), True)
    assert Calendar.of(
        pd.concat([DAYS[DAYS.dt.year < 2015], HOURS[:5000] + pd.DateOffset(years=15)])
    ).is_uneven


def work_on(dates):
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(len(dates), 2)), list(dates), XY)
    return Workspace.of_table(table_from_frame(frame, "t")).changed(settings=FitSettings("T"))


@pytest.mark.parametrize(
    ("rows", "kind", "words"), [(FIRSTS & SUMMER, Note, "season"), (STORMS, Caution, "unevenly")]
)
def test_the_assumption_is_stated_and_a_doubtful_one_stands_beside_the_answer(rows, kind, words):
    blocks = (risk.record if kind is Caution else model_check).blocks(work_on(DAYS[rows]))
    assert any(type(b) is kind and words in b.text for b in blocks)


def changes(edit, days=DAYS[:30], **steps):
    """x counts the rows, so a change of more than 1 spans a row."""
    frame = pd.DataFrame({"day": days.dt.strftime("%F"), "x": np.arange(len(days)) + 0.5, "y": 2.5})
    frame = frame.astype(object).reset_index(drop=True).assign(keep=1)
    for (row, column), cell in edit.items():
        frame.loc[row, column] = cell
    text = frame[::-1].to_csv(index=False)
    return prepared(text, transform="changes", **steps).frame.dropna()["x"].tolist()


WEEKDAYS = DAYS[DAYS.dt.day_of_week < 5][:30]


@pytest.mark.parametrize("days", [DAYS[:30], WEEKDAYS])
@pytest.mark.parametrize(
    "edit",
    [{(9, "day"): "2000-13-45"}, {(9, "day"): "unknown"}, {(9, "y"): "oops"}, {(9, "keep"): 0}],
)
def test_no_change_spans_a_row_that_was_unreadable_or_out_of_range(days, edit):
    assert changes(edit, days, ranges={"keep": (1, 1)}) == [1] * 27


def test_a_change_spans_a_holiday_but_not_a_failed_measurement_or_an_outage():
    empty = {(9, "x"): "", (9, "y"): ""}
    assert sorted(changes(empty, WEEKDAYS)) == [1] * 27 + [2]
    assert changes(empty) == [1] * 27
    assert changes({}, pd.concat([DAYS[:15], DAYS[400:415]])) == [1] * 28


@pytest.mark.parametrize(
    ("rows", "step", "memory", "noise", "remedy"),
    [
        (8000, "h", 0.985, 0.08, "Remove the autocorrelation"),
        (300, "h", 0.999, 0.08, "Use changes"),
        (400, "D", 0.999, 0.25, "Use changes"),
        (400, "D", 1, 0.02, "Use log returns"),
    ],
    ids=["a year of waves", "a week of waves", "a river", "prices"],
)
def test_returns_are_advised_only_for_what_looks_like_prices(rows, step, memory, noise, remedy):
    logs = lfilter([1], [1, -memory], np.random.default_rng(0).normal(0, noise, (rows, 2)), axis=0)
    result = prepared(
        pd.DataFrame(np.exp(logs), pd.date_range("2020", periods=rows, freq=step), XY)
    )
    assert result.fix.label == remedy
    assert ("prices" in result.series_warning) == ("returns" in remedy)


@pytest.mark.parametrize("missing", [0.1, 0.3, 0.45])
def test_many_scattered_gaps_in_readings_are_outages(missing):
    rng, days = np.random.default_rng(0), pd.date_range("1990", "2019-12-31")
    calendar = Calendar.of(days[rng.random(len(days)) > missing])
    assert calendar.rate.value == 365
    assert calendar.years == pytest.approx(30 * (1 - missing), rel=0.02)


def test_days_without_one_of_many_claims_are_calm():
    rng, days = np.random.default_rng(0), pd.date_range("1990", "2019-12-31")
    claims = days.repeat(rng.poisson(1.1, len(days)))
    assert Calendar.of(claims).years == pytest.approx(30, rel=0.01)
