"""One suite for every estimator and family. Registering either enrols it here."""

from functools import cache

import numpy as np
import pytest

from kdecop_engine import METHODS, InputError, kdecop, load_fit, make_sample
from kdecop_engine.copulas.families import FAMILIES
from tests.engine import contract
from tests.engine.contract import pairs, square
from tests.engine.family_cases import FAMILY_CASES
from tests.engine.hard_cases import clayton, normal

every_method = pytest.mark.parametrize("method", METHODS)


@cache
def fitted(method):
    return kdecop(clayton(1.5, 250), method)


@pytest.fixture(params=[*METHODS, *FAMILY_CASES])
def copula(request):
    return FAMILY_CASES[request.param] if request.param in FAMILY_CASES else fitted(request.param)


def test_every_family_has_a_case():
    assert {family.name for family in FAMILY_CASES.values()} == set(FAMILIES)


def test_it_is_a_copula(copula):
    contract.assert_valid(copula)


def test_no_rectangle_has_negative_mass(copula):
    cdf = copula.cdf_grid(contract.LEVELS, contract.LEVELS)
    assert np.diff(np.diff(cdf, axis=0), axis=1).min() >= -1e-9


def test_h_functions_and_density_are_derivatives_of_the_cdf(copula):
    points = 0.1 + 0.8 * np.random.default_rng(1).random((30, 2))

    def slope(function, step):
        return (function(points + step) - function(points - step)) / (2 * sum(step))

    np.testing.assert_allclose(slope(copula.cdf, [1e-4, 0]), copula.hfunc1(points), atol=2e-4)
    np.testing.assert_allclose(slope(copula.cdf, [0, 1e-4]), copula.hfunc2(points), atol=2e-4)
    np.testing.assert_allclose(slope(copula.hfunc1, [0, 1e-6]), copula.pdf(points), atol=1e-4)


@pytest.mark.parametrize(("quasi", "tolerance"), [(False, 0.035), (True, 0.005)])
def test_samples_follow_the_cdf(copula, quasi, tolerance):
    draws = copula.rvs(3000, rng=2, quasi=quasi)
    corners = square(np.linspace(0.1, 1, 6))
    counted = (draws[:, None] <= corners).all(axis=2).mean(axis=0)
    np.testing.assert_allclose(counted, copula.cdf(corners), atol=tolerance)
    np.testing.assert_array_equal(copula.rvs(5, 3, quasi), copula.rvs(5, 3, quasi))


def test_grids_and_single_points_agree_with_rows_of_points(copula):
    u, v = np.array([0.1, 0.6]), np.array([0.2, 0.5, 0.9])
    for grid, function in ((copula.pdf_grid, copula.pdf), (copula.cdf_grid, copula.cdf)):
        np.testing.assert_allclose(grid(u, v)[1], function(pairs(0.6, v)), atol=1e-12)
        assert grid(u, v)[0, 2] == pytest.approx(function([0.1, 0.9]), abs=1e-12)
        assert function(np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize("points", [[0.5, 1.1], [[np.nan, 0.5]], [0.1, 0.2, 0.3], "text"])
def test_points_off_the_square_are_refused(points):
    with pytest.raises(InputError, match="Points must"):
        fitted("T").pdf(points)


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_random_data_and_settings_give_a_copula(method, seed):
    rng = np.random.default_rng([seed, METHODS.index(method)])
    data = normal(rng.uniform(-0.95, 0.95), int(10 ** rng.uniform(1, 2.7)), rng)
    data = (data * rng.exponential(size=(len(data), 1))).round(rng.integers(1, 4))
    ties = str(rng.choice(["spread", "average"]))
    contract.assert_valid(kdecop(data, method, mult=2 ** rng.uniform(-2, 2), ties=ties))


@every_method
def test_effective_parameters_do_not_rise_with_the_multiplier(method):
    sample = make_sample(clayton(1.5, 250))
    edf = [kdecop(sample, method, mult, knots=20).edf for mult in (0.2, 0.5, 0.8, 1, 1.3, 2, 4, 10)]
    assert np.diff(edf).max() <= 1e-9
    assert sample.n >= edf[0] > edf[-1] > 0


@every_method
def test_information_criteria_follow_their_definitions(method):
    fit = fitted(method)
    u = (clayton(1.5, 250).argsort(axis=0).argsort(axis=0) + 1) / 251
    loglik, k = np.log(fit.pdf(u)).sum(), fit.edf
    assert fit.loglik == pytest.approx(loglik)
    assert fit.aic == pytest.approx(-2 * loglik + 2 * k)
    assert fit.caic == pytest.approx(fit.aic + 2 * k * (k + 1) / (250 - k - 1))
    assert fit.bic == pytest.approx(-2 * loglik + np.log(250) * k)


@every_method
def test_json_loads_back_to_the_same_numbers(method):
    fit = fitted(method)
    loaded = load_fit(fit.to_json())
    points = square(contract.LEVELS)
    for name in ("pdf", "cdf", "hfunc1", "hinv2"):
        np.testing.assert_array_equal(getattr(loaded, name)(points), getattr(fit, name)(points))
    assert (loaded.bandwidth, loaded.settings) == (fit.bandwidth, fit.settings)
    assert loaded.summary() == fit.summary()
    assert loaded.to_json() == fit.to_json()


@every_method
def test_a_fits_bandwidth_reproduces_it(method):
    again = kdecop(clayton(1.5, 250), method, bw=fitted(method).bandwidth)
    assert again.loglik == pytest.approx(fitted(method).loglik, abs=1e-9)
