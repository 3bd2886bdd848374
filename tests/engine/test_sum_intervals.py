"""Intervals for value at risk, shortfall and conditional quantiles, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from kdecop_engine import Joint, fit_joint, reference_copula

GAUSSIAN = reference_copula("gaussian", 1 / 3)  # a correlation of 0.5
INDEPENDENCE = reference_copula("independence", 0)


def even(law, n):
    """Two columns without sampling error, so that an interval must centre on the truth."""
    values = law.ppf((np.arange(n) + 0.5) / n)
    return np.c_[values, np.random.default_rng(0).permutation(values)]


def test_intervals_are_as_wide_as_the_sampling_error_of_a_lognormal_fit():
    joint, z = Joint.of(even(stats.lognorm(1), 400), GAUSSIAN, "lognormal"), stats.norm.ppf(0.99)
    error = 1.96 * np.sqrt((1 + z**2 / 2) / 400)
    found = joint.value_at_risk_interval(0.99, (0, -2), "lower")
    assert np.log(np.divide(found, -2)) == pytest.approx([z + error, z - error], abs=0.04)
    low, high = joint.expected_shortfall_interval(0.99, (0, -2), "lower")
    assert 1.15 < low / (truth := -200 * np.exp(0.5) * stats.norm.sf(z - 1)) < 1.4
    assert 0.72 < high / truth < 0.87

    q, given = np.array([[0.1], [0.99]]), np.array([-1.0, 2.0])
    score = 0.5 * given + np.sqrt(0.75) * stats.norm.ppf(q)
    low, high = np.log(joint.swapped().quantile_y_interval(q, np.exp(given)))
    assert (low + high) / 2 == pytest.approx(score, abs=0.03)
    variance = (0.75 + (score**2 + given**2 / 4 - score * given / 4) / 2) / 400  # delta method
    assert (high - low) / 2 == pytest.approx(1.96 * np.sqrt(variance), rel=0.15)


def test_sums_of_few_levels_keep_to_them():
    joint = Joint.of(
        even(stats.binom(2, 0.5), 400), INDEPENDENCE, "observed"
    )  # 6.25% of sums are 4
    assert joint.value_at_risk_interval(0.94) == (3, 4)
    assert joint.value_at_risk_interval(0.8) == (3, 3)
    low, high = joint.quantile_y_interval([0.5, 0.75], given_x=1)
    assert (low.tolist(), high.tolist()) == ([1, 1], [1, 2])


def test_an_interval_passes_the_record_and_has_no_end_where_the_mean_may_not_exist():
    rows = even(stats.genpareto(0.7), 200)
    joint = fit_joint(rows, family="independence", margins="observed")
    assert joint.value_at_risk_interval(0.995, (1, 0))[1] > 1.5 * rows.max()
    low, high = joint.expected_shortfall_interval(0.995, (1, 0))
    assert 0 < low <= joint.expected_shortfall(0.995, (1, 0)) < high == np.inf
