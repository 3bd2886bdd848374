"""Changes over time: where there is one, where there is none, and on stocks and oil."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks import change as trials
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
    assert found.groups["tau"].tolist() == pytest.approx([-0.02, 0.36, 0.16], abs=0.005)
    notice = screen_splits(returns)
    assert (notice.kind, notice.row, notice.end) == ("changes", *found.all_rows)
    assert notice.taus == (*found.groups["tau"][:2],)
    assert screen_splits(returns, time_series=False) is None


def test_memory_and_changing_margins_are_no_change():
    names = "Autocorrelated", "Volatility jumps fourfold", "Zeros fall from 50% to 16%"
    found = error_rates([partial(trials.changes, trials.NO_CHANGE[name]) for name in names], 50)
    assert keeps_its_level(found), found


def test_a_step_is_found_and_is_no_spell():
    shares, _ = trials.outcomes(trials.step, 20)
    assert shares["Found"] >= 0.9 and shares["Called a spell"] <= 0.05


def test_a_spell_of_a_tenth_is_found_and_noticed_and_dated_closer_than_its_blocks():
    shares, errors = trials.outcomes(trials.spell, 20)
    assert shares[["Found", "Notice", "Covered"]].min() >= 0.9
    assert len(errors) >= 32 and np.median(errors) <= 6


def test_a_lull_is_a_spell_and_a_staircase_is_not():
    rows = np.r_[normal(0.8, 700), normal(0, 300, 1), normal(0.8, 500, 2)]
    rows[100:300] = np.nan
    lull = find_change(rows)
    assert lull.all_rows == (lull.row, lull.end)
    assert lull.row_interval[0] <= 700 <= lull.row_interval[1] < 800
    assert 900 < lull.end_interval[0] <= 1000 <= lull.end_interval[1]
    assert lull.rows["during"].tolist() == list(range(lull.row, lull.end))
    stairs = screen_splits(
        np.vstack([normal(rho, 600, k) for k, rho in enumerate((-0.5, 0.2, 0.8))]), time_series=True
    )
    assert stairs.end is None and stairs.all_rows == pytest.approx((600, 1200), abs=30)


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
