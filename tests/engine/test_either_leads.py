"""Events that either column may lead, and answers in years."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.storms import COPULAS, LAWS, STORMS_A_YEAR, daily_storms, trial
from kdecop_engine import InputError, InputWarning, block_maxima, fit_joint, peaks_over_threshold
from kdecop_engine import reference_copula as copula
from kdecop_engine.risk.pooled import PooledCopula

BOUNDS = (70, None), (2.2, None)


@pytest.fixture(scope="module")
def storms():
    return daily_storms(COPULAS["Gaussian, tau 0.15"], np.random.default_rng(7))


def quick(frame, **options):
    return fit_joint(peaks_over_threshold(frame, **options), family="gaussian")


def test_levels_and_periods_are_near_the_truth():
    """Four records allow a median half as large again as the benchmark's targets."""
    truths = [COPULAS["Frank, tau 0.3"], COPULAS["Gumbel, tau 0.5"]] * 2
    generators = np.random.default_rng(11).spawn(4)
    found = pd.DataFrame(trial(*case, False) for case in zip(truths, generators, strict=True))
    assert (found.median() <= 1.5 * np.array([0.09, 0.09, 0.45])).all()


def test_each_level_is_that_of_a_pareto_fit_to_the_columns_own_peaks(storms):
    """With a negative shape, it lies between that and the exponential's."""
    for name, level in zip(storms, quick(storms).return_levels(100), strict=True):
        passing = storms[name][storms[name] > (start := storms[name].quantile(0.98))]
        peaks = passing.groupby((passing.index.diff() > pd.Timedelta("3D")).cumsum()).max()
        shape, _, scale = stats.genpareto.fit(peaks, floc=start)
        pareto = stats.genpareto.isf(chance := 40 / len(peaks) / 100, shape, start, scale)
        exponential = stats.expon.isf(chance, start, peaks.mean() - start)
        if shape < 0:
            assert pareto < level < exponential
        else:
            assert level == pytest.approx(pareto, rel=0.05)


