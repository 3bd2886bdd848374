"""Risk's sums and quantiles in the user's terms."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_app.features.risk import phrases, quantiles, sums
from kdecop_app.preparation import Preparation
from tests.app.analyses import changed, uploaded
from tests.app.pages import pieces

N = 240
SCORES = stats.norm.ppf((np.arange(N) + 0.5) / N)
MOVES = 0.2 * np.column_stack([np.random.default_rng(k).permutation(SCORES) for k in (0, 1)])
ASKED = {"risk.copula": "independence", "risk.x_margin": "student", "risk.y_margin": "student"}


def monthly(values, columns, transform):
    months = pd.date_range("2000", periods=len(values), freq="MS")
    work = uploaded(pd.DataFrame(values, columns=columns).assign(month=months))
    return changed(work, ASKED, preparation=Preparation(transform=transform))


def prices(transform):
    return monthly(np.exp(np.r_[[[0, 0]], MOVES.cumsum(axis=0)]), ["A", "B"], transform)


def said(section, work):
    return " ".join(pieces(section.blocks(work)))


def test_log_returns_open_on_the_loss_of_an_even_portfolio_in_percent():
    work = prices("log_returns")
    text = said(sums.answer, work)
    form = (
        r"In one month in 100 you lose at least (.*?)% \(95% interval (.*?)% to (.*?)%\), with 50%"
    )
    value, low, high = map(float, re.match(form, text).groups())
    assert value == pytest.approx(-100 * np.expm1(-2.326 * 0.2 / np.sqrt(2)), abs=0.5)  # not 33
    assert value - 6 < low < value < high < value + 8
    assert re.match(
        r"When A return is −22\.\d%, there is a 10% chance that B return is −22\.\d% "
        r"\(95%.*\) or less",
        said(quantiles.answer, work),
    )
    as_sum = changed(work, {"risk.x_weight": 1.0, "risk.y_weight": 1.0})
    assert re.search(
        r"A log return \+ B log return is −0\.6[56]\d? \(.*?\) or less", said(sums.answer, as_sum)
    )


def test_only_returns_of_a_known_unit_become_percentages():
    def written(work, value):
        return (returns := phrases.returns_of(work, 0)) and returns.text(value)

    assert written(prices("simple_returns"), -0.5) == "−50.0%"
    assert written(prices("log_returns"), -0.5) == "−39.3%"
    assert written(monthly(100 * MOVES, ["A return (%)", "B return (%)"], "none"), -5) == "−5.0%"
    assert written(monthly(MOVES, ["A return", "B return"], "none"), -0.5) is None
    assert written(monthly(MOVES, ["growth (%)", "inflation (%)"], "none"), -0.5) is None


def test_a_row_is_a_day_only_if_each_day_has_one():
    days = pd.date_range("2000", periods=N)
    for dates, start in (
        (days, "On one day in 200"),
        (days[: N // 2].repeat(2), "In one of every 200 rows"),
    ):
        work = uploaded(pd.DataFrame(MOVES, columns=["a", "b"]).assign(day=dates))
        assert phrases.one_in(work, 0.005) == start


def test_a_portfolio_keeps_its_weights_when_a_filter_is_applied():
    work = changed(prices("log_returns"), {"risk.x_weight": 0.7, "risk.y_weight": 0.3})
    filtered = work.changed(preparation=Preparation(transform="log_returns", garch_filter=True))
    assert sums.sum_arguments(filtered)[1] == (0.7, 0.3)
