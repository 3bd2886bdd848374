"""What makes a function a copula, checked from the outside."""

import numpy as np

LEVELS = np.r_[1e-6, 1e-3, np.linspace(0.02, 0.98, 17), 1 - 1e-3, 1 - 1e-6]


def pairs(u, v):
    return np.column_stack(np.broadcast_arrays(u, v))


def square(axis):
    return np.array(np.meshgrid(axis, axis, indexing="ij")).reshape(2, -1).T


def assert_uniform_margins(copula):
    u = np.r_[0, LEVELS, 1]
    np.testing.assert_allclose(copula.cdf(pairs(u, 1.0)), u, rtol=0, atol=1e-8)
    np.testing.assert_allclose(copula.cdf(pairs(1.0, u)), u, rtol=0, atol=1e-8)
    np.testing.assert_allclose(copula.cdf(np.r_[pairs(u, 0.0), pairs(0.0, u)]), 0, atol=1e-8)


def assert_density_is_finite_and_nonnegative(copula):
    density = copula.pdf(square(np.r_[0, LEVELS, 1]))
    assert np.isfinite(density).all()
    assert density.min() >= 0


def assert_h_functions_rise(copula):
    shape = len(LEVELS), len(LEVELS)
    assert np.diff(copula.hfunc1(square(LEVELS)).reshape(shape), axis=1).min() >= -1e-12
    assert np.diff(copula.hfunc2(square(LEVELS)).reshape(shape), axis=0).min() >= -1e-12


def assert_inverses_return(copula):
    given, q = np.r_[square(LEVELS[1:-1]), np.random.default_rng(0).random((200, 2))].T
    v, u = copula.hinv1(pairs(given, q)), copula.hinv2(pairs(q, given))
    np.testing.assert_allclose(copula.hfunc1(pairs(given, v)), q, rtol=0, atol=1e-8)
    np.testing.assert_allclose(copula.hfunc2(pairs(u, given)), q, rtol=0, atol=1e-8)


def assert_valid(copula):
    assert_uniform_margins(copula)
    assert_density_is_finite_and_nonnegative(copula)
    assert_h_functions_rise(copula)
    assert_inverses_return(copula)
