"""The trials of benchmarks/calibration.py on a few seeded samples, against the same targets."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks import calibration as trials
from benchmarks.calibration import GAUSSIAN, INDEPENDENCE, allowance, rates
from benchmarks.scenarios import SCENARIOS
from kdecop_engine import (
    InputError,
    corner_count,
    family_intervals,
    fit_joint,
    reference_copula,
    tail_curve,
    tau_interval,
)
from tests.engine.hard_cases import likert, normal

each_scenario = pytest.mark.parametrize("name", trials.MAIN)


def measured(trial, name, samples, *arguments):
    return rates(partial(trial, SCENARIOS[name], *arguments), samples)


@each_scenario
def test_true_nulls_are_seldom_rejected(name):
    assert measured(trials.false_rejections, name, 40, INDEPENDENCE).max() <= 0.08 + allowance(
        0.08, 40
    )


@each_scenario
def test_a_table_of_unrelated_columns_seldom_shows_a_finding(name):
    found = rates(partial(trials.false_finding, SCENARIOS[name], columns=12), 30)
    assert found.max() <= 0.1 + allowance(0.1, 30)


@each_scenario
def test_intervals_cover(name):
    assert measured(trials.covered, name, 50, GAUSSIAN).min() >= 0.9 - allowance(0.9, 50)


@each_scenario
def test_a_familys_intervals_cover(name):
    gumbel = reference_copula("gumbel", 0.5)
    assert measured(trials.covered_by_family, name, 30, gumbel).min() >= 0.9 - allowance(0.9, 30)


def test_the_checks_of_fit_allow_for_serial_dependence():
    assert measured(trials.failed_checks, "Autocorrelated", 8, GAUSSIAN).max() <= 0.08 + allowance(
        0.08, 8
    )


@pytest.mark.parametrize("data", [normal(0.6, 300), likert(300)], ids=["plain", "tied"])
def test_the_interval_for_tau_is_as_wide_as_the_jackknifes(data):
    taus = [kendalltau(*np.delete(data, row, axis=0).T).statistic for row in range(300)]
    assert np.ptp(tau_interval(data)) == pytest.approx(
        2 * 1.96 * np.sqrt(299 * np.var(taus)), rel=0.15
    )


def test_the_gaussian_correlation_has_its_known_standard_error():
    """Ranks cost nothing there (Klaassen and Wellner 1997): it is (1 − ρ²) / √n."""
    row = family_intervals(normal(0.7, 5000), "gaussian").loc["rho"]
    assert row.high - row.low == pytest.approx(2 * 1.96 * 0.51 / np.sqrt(5000), rel=0.07)


@pytest.mark.parametrize(
    "interval",
    [
        tau_interval,
        lambda d, **level: family_intervals(d, "student", **level).loc["tail_upper"][1:],
        lambda d, **level: tail_curve(d, q=0.1, **level).loc[0, ["low", "high"]],
        lambda d, **level: [getattr(corner_count(d, **level), end) for end in ("low", "high")],
        lambda d, **level: fit_joint(d, "T").probability_interval((0, None), **level),
    ],
)
def test_a_higher_confidence_level_gives_a_wider_interval(interval):
    data = reference_copula("student", 0.5).rvs(400, 0) - 0.5
    narrow, wide = (list(interval(data, confidence_level=level)) for level in (0.5, 0.99))
    assert wide[0] < narrow[0] < narrow[1] < wide[1]
    with pytest.raises(InputError, match="confidence_level"):
        interval(data, confidence_level=95)
