"""Fitting and ranking families, with and without ties."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import signal, stats

from kdecop_engine import InputError, goodness_of_fit, make_sample, rank_families, reference_copula
from kdecop_engine.copulas.blocks import RankIntervals
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.copulas.likelihood import matched_tau
from kdecop_engine.copulas.placing import simulate_like
from kdecop_engine.sample.resampling import subsample
from tests.engine.draws import clayton
from tests.engine.hard_cases import normal, rainfall
from tests.engine.peer import peer_family


@pytest.mark.parametrize(
    "truth",
    [reference_copula("gaussian", 0.05), Tawn(3, 0.4, 0.8, rotation=90), BB1(1.5, 2)],
    ids=lambda copula: copula.name,
)
def test_fits_reach_pyvinecopulibs_likelihood(truth):
    sample = make_sample(truth.rvs(300, rng=0))
    for row in rank_families(sample).itertuples():
        peer = pv.Bicop(family=peer_family(row.family), rotation=row.rotation)
        peer.fit(sample.u)
        assert row.loglik >= peer.loglik(sample.u) - 0.1, row.label
        assert row.loglik == pytest.approx(row.copula.logpdf(sample.u).sum())
        assert row.aic == pytest.approx(2 * len(row.parameters) - 2 * row.loglik)
        assert row.bic == pytest.approx(np.log(300) * len(row.parameters) - 2 * row.loglik)


@pytest.mark.parametrize(
    ("signs", "rotation", "corner"),
    [([1, 1], 0, "lower"), ([1, -1], 270, "lower_upper"), ([-1, -1], 180, "upper")],
)
def test_finds_clayton_in_each_corner(signs, rotation, corner):
    table = rank_families(clayton(2000) * signs)
    best = table.iloc[0]
    assert (best["family"], best["rotation"]) == ("clayton", rotation)
    assert abs(best["tau"]) == pytest.approx(0.5, abs=0.03)
    assert best[f"tail_{corner}"] == pytest.approx(0.707, abs=0.03)
    assert table.loc[~table["near_tie"], "aic"].is_monotonic_increasing


def test_finds_a_lopsided_copula():
    best = rank_families(Tawn(4, 0.4, 0.9).rvs(2000, rng=0)).iloc[0]
    assert best["parameters"] == pytest.approx({"theta": 4, "psi1": 0.4, "psi2": 0.9}, rel=0.15)


def test_near_ties_are_shown_as_ties():
    table = rank_families(normal(0.3, 150))
    assert table.loc[table["near_tie"], "family"].nunique() >= 3
    assert not table.set_index("family").loc["independence", "near_tie"]


def test_a_tied_block_does_not_pass_for_a_loose_tail():
    data = rainfall(1000)
    assert rank_families(data).set_index("family").loc["gaussian", "near_tie"]
    assert matched_tau(data) == pytest.approx(0.5, abs=0.05)


def test_matched_tau_is_kendalls_unless_ties_are_common():
    data = normal(0.7, 3000)
    assert matched_tau(data) == pytest.approx(stats.kendalltau(*data.T).statistic)
    assert matched_tau(data > [1.0, -0.5]) == pytest.approx(0.494, abs=0.06)
    assert matched_tau(np.round(data[:, [0, 0]])) == pytest.approx(1)


@pytest.mark.parametrize(("n", "chance"), [(1000, 0.01), (30_000, 0.002)])
def test_unrelated_rare_events_are_not_matched_to_a_strong_tau(n, chance):
    for seed in range(4):
        events = np.random.default_rng(seed).random((n, 2)) < chance
        assert abs(matched_tau(events)) < 0.1


def test_matched_tau_uses_every_row_of_a_long_tied_table():
    data = rainfall(400_000)
    assert matched_tau(data) == pytest.approx(0.5, abs=0.003)


def test_interval_likelihood_is_the_probit_likelihood():
    data, rho = normal(0.5, 60), 0.6
    high = data[:, 0] > 0
    sample = make_sample(np.c_[high, data[:, 1]])
    below = stats.norm.cdf((stats.norm.ppf(1 - high.mean()) - rho * sample.z[:, 1]) / 0.8)
    expected = np.log(np.where(high, (1 - below) / high.mean(), below / (1 - high.mean()))).sum()
    copula = reference_copula("gaussian", 2 / np.pi * np.arcsin(rho))
    assert RankIntervals.of(sample).distinct().loglik(copula) == pytest.approx(expected)


def test_simulated_samples_have_the_datas_ties():
    sample = make_sample(rainfall(200))
    drawn = simulate_like(sample, reference_copula("frank", -0.6), np.random.default_rng(0))
    np.testing.assert_array_equal(np.sort(drawn.values, axis=0), np.sort(sample.values, axis=0))
    assert drawn.tau < -0.2


def test_every_row_of_a_long_table_counts():
    data, shares = normal(0.5, 50_000), []
    table = rank_families(data, ["gaussian", "frank"], progress=shares.append)
    assert list(table["family"]) == ["gaussian", "frank"]
    assert set(table["rows"]) == {50_000}
    gaussian = table["copula"][0]
    assert table["loglik"][0] == pytest.approx(gaussian.logpdf(make_sample(data).u).sum(), rel=0.01)
    assert gaussian.rho == pytest.approx(np.corrcoef(data.T)[0, 1], abs=0.002)
    assert shares == [0.5, 1]


def test_a_subsample_keeps_a_rare_value():
    data = normal(0, 50_000)
    data[:, 0] = np.arange(len(data)) == 7
    assert subsample(make_sample(data), 100).values[:, 0].max() == 1


def test_goodness_of_fit_tells_right_from_wrong():
    assert goodness_of_fit(clayton(400), "gaussian", replicates=39).p_value <= 0.05
    assert goodness_of_fit(clayton(400), "clayton", replicates=39).p_value > 0.05
    assert goodness_of_fit(rainfall(400), "gaussian", replicates=39).p_value > 0.05


@pytest.mark.parametrize("match_tau", [False, True])
def test_a_strength_that_comes_and_goes_does_not_excuse_a_misfit(match_tau):
    """As with two stock markets. No Gaussian copula is a mixture of a weak and a strong one."""
    x, noise = np.random.default_rng(0).normal(size=(2, 2000))
    rho = np.tile(np.repeat([0.98, 0.5], 250), 4)
    rows = np.c_[x, rho * x + np.sqrt(1 - rho**2) * noise]
    found = goodness_of_fit(rows, "gaussian", match_tau=match_tau, time_series=True, replicates=19)
    assert found.p_value <= 0.05


def test_memory_alone_is_no_misfit():
    shocks = stats.norm.ppf(reference_copula("gaussian", 0.5).rvs(4000, rng=0))
    parts = np.split(signal.lfilter([1], [1, -0.95], shocks, axis=0), 4)
    p_values = {
        series: [
            goodness_of_fit(p, "gaussian", time_series=series, replicates=19)[2] for p in parts
        ]
        for series in (False, True)
    }
    assert np.median(p_values[False]) <= 0.05 < min(p_values[True])


@pytest.mark.parametrize("family", ["clayton", "gumbel", "frank", "student", "tawn"])
def test_the_bootstrap_survives_taus_that_change_sign(family):
    assert 0 < goodness_of_fit(normal(0.05, 100), family, replicates=19).p_value <= 1


@pytest.mark.parametrize("families", [["normal"], []])
def test_unknown_families_are_refused(families):
    with pytest.raises(InputError, match="gaussian"):
        rank_families(normal(0.5, 50), families)


def test_columns_that_determine_each_other_have_no_family():
    with pytest.raises(InputError, match="determines the other"):
        rank_families(normal(1, 50))
