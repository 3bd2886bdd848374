"""Records as gauges and files leave them: rounded, lagging, yearly, and with dates in text."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from benchmarks.storms import COPULAS, daily_storms
from kdecop_engine import InputError, InputWarning, Joint, fit_joint, peaks_over_threshold

GUMBEL = COPULAS["Gumbel, tau 0.5"]


@pytest.fixture(scope="module")
def storms():
    return daily_storms(GUMBEL, np.random.default_rng(3), years=20)


def ideal(law, n):
    """Two columns of a law's own quantiles, in unrelated orders."""
    values = law.ppf((np.arange(n) + 0.5) / n)
    return np.c_[values, np.random.default_rng(0).permutation(values)]


def margin(rows, **options):
    return fit_joint(rows, family="independence", time_series=False, **options).x


@pytest.mark.parametrize("step", [0.2, 0.5, 1])
@pytest.mark.parametrize(("kind", "sign"), [("peaks", 1), ("troughs", -1)])
def test_rounded_peaks_give_the_true_level(step, kind, sign):
    law = stats.genpareto(0.1)
    rounded = 20 + sign * (np.floor(ideal(law, 150) / step) + 0.5) * step
    fitted = margin(rounded, extremes=kind)
    assert sign * (fitted.level(0.002, sign > 0) - 20) == pytest.approx(law.isf(0.002), rel=0.1)
    assert not fitted.notes


def test_maxima_in_whole_degrees_reach_beyond_the_record():
    law = stats.gumbel_r(33, 1.5)
    fitted = margin(ideal(law, 50).round(), block_maxima=True)
    assert fitted.quantile(0.999) == pytest.approx(law.isf(0.001), abs=1)


def test_minima_below_zero_have_the_long_tail_of_minima():
    law = stats.gumbel_l(-8, 3)
    fitted = margin(ideal(law, 50), extremes="minima")
    assert law.cdf(fitted.quantile(0.01)) == pytest.approx(0.01, rel=0.25)


def test_yearly_growth_and_ratings_are_not_taken_for_maxima():
    law = stats.nct(4, 0.3)
    growth = margin(ideal(law, 60), per_year=1)
    assert law.cdf(growth.quantile(0.01)) < 0.015
    with pytest.warns(InputWarning, match="only 5 different"):
        ratings = margin(ideal(stats.binom(4, 0.35, 1), 60), per_year=1)
    assert ratings.support == (1, 5)


@pytest.mark.parametrize("lag", [1, -2])
def test_a_partner_that_peaks_days_later_is_paired_with_its_storm(lag):
    days = pd.date_range("1990", periods=7300)
    spikes = np.random.default_rng(0).random((len(days), 2))
    spikes[10::20] = 1 + GUMBEL.rvs(365, 0)
    together = pd.DataFrame(spikes, days, ["rain", "flow"])
    events = peaks_over_threshold(together.assign(flow=np.roll(spikes[:, 1], lag)))
    expected = peaks_over_threshold(together)
    assert events.rows.to_numpy() == pytest.approx(expected.rows.to_numpy())
    assert events.per_year == pytest.approx(expected.per_year)
    assert events.notes[0].startswith("'flow' tends" if lag > 0 else "'rain' tends")


def test_a_shared_season_is_no_lag():
    days = pd.date_range("1990", periods=7300)
    noise = lfilter([1], [1, -0.5], np.random.default_rng(0).normal(size=(2, len(days))))
    frame = pd.DataFrame((noise + 2 * np.cos(days.day_of_year.to_numpy() / 58)).T, days)
    assert not peaks_over_threshold(frame).notes


def test_text_dates_are_never_read_in_two_orders(storms):
    def rate(frame, form):
        return peaks_over_threshold(frame.set_axis(frame.index.strftime(form))).per_year

    assert rate(storms[:999], "%m/%d/%Y") == rate(storms[:999], "%Y-%m-%d")
    for frame in (storms[:999], storms.resample("MS").max()):
        with pytest.raises(InputError, match="day may come before the month"):
            rate(frame, "%d/%m/%Y")


def test_every_model_of_led_events_has_each_columns_own_level(storms):
    events = peaks_over_threshold(storms, lead=0)
    levels = fit_joint(peaks_over_threshold(storms), family="frank").return_levels(100)
    joint = fit_joint(events, family="frank")
    assert pickle.loads(pickle.dumps(joint)).return_levels(100) == pytest.approx(levels)
    assert joint.swapped().with_copula(GUMBEL).return_levels(100) == pytest.approx(levels[::-1])
    assert Joint.of(events, GUMBEL).return_levels(100) == pytest.approx(levels)
    with pytest.warns(InputWarning, match="passed more often"):
        joint.return_levels(0.2)


def test_a_short_gamma_record_has_a_shortfall_with_an_upper_limit():
    law = stats.gamma(2)
    rows = law.rvs((60, 2), random_state=np.random.default_rng(1))
    joint = fit_joint(rows, family="independence")
    truth = stats.gamma(4).expect(lb=stats.gamma(4).isf(0.01), conditional=True)
    low, high = joint.expected_shortfall_interval(0.99)
    assert low < truth < high < 4 * truth
