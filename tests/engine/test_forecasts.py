"""Forecasts and trends, against `arch`, statsmodels and plain slow versions."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from arch.data import sp500, wti
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from benchmarks.forecasts import covers_levels, garch_returns, rising_maxima
from kdecop_engine import InputError, backtest, fit_joint, forecast
from kdecop_engine.series.filters import trend_error


def returns():
    both = {"stocks": sp500.load()["Adj Close"], "oil": wti.load()["DCOILWTICO"]}
    return 100 * np.log(pd.DataFrame(both).sort_index()["2008":"2009"].dropna()).diff().dropna()


def autoregressive(n, seed=0):
    return lfilter([1], [1, -0.9, 0.2], np.random.default_rng(seed).normal(size=(n, 2)), axis=0)


def test_both_columns_are_forecast_from_the_last_date_that_they_share():
    data = returns()
    data.loc["2008-10-16":, "oil"] = np.nan
    ahead = forecast(data[::-1], garch=True)
    for name, volatility in zip(data, ahead.volatility, strict=True):
        fit = arch_model(data[name].dropna()).fit(disp="off")
        variance = fit.forecast(start="2008-10-15").variance.iloc[0, 0]
        assert volatility == pytest.approx(variance**0.5, rel=0.002)


def test_the_volatilitys_error_is_the_delta_methods_on_archs_covariance():
    returns, _ = garch_returns("Skewed: Johnson's SU", 3000, np.random.default_rng(0))
    model = arch_model(np.r_[returns[:, 0], 0])  # the last row's volatility is the forecast
    fit = arch_model(returns[:, 0]).fit(disp="off")

    def excess(parameters):
        logs = np.log(model.fix(parameters).conditional_volatility)
        return logs[-1] - logs[:-1].mean()

    slopes = (
        np.array([excess(fit.params + h) - excess(fit.params) for h in 1e-6 * np.eye(4)]) / 1e-6
    )
    expected = np.sqrt(slopes @ fit.param_cov @ slopes)
    assert forecast(returns, garch=True).scale_error[0] == pytest.approx(expected, rel=0.2)


def test_rounded_values_get_an_autoregressions_forecast_and_its_whole_spread():
    values = np.round(50 + 3 * autoregressive(2000))
    fit, rows = AutoReg(values[:, 0], 2).fit(), forecast(values, ar=True).rows["x"]
    assert rows.mean() == pytest.approx(fit.forecast(1)[0], abs=0.03)
    assert rows.std() == pytest.approx(fit.sigma2**0.5, rel=0.01)


def test_dry_days_stay_dry_also_in_the_replicates():
    rain = np.maximum(autoregressive(600), 0)
    ahead = forecast(rain, ar=True)
    assert set(ahead.rows["x"][rain[:, 0] == 0].dropna()) == {0} and ahead.rows.min().min() == 0
    joint = fit_joint(ahead, family="frank", margins="observed")
    dry = joint.replicates().x.cdf(np.array([-1e-9, 0, 1e-9]))
    assert not dry[:, 0].any() and dry[:, 1:].min() > 0.3


def test_a_forecast_of_a_percentage_keeps_its_range():
    values = 100 / (1 + np.exp(-1 - autoregressive(600)))
    humid = pd.DataFrame(values[: values[:, 0].argmax() + 1], columns=["humidity (%)", "other"])
    assert forecast(humid, ar=True).rows["humidity (%)"].max() == 100


def test_the_backtest_counts_as_each_days_own_value_at_risk_does():
    data, weights = returns()[:200], np.array([1, -0.5])
    ahead, fits = forecast(data, garch=True), [arch_model(data[n]).fit(disp="off") for n in data]
    joint = fit_joint(ahead, family="frank", margins="pareto")
    means = np.array([fit.params["mu"] for fit in fits])
    sizes = np.transpose([fit.conditional_volatility for fit in fits]) / ahead.volatility
    sums = data.to_numpy() @ weights
    worst = np.argsort(sums / sizes.sum(axis=1))[:20]  # the other days are far from a breach
    limits = [
        joint.value_at_risk(0.95, weights * own, "lower") + (weights * (1 - own)) @ means
        for own in sizes[worst]
    ]
    found = backtest(joint, ahead, 0.95, weights, "lower")
    assert found["breaches"] == np.sum(sums[worst] < limits) < 15
    assert found["expected"] == pytest.approx(10)
    with pytest.raises(InputError, match="forecast for one period"):
        fit_joint(forecast(returns(), ar=True), family="frank", margins="observed").return_levels(1)
    with pytest.raises(InputError, match="not of this forecast"):
        backtest(joint, forecast(data, ar=True), 0.9)


@pytest.mark.parametrize(
    ("years", "memory"), [(np.r_[:40], 0), (np.r_[:20, 70:80], 0), (np.r_[:70], 0.5)]
)
def test_a_trends_error_is_that_of_the_level_at_the_end(years, memory):
    noise = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=(150, len(years))))
    shifts = np.polyfit(years, noise.T, 1)[0] * (years.max() - years.mean())
    errors = [trend_error(0.1 * years + own, pd.Series(years)) for own in noise]
    assert 0.9 < np.mean(errors) / shifts.std() < 1.5


def test_intervals_cover_the_last_years_levels():
    draw = partial(rising_maxima, years=35, shape=0, gap=30)
    found = pd.DataFrame(covers_levels(draw, rng) for rng in np.random.default_rng(2).spawn(12))
    assert found.mean().min() > 0.88


def test_the_errors_of_a_shift_and_a_scale_widen_the_replicates():
    rows = np.random.default_rng(0).normal(size=(4000, 2)) + 10
    joint = fit_joint(
        rows, family="frank", margins="observed", shift_error=(0.5, 0), scale_error=(0, 0.2)
    )
    draws, levels = joint.swapped().replicates(), np.tile([0.5, 0.977], (600, 1))
    np.testing.assert_allclose(draws.y.smooth_quantile(levels).std(axis=0), 0.5, rtol=0.1)
    np.testing.assert_allclose(draws.x.smooth_quantile(levels).std(axis=0), [0, 0.4], atol=0.05)
    low, high = joint.probability_interval(x=(10, None))
    assert (low, high) == pytest.approx((0.16, 0.84), abs=0.04)
