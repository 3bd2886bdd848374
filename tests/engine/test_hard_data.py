"""Awkward data end in a valid fit with the right warning, or in a clear refusal."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from scipy.stats import kendalltau

from kdecop_engine import METHODS, InputError, kdecop, make_sample
from kdecop_engine.copulas.placing import placed
from tests.engine.contract import LEVELS, assert_valid, square
from tests.engine.hard_cases import HARD_CASES, SHAPES, SMALL, STRONG, TIED, normal

every_method = pytest.mark.parametrize("method", METHODS)
X = normal(0, 300)[:, 0]


@cache
def sample(case):
    return make_sample(HARD_CASES[case]())


def warned(fit, *phrases):
    return any(all(phrase in warning for phrase in phrases) for warning in fit.warnings)


@every_method
@pytest.mark.parametrize("case", HARD_CASES)
def test_a_valid_fit_with_the_right_warnings(method, case):
    fit = kdecop(sample(case), method)
    assert_valid(fit)
    assert np.isfinite([fit.loglik, fit.edf, fit.aic, fit.bic]).all()
    assert warned(fit, "sample is small") == (case in SMALL)
    assert warned(fit, "ties", "% of", "block of tied values is not known") == (case in TIED)
    tau, observed = fit.dep_measures()["kendall"], kendalltau(*placed(sample(case)).u.T).statistic
    assert warned(fit, "Kendall's tau is") == (abs(tau - observed) > 0.05)
    if case in STRONG:
        assert tau * np.sign(observed) > abs(observed) / 2


def test_fine_rounding_is_harmless_but_repeated_rows_are_not():
    data = normal(0.5, 2000).round(2)
    assert not warned(kdecop(data, "T"), "ties")
    assert warned(kdecop(np.r_[data, data], "T"), "100% of 'x' and 100% of 'y'")


@pytest.mark.parametrize("case", SHAPES)
def test_shapes_without_a_trend_carry_information(case):
    assert kdecop(sample(case)).dep_measures()["minfo"] > 0.2


@every_method
@pytest.mark.parametrize("case", ["likert", "binary_continuous", "rainfall"])
def test_average_ranks_of_tied_data_are_valid_and_flagged(method, case):
    fit = kdecop(TIED[case](100), method, ties="average")
    assert_valid(fit)
    assert warned(fit, "dependence that is not there")


@every_method
@pytest.mark.parametrize("mult", [0.1, 10])
def test_extreme_multipliers(method, mult):
    assert_valid(kdecop(normal(0.7, 200), method, mult))


@every_method
def test_copula_data_may_touch_the_edge(method):
    u = ndtr(normal(0.5, 200))
    u[:3] = [[0, 0], [1, 1], [0, 1]]
    fit = kdecop(u, method, copula_data=True)
    assert_valid(fit)
    assert np.isfinite(fit.loglik)


@every_method
def test_a_single_swap_from_identical_is_still_fitted(method):
    x = np.arange(2500.0)
    fit = kdecop(np.column_stack([x, np.r_[x[:1200], x[1201], x[1200], x[1202:]]]), method)
    assert_valid(fit)
    assert fit.dep_measures()["kendall"] > 0.7


@every_method
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (normal(0.5, 2), "At least 10 complete rows"),
        (normal(0.5, 5), "At least 10 complete rows"),
        (pd.DataFrame({"flow": X, "gauge": 1.0}), "'gauge' is constant"),
        (np.column_stack([X, X]), "determines the other"),
        (np.column_stack([X, -(X**3)]), "no density exists"),
    ],
)
def test_data_without_a_density_are_refused(method, data, message):
    with pytest.raises(InputError, match=message):
        kdecop(data, method)


@every_method
def test_incomplete_rows_are_dropped_and_counted(method):
    data = normal(0.5, 100)
    data[[3, 50], 0], data[[50, 7, 9], 1] = np.nan, [np.nan, np.inf, -np.inf]
    fit = kdecop(data, method)
    assert (fit.n, fit.dropped) == (96, 4)
    assert warned(fit, "4 of 100 rows")
    assert fit.loglik == kdecop(np.delete(data, [3, 7, 9, 50], axis=0), method).loglik


@every_method
def test_independent_half_zero_data_stay_independent(method):
    data = np.maximum(np.random.default_rng(0).normal(size=(1000, 2)), 0)
    measures = kdecop(data, method).dep_measures()
    assert abs(measures["kendall"]) < 0.05
    assert measures["linfoot"] < 0.3


@every_method
def test_the_order_of_tied_rows_does_not_matter(method):
    rng = np.random.default_rng(0)
    data = np.array(sorted(rng.integers(0, 3, (900, 2)).tolist()))
    fit, shuffled = kdecop(data, method), kdecop(rng.permutation(data), method)
    assert abs(fit.dep_measures()["kendall"]) < 0.05
    np.testing.assert_allclose(shuffled.pdf(square(LEVELS)), fit.pdf(square(LEVELS)), atol=1e-6)


@pytest.mark.parametrize("is_binned", [False, True])
@every_method
def test_swapping_transposes_and_negating_mirrors(method, is_binned):
    binned = 6500 if method.endswith("nn") else 2100  # neighbours' distances are binned later
    data, u = normal(0.9, binned if is_binned else 1000), np.linspace(0.01, 0.99, 15)
    density = kdecop(data, method).pdf_grid(u, u)
    np.testing.assert_allclose(kdecop(data[:, ::-1], method).pdf_grid(u, u).T, density, atol=1e-6)
    if method != "bern":  # a point on the edge of a cell goes to the upper one
        mirrored = kdecop(data * [1, -1], method).pdf_grid(u, u)
        np.testing.assert_allclose(mirrored[:, ::-1], density, atol=1e-6)
