"""The trials of benchmarks/calibration.py on fewer seeded samples, pooled over the cases."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks import calibration as trials
from benchmarks.calibration import GAUSSIAN, INDEPENDENCE
from benchmarks.scenarios import SCENARIOS, Scenario
from kdecop_engine import (
    InputError,
    corner_count,
    departure_map,
    family_intervals,
    fit_joint,
    goodness_of_fit,
    kdecop,
    make_sample,
    reference_copula,
    tail_curve,
    tau_interval,
)
from tests.engine.hard_cases import likert, normal
from tests.engine.levels import error_rates, keeps_its_level


def pooled(trial, samples, *arguments, names=trials.MAIN):
    return error_rates([partial(trial, SCENARIOS[name], *arguments) for name in names], samples)


def test_true_nulls_are_seldom_rejected():
    rates = pooled(trials.false_rejections, 80, INDEPENDENCE)
    assert keeps_its_level(rates), rates


def test_the_check_fails_if_serial_dependence_is_ignored(monkeypatch):
    monkeypatch.setattr(Scenario, "is_series", False)
    assert not keeps_its_level(pooled(trials.false_rejections, 20, INDEPENDENCE))


def test_a_table_of_unrelated_columns_seldom_shows_a_finding():
    rates = pooled(partial(trials.false_finding, columns=12), 50)
    assert keeps_its_level(rates), rates


def test_intervals_cover():
    misses = 1 - pooled(trials.covered, 50, GAUSSIAN)
    assert keeps_its_level(misses), misses


def test_a_familys_intervals_cover():
    misses = 1 - pooled(trials.covered_by_family, 50, reference_copula("gumbel", 0.5))
    assert keeps_its_level(misses), misses


def test_the_test_of_fit_allows_for_serial_dependence():
    def rejects(scenario, rng):
        rows = replace(scenario, rows=400).draw(GAUSSIAN, rng)
        test = goodness_of_fit(rows, "gaussian", rng, time_series=True, replicates=19)
        return {"Rejected": test.p_value <= 0.05}

    rates = pooled(rejects, 25, names=("Autocorrelated", "GARCH"))
    assert keeps_its_level(rates), rates


def test_the_departure_map_allows_for_serial_dependence():
    def finds(scenario, rng):
        sample = make_sample(replace(scenario, rows=400).draw(GAUSSIAN, rng), time_series=True)
        fit = kdecop(sample, "T", knots=20)
        return {"Found": departure_map(sample, fit, GAUSSIAN, rng, replicates=19).found}

    rates = pooled(finds, 25, names=("Autocorrelated", "GARCH"))
    assert keeps_its_level(rates), rates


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
