"""Changes over time: where there is one, where there is none, and on stocks and oil."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks import comparisons as trials
from benchmarks.calibration import rates
from kdecop_engine import InputError, find_change, rolling_dependence, screen_splits
from tests.engine.hard_cases import normal
from tests.engine.levels import error_rates, keeps_its_level


def test_stocks_and_oil_came_together_in_2008_and_loosened_after_2012():
    returns = trials.stocks_and_oil()
    found = find_change(returns)
    first, last = returns.index[list(found.row_interval)]
    assert first < np.datetime64("2008-08-31") < last < np.datetime64("2009-01-01")
    assert returns.index[list(found.all_rows)].year.tolist() == [2008, 2013]
    assert found.changed == ("strength",)
    assert found.groups["tau"][0] == pytest.approx(-0.02, abs=0.005)
    notice = screen_splits(returns)
    assert (notice.kind, notice.row, notice.taus) == ("changes", found.row, (*found.groups["tau"],))
    assert screen_splits(returns, time_series=False) is None


def test_memory_and_changing_margins_are_no_change():
    names = "Autocorrelated", "Volatility jumps fourfold", "Zeros fall from 50% to 16%"
    found = error_rates([partial(trials.changes, trials.NO_CHANGE[name]) for name in names], 50)
    assert keeps_its_level(found), found


def test_a_correlation_that_moves_is_found():
    assert rates(partial(trials.changes, trials.stepped), 10).item() >= 0.9


@pytest.mark.parametrize("sign", [1, -1])
def test_a_change_of_tail_is_named_and_placed_among_the_rows_as_given(sign):
    rows = trials.mirrored(np.random.default_rng(0), 1000)[0] * [1, sign]
    rows[100:400] = np.nan
    found = find_change(rows)
    assert found.changed == ("tails",)
    assert 800 < found.row_interval[0] <= 1000 <= found.row_interval[1] < 1200
    assert found.rows["after"][0] == found.row and found.samples["after"].n == 2000 - found.row


def test_windows_give_scipys_tau_and_counted_tails():
    rows = normal(0.5, 400)
    rows[7] = np.nan
    table = rolling_dependence(rows, 100, points=4)
    assert table[["first", "last"]].to_numpy()[[0, -1]].tolist() == [[0, 100], [300, 399]]
    last, window = table.iloc[-1], rows[300:]
    assert last["tau_low"] < last["tau"] == kendalltau(*window.T).statistic < last["tau_high"]
    assert last["upper_tail"] == (window > np.quantile(window, 0.9, axis=0)).all(axis=1).sum() / 10


def test_a_long_series_says_how_many_rows_were_used():
    rows = np.r_[normal(0.2, 70_000), normal(0.5, 50_000, seed=1)]
    found = find_change(rows)
    assert (found.n, found.rows_used) == (120_000, 100_000)
    assert found.row == pytest.approx(70_000, abs=300)
    assert rolling_dependence(rows, 60_000, points=2)["rows_used"].between(9_500, 10_500).all()


def test_a_short_series_or_a_long_window_is_explained():
    with pytest.raises(InputError, match="at least 50"):
        find_change(normal(0.5, 49))
    with pytest.raises(InputError, match="window"):
        rolling_dependence(normal(0.5, 49), 50)
    assert screen_splits(normal(0.5, 49), time_series=True) is None
