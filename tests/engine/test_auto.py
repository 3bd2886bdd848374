"""What `auto` promises beyond the contract that every method keeps."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy.special import ndtri

from kdecop_engine import InputError, kdecop, load_fit, make_sample, reference_copula
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.density.estimators.auto import Auto
from kdecop_engine.density.estimators.auto.blend import LIMIT_SIZE, Blend, Kernel
from kdecop_engine.density.estimators.auto.ladder import Ladder
from kdecop_engine.density.estimators.auto.selection import node_counts, scoring_grid
from kdecop_engine.density.estimators.auto.symmetry import symmetrised
from kdecop_engine.study import SCENARIOS, integrated_error
from tests.engine.hard_cases import normal, ring, with_tau

AXIS = np.linspace(0.03, 0.97, 21)
ROUND = {"angle": 45, "along": 0.6, "across": 0.6}


@pytest.mark.parametrize(
    ("truth", "n", "most"),
    [
        (SCENARIOS["independence"].copula, 1000, 0.5),
        (SCENARIOS["gaussian-0.3"].copula, 1000, 0.7),
        (SCENARIOS["mixture-3"].copula, 1000, 0.4),
        (reference_copula("student", -0.6), 1000, 0.9),
        (reference_copula("clayton", 0.5), 20_000, 0.9),
    ],
)
def test_it_is_closer_to_the_truth_than_the_default(truth, n, most):
    samples = [make_sample(truth.rvs(n, seed)) for seed in range(3)]
    ours, default = (
        sum(integrated_error(kdecop(sample, method), truth) for sample in samples)
        for method in ("auto", "TLL2nn")
    )
    assert ours < most * default


def test_it_says_what_it_chose():
    def choice(data):
        return str(kdecop(data, "auto").bandwidth)

    assert "% flat (independence)" in choice(normal(0, 1000)).split(",")[0]
    assert "% the Gaussian limit" in choice(normal(0.6, 1000)).split(",")[0]
    # The two clusters rise, although together they fall.
    opposed = SCENARIOS["mixture-3"].copula.rvs(1000, 0)
    assert "along the rising diagonal" in choice(opposed)
    assert "along the falling diagonal" in choice(opposed * [1, -1])
    x, noise = np.random.default_rng(0).uniform(size=(2, 2000))
    wave = np.column_stack([x, np.sin(15 * x) + 3 * ndtri(noise) / 2])
    assert "vertically" in choice(wave)
    assert "horizontally" in choice(wave[:, ::-1])


def test_real_asymmetry_is_kept():
    truth = FAMILIES["tawn"](3.0, 0.4, 1.0)
    fit = kdecop(truth.rvs(1000, 0), "auto")
    true, fitted = (copula.pdf_grid(AXIS, AXIS) for copula in (truth, fit))
    assert "symmetry" not in str(fit.bandwidth)
    assert np.vdot(fitted - fitted.T, true - true.T) > 0.7 * np.sum((true - true.T) ** 2)


def test_a_ring_is_not_taken_for_independence():
    assert kdecop(ring(100), "auto").dep_measures()["minfo"] > 0.4


@pytest.mark.parametrize("tau", [0.97, -0.985, 0.999])
def test_points_that_hug_a_line_keep_their_dependence(tau):
    fit = kdecop(with_tau(tau, 300), "auto")
    assert fit.bandwidth.flat == 0
    assert fit.dep_measures()["kendall"] == pytest.approx(tau, abs=0.06)


def test_the_order_of_the_rows_changes_nothing():
    data = ring(400)
    one, other = kdecop(data, "auto"), kdecop(np.random.default_rng(0).permutation(data), "auto")
    assert str(one.bandwidth) == str(other.bandwidth)
    np.testing.assert_allclose(one.pdf_grid(AXIS, AXIS), other.pdf_grid(AXIS, AXIS), atol=1e-7)


@pytest.mark.parametrize("data", [normal(0, 300), normal(0.6, 300), ring()])
def test_the_multiplier_acts_on_every_choice_without_selecting_again(data, monkeypatch):
    sample = make_sample(data)
    kdecop(sample, "auto")
    monkeypatch.delattr(Auto, "select")
    parameters = [kdecop(sample, "auto", mult).edf for mult in (0.1, 0.5, 1, 2, 10)]
    assert (np.diff(parameters) < 0).all()


def test_the_widest_kernel_gives_the_gaussian_copula():
    sample = make_sample(normal(0.5, 5000))
    rho = np.corrcoef(sample.z.T)[0, 1]
    limit = Kernel(45, *(LIMIT_SIZE * np.sqrt([1 + rho, 1 - rho])))
    fit = kdecop(sample, "auto", bw=Blend((limit,)))
    assert integrated_error(fit, FAMILIES["gaussian"](rho)) < 0.003
    assert fit.edf == pytest.approx(6, abs=0.2)


def test_a_wholly_flat_blend_is_independence():
    fit = kdecop(ring(), "auto", bw={"kernels": [ROUND], "flat": 1})
    np.testing.assert_allclose(fit.pdf_grid(AXIS, AXIS), 1, atol=1e-9)
    assert fit.edf == 0


def test_a_rung_is_the_plain_local_quadratic_fit():
    sample, z = make_sample(ring()), np.linspace(-2, 2, 21)
    rungs = Ladder(sample, z).rungs([Kernel(0, 0.5, 0.3)])
    bandwidth = ESTIMATORS["TLL2"].bandwidth_type.parse(2.5 * np.diag([0.5, 0.3]))
    plain = np.exp(ESTIMATORS["TLL2"].estimate(sample, bandwidth).log_density(z))
    assert np.abs(np.exp(rungs.log_density[rungs.own]) - plain).mean() < 0.01 * plain.mean()


def test_node_counts_sum_a_function_over_the_rows():
    def wave(x, y):
        return np.cos(2 * x - y) + x * y

    sample = make_sample(normal(0.7, 500))
    grid = scoring_grid(sample)
    total = np.vdot(node_counts(sample, grid), wave(grid.z[:, None], grid.z))
    assert total == pytest.approx(wave(*sample.z.T).sum(), abs=0.05)


def test_each_symmetry_is_about_its_own_diagonal():
    x, y = np.meshgrid(*[np.linspace(-1, 1, 5)] * 2, indexing="ij")
    np.testing.assert_allclose(symmetrised(x, (1, 0)), (x + y) / 2)
    np.testing.assert_allclose(symmetrised(x, (0, 1)), (x - y) / 2)


def test_a_blend_survives_json_and_can_be_given_back():
    data = SCENARIOS["mixture-2"].copula.rvs(200, 0)
    fit = kdecop(data, "auto")
    assert load_fit(fit.to_json()).bandwidth == fit.bandwidth
    again = kdecop(data, "auto", bw=json.loads(json.dumps(asdict(fit.bandwidth))))
    np.testing.assert_array_equal(again.pdf_grid(AXIS, AXIS), fit.pdf_grid(AXIS, AXIS))
    assert load_fit(again.to_json()).settings == again.settings


@pytest.mark.parametrize(
    ("bw", "message"),
    [
        (0.5, "has the fields kernels"),
        ({"kernels": []}, "kernels must be a list"),
        ({"kernels": [0.5]}, "kernels must be a list"),
        ({"kernels": [{"angle": 45}]}, "kernels must be a list"),
        ({"kernels": [ROUND | {"angle": 30}]}, "0 or 45"),
        ({"kernels": [ROUND | {"along": -1}]}, "'along' must be"),
        ({"kernels": [ROUND | {"weight": 0}]}, "'weight' must be"),
        ({"kernels": [ROUND], "flat": 2}, "flat must be"),
        ({"kernels": [ROUND], "symmetry": 1}, "two shares"),
    ],
)
def test_a_bad_blend_is_explained(bw, message):
    with pytest.raises(InputError, match=message):
        kdecop(ring(), "auto", bw=bw)
