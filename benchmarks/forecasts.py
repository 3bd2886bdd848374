"""Whether intervals cover the truth after a trend or a filter was taken out and put back.

Usage: python -m benchmarks.forecasts [trends] [next_day]
"""

import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri

from benchmarks.harness import main, on_all_cores
from kdecop_engine import InputWarning, fit_joint, forecast, reference_copula

FLOODS, CRASHES = reference_copula("gumbel", 0.4), reference_copula("gumbel", 0.5).rotated(180)
PERIODS = np.array([10, 100])
SHOCKS = {
    "Heavy: Student t, 4 degrees of freedom": stats.t(4),
    "Skewed: Johnson's SU": stats.johnsonsu(0.8, 1.8),
}
_BURN_IN = 300


def rising_maxima(rng, years, shape, memory=0.0, gap=0):
    """Two columns whose GEV rises by 4 scales, and their true levels in the last year."""
    scores = ndtri(FLOODS.rvs(_BURN_IN + years + gap, rng))
    scores = lfilter([np.sqrt(1 - memory**2)], [1, -memory], scores, axis=0)[_BURN_IN:]
    law, line = stats.genextreme(-shape, loc=20), np.linspace(-4, 0, years + gap)
    dates = pd.date_range("1920", periods=years + gap, freq="YS")
    frame = pd.DataFrame(law.ppf(ndtr(scores)) + line[:, None], dates)
    return frame.drop(dates[years - 5 :][:gap]), law.isf(1 / PERIODS)


def covers_levels(draw, rng):
    """A column's own levels do not depend on the copula, so the quickest is fitted."""
    maxima, truths = draw(rng)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        joint = fit_joint(forecast(maxima, trend=True), family="independence", block_maxima=True)
    found = {}
    for period, truth in zip(PERIODS, truths, strict=True):
        low, high = joint.return_level_intervals(period)[0]
        found[f"{period} years"] = low <= truth <= high
    return found


def shocks(law, n, rng):
    return (law.ppf(CRASHES.rvs(n, rng)) - law.mean()) / law.std()


@cache
def many_shocks(name):
    return shocks(SHOCKS[name], 400_000, np.random.default_rng(1))


def garch_returns(name, days, rng):
    """Two series with weights 0.1 and 0.87, and their true volatilities on the next day."""
    returns, variance = shocks(SHOCKS[name], _BURN_IN + days, rng), np.ones(2)
    for row in returns:
        row *= np.sqrt(variance)
        variance = 0.03 + 0.1 * row**2 + 0.87 * variance
    return 0.05 + returns[_BURN_IN:], np.sqrt(variance)


def covers_value_at_risk(name, days, rng):
    returns, volatilities = garch_returns(name, days, rng)
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        joint = fit_joint(forecast(returns, garch=True))
    found = {}
    for level in (0.95, 0.99):
        truth = np.quantile(0.05 + many_shocks(name) @ volatilities / 2, 1 - level)
        low, high = joint.value_at_risk_interval(level, (0.5, 0.5), "lower")
        found[f"At {level:.0%}"] = low <= truth <= high
    return found


def trends():
    """Coverage of the last year's levels of rising maxima: 200 samples."""
    cases = {
        "30 years, shape 0.1": {"years": 30, "shape": 0.1},
        "70 years, shape −0.15": {"years": 70, "shape": -0.15},
        "40 years, the last five after a gap of 25": {"years": 40, "shape": 0.2, "gap": 25},
        "50 years, autocorrelation 0.3": {"years": 50, "shape": 0, "memory": 0.3},
    }
    for name, case in cases.items():
        trial = partial(covers_levels, partial(rising_maxima, **case))
        yield {"Record": name} | on_all_cores(trial, 200)


def next_day():
    """Coverage of the next day's value at risk under GARCH: 50 samples."""
    for name, days in zip(SHOCKS, (500, 1500), strict=True):
        trial = partial(covers_value_at_risk, name, days)
        yield {"Shocks": name, "Days": days} | on_all_cores(trial, 50)


if __name__ == "__main__":
    main((trends, next_day), __doc__)
