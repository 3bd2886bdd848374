"""Screening pairs, and their matrix."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from kdecop_engine import InputError, tail_curve
from kdecop_engine.dependence import pairs
from kdecop_engine.dependence.screening import BinnedColumn, judge_pair
from kdecop_engine.plots.pair_matrix import pair_matrix
from kdecop_engine.plots.series import series_plot
from tests.engine.hard_cases import SHAPES, clayton, normal, rainfall


def screened(data):
    return pairs.screen_pairs(pd.DataFrame(data)).iloc[0]


def test_a_gaussian_pair_has_its_known_values():
    data = normal(-0.7, 3000)
    row = screened(data)
    assert row.tau == pytest.approx(stats.kendalltau(*data.T).statistic)
    assert row.minfo == pytest.approx(-np.log(1 - 0.7**2) / 2, abs=0.04)
    assert row.pattern == pairs.FALLING


def test_tails_are_those_of_the_tail_curve_unless_ties_hide_them():
    data = clayton(2, 2000)
    row = screened(data)
    assert row.lower_tail == pytest.approx((2 - 0.1**2) ** -0.5, abs=0.06)
    for corner in ("lower", "upper"):
        assert row[f"{corner}_tail"] == tail_curve(data, corner, [0.1])["estimate"][0]
    row = screened(rainfall(1000))
    assert np.isnan(row.lower_tail) and row.upper_tail > 0.3


@pytest.mark.parametrize("shape", ["ring", "parabola", "x_shape"])
def test_a_shape_with_no_trend_stands_out_among_unrelated_columns(shape):
    frame = pd.DataFrame(np.c_[np.random.default_rng(0).normal(size=(300, 6)), SHAPES[shape]()])
    table = pairs.screen_pairs(frame)
    first = table.iloc[0]
    assert (first.x, first.y, first.pattern) == ("6", "7", pairs.HIDDEN)
    assert abs(first.tau) < 0.1 and first.p_value < 1e-6
    assert set(table["pattern"][1:]) == {pairs.UNCLEAR}


def test_p_values_are_adjusted_by_holms_method():
    frame = pd.DataFrame(np.c_[normal(0.3, 100), normal(0, 100, seed=1)], columns=list("abcd"))
    table = pairs.screen_pairs(frame).sort_values("p_value")
    alone = screened(frame[["a", "b"]]).p_value
    assert table["p_value"].iloc[0] == pytest.approx(6 * alone)


@pytest.mark.parametrize(
    ("n", "spoil", "time_series"),
    [
        (12, np.asarray, False),
        (300, np.asarray, False),
        (100, lambda z: z > 1.3, False),
        (300, lambda z: lfilter([1], [1, -0.8], z, axis=0), True),
        (300, lambda z: z.cumsum(axis=0), True),
    ],
    ids=["small", "plain", "rare events", "autocorrelated", "random walks"],
)
def test_the_test_keeps_its_level(n, spoil, time_series):
    rng = np.random.default_rng(0)
    columns = ([*map(BinnedColumn.of, 1.0 * spoil(rng.normal(size=(n, 2))).T)] for _ in range(400))
    p_values = [judge_pair(x, y, x.table(y), time_series).p_value for x, y in columns]
    assert np.mean(np.array(p_values) < 0.05) < 0.08


def test_pairs_without_a_density_say_why_and_progress_reaches_the_end():
    x, shares = np.arange(40.0), []
    frame = pd.DataFrame({"x": x, "cube": -(x**3), "one": 1.0, "few": np.where(x < 5, x, np.nan)})
    table = pairs.screen_pairs(frame, progress=shares.append).set_index(["x", "y"])
    assert table["pattern"]["x"].to_dict() == {
        "cube": pairs.DETERMINED,
        "one": pairs.CONSTANT,
        "few": pairs.TOO_FEW,
    }
    assert shares == sorted(shares) and shares[-1] == 1
    with pytest.raises(InputError, match="at least two"):
        pairs.screen_pairs(frame[["x"]])


@pytest.mark.parametrize("make", [lambda n: clayton(2, n), rainfall])
def test_a_long_tables_figures_come_from_all_its_rows(make):
    data = make(50_000)
    data[:5000, 0] = np.nan
    row, complete = screened(data), data[5000:]
    assert row.n == 45_000
    assert row.tau == pytest.approx(stats.kendalltau(*complete.T).statistic, abs=0.004)
    counted = tail_curve(complete, "upper", [0.1])["estimate"][0]
    assert row.upper_tail == pytest.approx(counted, abs=0.005)
    assert np.isnan(row.lower_tail) == (make is rainfall)


def test_a_trend_is_found_nearly_as_readily_as_by_spearmans_test():
    for seed in range(20):
        data = normal(-0.2, 300, seed)
        assert screened(data).p_value <= 4.5 * stats.spearmanr(data).pvalue + 1e-3


def test_the_matrix_puts_a_spike_in_its_own_corner():
    frame = pd.DataFrame(clayton(2, 2000) * [1, -1], columns=["a", "b"])
    figure = pair_matrix(list(pairs.fitted_pairs(frame)), [-0.5]).figure()
    assert figure.data[-1].text == (" τ −0.50 ",)
    assert (figure.layout.xaxis.ticktext, figure.layout.yaxis.ticktext) == (("a",), ("b",))
    x, y = figure.data[-2].x, figure.data[-2].y
    widths = [np.ptp((x + y)[np.abs(x - y - along) < 0.3]) for along in (-3, 3)]
    assert widths[0] < widths[1] / 1.8  # narrow where x is low and y is high


def test_each_panel_reports_its_own_pair_and_names_stay_text():
    frame = pd.DataFrame(
        np.random.default_rng(0).normal(size=(30, 3)), columns=["<b>", "%{y}", "c"]
    )
    fitted = list(pairs.fitted_pairs(frame))
    figure = pair_matrix(fitted, [0.1, 0.2, np.nan]).figure()
    assert figure.layout.xaxis.ticktext == ("&lt;b&gt;", "&#37;{y}")
    assert figure.layout.yaxis.ticktext == ("c", "&#37;{y}")
    named = [[i is not None and fitted[i][:2] for i in row] for row in figure.data[0].customdata]
    assert named == [[("<b>", "c"), ("%{y}", "c")], [("<b>", "%{y}"), False]]


def test_a_long_series_is_thinned_but_keeps_its_spikes():
    values = pd.Series(np.random.default_rng(0).normal(size=100_000), name="v")
    values[54_321] = 99
    line = series_plot(values).figure().data[0]
    assert len(line.y) <= 2000
    assert line.x[np.argmax(line.y)] == 54_322
