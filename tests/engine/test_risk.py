"""Joint probabilities in the data's units, against the bivariate normal and plain counting."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_engine import (
    InputError,
    Joint,
    block_maxima,
    fit_joint,
    kdecop,
    make_sample,
    peaks_over_threshold,
    reference_copula,
)
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.risk.thresholds import Threshold, event_table, threshold_warnings
from tests.engine.draws import persistent
from tests.engine.hard_cases import normal, rainfall

GAUSSIAN = reference_copula("gaussian", 1 / 3)
SCORES = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
EXACT_MARGINS = make_sample(np.c_[SCORES, np.random.default_rng(0).permutation(SCORES)])


@pytest.mark.parametrize(
    ("joint", "tolerance"),
    [(Joint.of(EXACT_MARGINS, GAUSSIAN, "observed"), 0.004), (fit_joint(normal(0.5, 2000)), 0.15)],
    ids=["exact", "estimated"],
)
def test_known_answers(joint, tolerance):
    x90, y90 = joint.x.quantile(0.9), joint.y.quantile(0.9)
    answers = [
        joint.copula.cdf([0.5, 0.5]),
        joint.swapped().probability_y((1, None), given_x=1),
        joint.swapped().probability_y((1, None), given_x=(1, None)),
        1 / joint.probability(x=(x90, None), y=(y90, None)),
        1 / (1 - joint.probability(x=(None, x90), y=(None, y90))),
    ]
    assert answers == pytest.approx([1 / 3, 0.282, 0.394, 30.9, 5.97], rel=tolerance)


def test_lognormal_quantiles_and_draws():
    joint = fit_joint(np.exp(normal(0.5, 2000)))
    assert joint.quantile_y(0.9, given_x=np.e) == pytest.approx(5.0, rel=0.1)
    assert np.all(np.diff(joint.quantile_y([0.1, 0.5, 0.9], given_x=1)) > 0)
    draws = joint.rvs(5000, rng=1)
    assert draws.equals(joint.rvs(5000, rng=1))
    assert draws.min(axis=None) > 0
    assert stats.kendalltau(draws["x"], draws["y"]).statistic == pytest.approx(1 / 3, abs=0.04)


def test_a_tied_value_is_its_whole_block():
    data = rainfall(4000)
    joint, dry = fit_joint(data, family="gaussian"), data[:, 0] == 0
    assert joint.probability(x=(None, 0)) == pytest.approx(dry.mean())
    assert joint.probability_y((0, None), 0) == pytest.approx(np.mean(data[dry, 1] > 0), abs=0.02)
    assert joint.quantile_y(0.5, given_x=0) == 0
    assert joint.quantile_y(0.9, 0) == pytest.approx(np.quantile(data[dry, 1], 0.9), abs=0.06)


@pytest.mark.filterwarnings("ignore::kdecop_engine.InputWarning")
def test_ratings_are_simulated_as_ratings():
    data = np.round(normal(0.5, 300)) / 2
    assert set(fit_joint(data).rvs(2000, rng=0)["y"]) <= set(data[:, 1])


@pytest.mark.parametrize("relation", [">", "≥", "<", "≤"])
def test_counts_and_models_agree_on_tied_thresholds(relation):
    truth = Tawn(3, 0.5, 1)
    data = np.ceil(5 * truth.rvs(20_000, rng=0))
    joint = Joint.of(data, truth, "observed")
    table = event_table(joint.sample, Threshold(relation, 3), Threshold(">", 2), {"truth": joint})
    compare = {">": np.greater, "≥": np.greater_equal, "<": np.less, "≤": np.less_equal}[relation]
    assert table.loc["both", "count"] == np.sum(compare(data[:, 0], 3) & (data[:, 1] > 2))
    assert table.loc["y_given_x_equal", "total"] == np.sum(data[:, 0] == 3)
    np.testing.assert_allclose(table["truth"], table["observed"], atol=0.02)
    exact = stats.binomtest(table.loc["either", "count"], 20_000).proportion_ci()
    assert table.loc["either", ["low", "high"]].tolist() == pytest.approx(exact)


def test_a_threshold_beyond_the_data_is_said_to_be_so():
    sample = make_sample(normal(0.5, 200))
    x, y = Threshold(">", 1), Threshold("<", -10)
    joint = Joint.of(sample, kdecop(sample), "observed")
    table = event_table(sample, x, y, {"kernel": joint})
    assert list(table.index[table["kernel"].notna()]) == ["either"]
    (warning,) = threshold_warnings(joint, x, y)
    assert "y is less than −10" in warning
    assert "Beyond the data" in warning
    for condition in (-10, (None, -10)):
        with pytest.raises(InputError, match="outside the data"):
            joint.probability_y((0, None), condition)


@pytest.mark.parametrize(
    "ask",
    [
        lambda joint: joint.probability(x=(2, 1)),
        lambda joint: joint.probability(x=1),
        lambda joint: joint.probability(y=(np.nan, None)),
        lambda joint: joint.quantile_y(90, given_x=0),
        lambda joint: joint.quantile_y(0.9, given_x=50),
        lambda joint: joint.quantile_y([0.1, 0.9], given_x=[0, 0.1, 0.2]),
    ],
)
def test_bad_questions_are_refused(ask):
    with pytest.raises(InputError):
        ask(Joint.of(EXACT_MARGINS, GAUSSIAN, "observed"))


def test_by_default_an_extreme_beyond_the_record_has_its_true_chance_in_its_interval():
    truth = reference_copula("gumbel", 0.5)
    data, level = stats.gumbel_r.ppf(truth.rvs(1500, 0)), stats.gumbel_r.isf(1e-4)
    chance = 2e-4 - 1 + truth.cdf([1 - 1e-4] * 2)
    assert level > data.max(axis=0).min()
    for joint in (fit_joint(data), Joint.of(data, truth)):
        low, high = joint.probability_interval((level, None), (level, None))
        assert 0 < low < chance < high < 10 * chance


@pytest.mark.parametrize("settings", [{"method": "T"}, {"mult": 2}, {"family": "kernel"}])
def test_a_setting_of_the_kernel_estimate_asks_for_that_estimate(settings):
    data, own = normal(0.5, 200), {k: v for k, v in settings.items() if k != "family"}
    assert fit_joint(data, **settings).copula.loglik == kdecop(data, **own).loglik


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"method": "T", "family": "gumbel"}, "Leave out method, or use family='kernel'"),
        ({"mult": 2, "family": "auto"}, "Leave out mult"),
        ({"mutl": 2}, "Unknown setting .* 'mutl'"),
        ({"block_maxima": True, "margins": "gamma"}, "Leave out block_maxima"),
        ({"block_maxima": (True, False), "margins": ("gamma", "auto")}, "Leave out block_maxima"),
        ({"block_maxima": True, "extremes": "peaks"}, "only once"),
    ],
)
def test_a_setting_that_cannot_act_is_refused(settings, remedy):
    with pytest.raises(InputError, match=remedy):
        fit_joint(normal(0.5, 60), **settings)


@pytest.mark.parametrize("family", ["auto", "kernel", "gumbel"])
def test_a_copula_that_was_fitted_to_the_rows_keeps_its_uncertainty(family):
    data, event = normal(0.5, 150), ((1, None), (1, None))
    fitted = fit_joint(data, family=family)
    for joint in (Joint.of(data, fitted.copula), fit_joint(data).with_copula(fitted.copula)):
        assert joint.probability_interval(*event) == fitted.probability_interval(*event)


def test_any_other_copula_is_known_so_only_the_margins_err():
    """Under independence, the chance is a product of two shares with binomial errors."""
    data = normal(0, 2000)
    joint = Joint.of(data, reference_copula("independence", 0), "observed")
    assert len(set(joint.with_copula(GAUSSIAN).replicates().copulas)) == 1
    width = np.ptp(joint.probability_interval((0, None), (0, None)))
    assert width == pytest.approx(2 * 1.96 * np.sqrt(2 * 0.25**2 / 2000), rel=0.25)


@pytest.mark.parametrize(("high", "kind"), [(True, "peaks"), (False, "troughs")])
def test_events_bring_their_margins_and_their_side(high, kind):
    sign = 1 if high else -1
    days = pd.DataFrame(sign * normal(0.6, 11_000), index=pd.date_range("1990", periods=11_000))
    joint = fit_joint(peaks_over_threshold(days, threshold=2.5 * sign, high=high))
    assert joint.x.kind == kind
    assert not joint.sample.time_series
    assert sign * joint.design_event(0.02)[0] > 3
    maxima = block_maxima(days, window=0)
    assert maxima.extremes == ("maxima", "highs")
    assert fit_joint(maxima).x.kind == "gev"


@pytest.mark.parametrize(
    ("values", "step", "is_series"),
    [
        (normal(0.5, 60), "YS", False),
        (normal(0.5, 60) + np.linspace(0, 2, 60)[:, None] * [1, 0], "YS", True),
        (persistent(0.5, 150), "YS", True),
        (normal(0.5, 60), "MS", True),
    ],
    ids=["years", "rising years", "persistent years", "months"],
)
def test_years_count_as_independent_unless_they_show_memory(values, step, is_series):
    frame = pd.DataFrame(values, index=pd.date_range("1850", periods=len(values), freq=step))
    for data in (frame, make_sample(frame), frame[::-1]):
        assert fit_joint(data, family="gaussian").sample.time_series == is_series
    stated = fit_joint(frame, family="gaussian", time_series=not is_series)
    assert stated.sample.time_series != is_series