def test_neither_gaps_in_the_other_column_nor_its_leading_lower_a_level(storms):
    level = quick(storms).return_levels(100)[1]
    gappy = storms.assign(rain=storms["rain"].mask(storms["surge"] > 2.6)[: len(storms) // 2])
    for joint in (quick(gappy), quick(storms, lead=0), quick(storms, threshold=60)):
        assert joint.return_levels(100)[1] == pytest.approx(level)
        assert joint.return_period(y=(level, None)) == pytest.approx(100)
    maxima = [fit_joint(block_maxima(f), family="gaussian") for f in (storms, gappy)]
    maxima.append(fit_joint(block_maxima(storms, window=0), family="gaussian"))
    assert np.ptp([joint.return_levels(100)[1] for joint in maxima]) == 0


def test_swapping_or_negating_a_column_mirrors_the_answer(storms):
    joint, swapped = quick(storms), quick(storms[["surge", "rain"]])
    low = quick(storms * [1, -1], high=(True, False))
    chance = 0.01 / joint.per_year
    assert swapped.per_year == low.per_year == pytest.approx(joint.per_year)
    for either in (False, True):
        period = joint.return_period(*BOUNDS, either)
        assert swapped.return_period(*BOUNDS[::-1], either) == pytest.approx(period)
        assert joint.swapped().return_period(*BOUNDS[::-1], either) == pytest.approx(period)
        assert low.return_period(BOUNDS[0], (None, -2.2), either) == pytest.approx(period, rel=1e-3)
    x, y = joint.design_event(chance)
    assert swapped.design_event(chance) == pytest.approx((y, x))
    assert low.design_event(chance) == pytest.approx((x, -y), rel=1e-3)
    assert joint.return_period((x, None), (y, None)) == pytest.approx(100, rel=1e-3)


def test_or_counts_the_storms_of_both_columns_whichever_leads(storms):
    shares = [law.cdf(low) for law, (low, _) in zip(LAWS, BOUNDS, strict=True)]
    truth = 1 / STORMS_A_YEAR / (1 - COPULAS["Gaussian, tau 0.15"].cdf(shares))
    for joint in (quick(storms), quick(storms, lead=0)):
        shortest, longest = joint.return_period_interval(*BOUNDS, either=True)
        assert shortest < truth < longest < 2 * shortest
    levels = [law.isf(0.1 / STORMS_A_YEAR) for law in LAWS]
    for level, (low, high) in zip(levels, joint.return_level_intervals(10), strict=True):
        assert low < level < high < 1.4 * low


@pytest.mark.parametrize("high", [(True, True), (False, True)])
def test_the_joined_copula_is_one_and_its_formulas_agree(high):
    parts = copula("gumbel", 0.3), copula("frank", -0.2)
    joined, step = PooledCopula(parts, (0.7, 0.45), high, 0.3), 1e-6
    u, v = np.random.default_rng(0).uniform(0.01, 0.99, (2, 200))
    assert joined.cdf(np.c_[u, 1 + 0 * u]) == pytest.approx(u)
    assert joined.cdf(np.c_[1 + 0 * v, v]) == pytest.approx(v)
    for derivative, function, du, dv in (
        (joined.hfunc1, joined.cdf, step, 0),
        (joined.hfunc2, joined.cdf, 0, step),
        (joined.pdf, joined.hfunc1, 0, step),
    ):
        slope = (function(np.c_[u + du, v + dv]) - function(np.c_[u - du, v - dv])) / (2 * step)
        assert derivative(np.c_[u, v]) == pytest.approx(slope, abs=1e-4)


def test_every_drawn_event_passes_a_threshold(storms):
    joint = quick(storms)
    passes = joint.rvs(4000, 0) >= [own.threshold for own in joint.events.own]
    assert passes.any(axis="columns").all()
    rates = [own.rate for own in joint.events.own]
    assert passes.mean().to_numpy() * joint.per_year == pytest.approx(rates, rel=0.05)


def test_an_event_that_also_comes_between_the_peaks_gets_a_warning(storms):
    joint, mild = quick(storms), (1.0, None)
    assert joint.return_period(BOUNDS[0], mild) < joint.return_period(*BOUNDS)
    for asked in (((10, None), mild), (BOUNDS[0], mild, True)):
        with pytest.warns(InputWarning, match="between the events"):
            joint.return_period(*asked)


def test_rows_without_dates_have_the_same_events(storms):
    dated, bare = peaks_over_threshold(storms), storms.reset_index(drop=True)
    counted = peaks_over_threshold(bare, rows_a_year=365.25)
    assert counted.positions.tolist() == counted.rows.index.tolist() == dated.positions.tolist()
    assert counted.per_year == pytest.approx(dated.per_year)
    assert len(block_maxima(bare, rows_a_year=365.25).rows) == 40
    hours = peaks_over_threshold(bare[:4000].reindex(np.arange(96_000) // 24))
    assert hours.per_year is None
    assert len(hours.rows) == pytest.approx(len(peaks_over_threshold(storms[:4000]).rows), rel=0.3)
    with pytest.raises(InputError, match="per_year"):
        fit_joint(hours, family="gaussian").return_levels(100)


def test_a_year_begins_in_the_quiet_season_and_a_storm_counts_once():
    days = pd.date_range("1990", "2019-12-31")
    noise = pd.DataFrame(np.random.default_rng(0).gumbel(size=(len(days), 2)), days)
    winter = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 1) / 365.25)[:, None]
    events = block_maxima(noise + 2 * winter)
    assert (len(events.rows), events.notes[0][:24]) == (29, "Each year begins in July")
    for quiet_at_new_year in (noise - 2 * winter, noise):
        plain = quiet_at_new_year.groupby(days.year).max()
        assert block_maxima(quiet_at_new_year).rows.to_numpy() == pytest.approx(plain.to_numpy())
    noise.loc["2004-12-30":"2005-01-02"] = [[20], [21], [22], [19]] * np.ones(2)
    assert (block_maxima(noise).rows > 18).sum().tolist() == [1, 1]
    assert (block_maxima(noise, first_month=1).rows > 18).sum().tolist() == [2, 2]


def test_days_that_come_in_runs_get_no_return_period(storms):
    days = fit_joint(storms[:3000].rolling(5).max(), family="gaussian", margins="observed")
    for ask in (lambda: days.return_levels(2), lambda: days.return_period((40, None), (1.5, None))):
        with pytest.raises(InputError, match="peaks_over_threshold"):
            ask()
