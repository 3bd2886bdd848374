"""Joint probabilities in the data's units, against the bivariate normal and plain counting."""

import numpy as np
import pytest
from scipy import stats

from kdecop_engine import InputError, Joint, fit_joint, kdecop, make_sample, reference_copula
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.risk.thresholds import Threshold, event_table, threshold_warnings
from tests.engine.hard_cases import normal, rainfall

GAUSSIAN = reference_copula("gaussian", 1 / 3)
SCORES = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
EXACT_MARGINS = make_sample(np.c_[SCORES, np.random.default_rng(0).permutation(SCORES)])


@pytest.mark.parametrize(
    ("joint", "tolerance"),
    [(Joint.of(EXACT_MARGINS, GAUSSIAN), 0.004), (fit_joint(normal(0.5, 2000)), 0.15)],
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


def test_ratings_are_simulated_as_ratings():
    data = np.round(normal(0.5, 300)) / 2
    assert set(fit_joint(data).rvs(2000, rng=0)["y"]) <= set(data[:, 1])


@pytest.mark.parametrize("relation", [">", "≥", "<", "≤"])
def test_counts_and_models_agree_on_tied_thresholds(relation):
    truth = Tawn(3, 0.5, 1)
    data = np.ceil(5 * truth.rvs(20_000, rng=0))
    table = event_table(
        make_sample(data), Threshold(relation, 3), Threshold(">", 2), {"truth": truth}
    )
    compare = {">": np.greater, "≥": np.greater_equal, "<": np.less, "≤": np.less_equal}[relation]
    assert table.loc["both", "count"] == np.sum(compare(data[:, 0], 3) & (data[:, 1] > 2))
    assert table.loc["y_given_x_equal", "total"] == np.sum(data[:, 0] == 3)
    np.testing.assert_allclose(table["truth"], table["observed"], atol=0.02)
    exact = stats.binomtest(table.loc["either", "count"], 20_000).proportion_ci()
    assert table.loc["either", ["low", "high"]].tolist() == pytest.approx(exact)


def test_a_threshold_beyond_the_data_is_said_to_be_so():
    sample = make_sample(normal(0.5, 200))
    x, y = Threshold(">", 1), Threshold("<", -10)
    table = event_table(sample, x, y, {"kernel": kdecop(sample)})
    assert list(table.index[table["kernel"].notna()]) == ["either"]
    (warning,) = threshold_warnings(sample, x, y)
    assert "y is less than -10" in warning
    assert "beyond the data" in warning
    for condition in (-10, (None, -10)):
        with pytest.raises(InputError, match="outside the data"):
            fit_joint(sample).probability_y((0, None), condition)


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
        ask(Joint.of(EXACT_MARGINS, GAUSSIAN))
