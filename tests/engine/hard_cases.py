"""Ordinary data that trouble copula estimators, from seeded generators."""

import numpy as np
from scipy.special import ndtr, ndtri


def normal(rho, n, seed=0):
    """Standard bivariate normal rows with correlation `rho`."""
    x, noise = np.random.default_rng(seed).normal(size=(2, n))
    return np.column_stack([x, rho * x + np.sqrt(1 - rho**2) * noise])


def with_tau(tau, n, seed=0):
    return normal(np.sin(tau * np.pi / 2), n, seed)


def clayton(theta, n, seed=0):
    """By inverting the conditional distribution, which also holds for -1 < theta < 0."""
    u, q = np.random.default_rng(seed).uniform(size=(2, n))
    v = (1 + (q ** (-theta / (theta + 1)) - 1) / u**theta) ** (-1 / theta)
    return np.column_stack([u, v])


def likert(n=300):
    return 1.0 + np.searchsorted([-1.2, -0.4, 0.4, 1.2], with_tau(0.5, n, 1))


def rounded(n=300):
    return np.rint(with_tau(0.5, n, 2) / 0.5) * 0.5


def binary_continuous(n=300):
    data = with_tau(0.5, n, 3)
    data[:, 0] = data[:, 0] > 0.5
    return data


def rainfall(n=300, seed=4):
    """Gaussian dependence, with 60% of each column at zero."""
    return -8 * np.log(np.minimum(1, ndtr(-with_tau(0.5, n, seed)) / 0.4)) + 0.0


def capped(n=300):
    """Gaussian dependence, with the top quarter of the second column at its cap."""
    return np.minimum(with_tau(0.5, n, 5), [np.inf, ndtri(0.75)])


def duplicated_rows(n=300):
    return np.tile(with_tau(0.5, n // 10, 6), (10, 1))


def _blurred(curve, n, seed):
    rng = np.random.default_rng(seed)
    return np.column_stack(curve(rng.uniform(-1, 1, n))) + rng.normal(scale=0.05, size=(n, 2))


def ring(n=300, seed=7):
    return _blurred(lambda t: (np.cos(np.pi * t), np.sin(np.pi * t)), n, seed)


def parabola(n=300):
    return _blurred(lambda t: (t, t**2), n, 8)


def x_shape(n=300):
    return _blurred(lambda t: (t, t * (-1) ** np.arange(n)), n, 9)


def clusters(n=300):
    return np.resize([[0, 0], [10, 20], [20, 10]], (n, 2)) + normal(0, n, 10)


TIED = {
    f.__name__: f for f in (likert, rounded, binary_continuous, rainfall, capped, duplicated_rows)
}
SHAPES = {f.__name__: f for f in (ring, parabola, x_shape, clusters)}
SMALL = {"n10": lambda: with_tau(0.5, 10, 11), "n30": lambda: with_tau(0.5, 30, 12)}
STRONG = {
    "tau90": lambda n=300: with_tau(0.9, n, 13),
    "tau99": lambda n=300: with_tau(0.99, n, 14),
    "negative_clayton": lambda n=300: clayton(-0.85, n, 15),
}
HARD_CASES = TIED | SHAPES | SMALL | STRONG
