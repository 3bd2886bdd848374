"""Levels, memory and runs, on series whose kind is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox

from kdecop_engine.series.memory import columns_with_memory, serial_problem, wanders
from kdecop_engine.series.runs import extremal_index


def autoregression(rng, n, weight):
    return lfilter([1], [1, -weight], rng.normal(size=n + 500))[500:]


@pytest.mark.parametrize(
    ("draw", "is_level"),
    [
        (lambda rng: rng.normal(size=100).cumsum(), True),
        (lambda rng: np.exp(0.02 * rng.standard_t(3, 3000).cumsum()), True),
        (lambda rng: np.arange(500) / 25 + rng.normal(size=500), True),
        (lambda rng: rng.normal(size=25), False),
        (lambda rng: np.exp(0.3 * autoregression(rng, 730, 0.95)), False),
        (lambda rng: np.exp(0.08 * autoregression(rng, 8000, 0.985)), False),
        (lambda rng: 10 * np.sin(np.arange(240) * np.pi / 6) + rng.normal(size=240), False),
    ],
    ids=["walk", "prices", "trend", "short noise", "river", "waves", "monthly temperatures"],
)
def test_walks_and_trends_wander_and_stationary_series_do_not(draw, is_level):
    rng = np.random.default_rng(0)
    assert sum(wanders(draw(rng)) == is_level for _ in range(20)) >= 19


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values", [np.arange(200.0), 1.01 ** np.arange(200), np.repeat([0.0, 1e300], 100)]
)
def test_a_trend_without_noise_wanders(values):
    assert wanders(values)


def test_the_p_value_is_ljung_and_boxs():
    values = autoregression(np.random.default_rng(0), 300, 0.4)
    expected = acorr_ljungbox(stats.norm.ppf(stats.rankdata(values) / 301), [10])["lb_pvalue"]
    problem = serial_problem(pd.DataFrame({"x": values}), None)
    assert problem == ("values", ["x"], "ar_filter", pytest.approx(expected.item(), 1e-6, 0))


@pytest.mark.parametrize("n", [30, 100, 1000])
def test_independent_columns_seldom_have_memory(n):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(n, 100)))
    assert len(columns_with_memory(frame)) <= 3


@pytest.mark.parametrize("length", [1, 2, 5])
def test_the_extremal_index_of_moving_maxima_is_one_over_their_length(length):
    values = pd.Series(np.random.default_rng(0).random(20_000)).rolling(length).max()
    hits = (values > values.quantile(0.98)).to_numpy()
    assert extremal_index(hits) == pytest.approx(1 / length, rel=0.05)


def test_a_short_independent_series_seldom_has_runs():
    tables = np.random.default_rng(0).random((300, 40)) < 0.3
    assert sum(extremal_index(hits) < 1 for hits in tables) <= 6
