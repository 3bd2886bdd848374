"""Data with known copulas for tests of level and coverage, which need a new sample each time."""

import numpy as np
from scipy.signal import lfilter

from tests.engine.hard_cases import normal


def clayton(n, rng=0):
    """Clayton's copula at tau 0.5."""
    rng = np.random.default_rng(rng)
    return (1 + rng.exponential(size=(n, 2)) / rng.gamma(0.5, size=(n, 1))) ** -0.5


def rainfall(n, rng=0):
    """A Gaussian copula at tau 0.5, with three fifths of each column at zero."""
    return np.maximum(normal(np.sqrt(0.5), n, rng) - 0.25, 0)


def ring(n, rng=0):
    rng = np.random.default_rng(rng)
    angle = rng.uniform(0, 2 * np.pi, n)
    return np.c_[np.cos(angle), np.sin(angle)] + 0.05 * rng.standard_normal((n, 2))


def persistent(rho, n, rng=0, memory=0.8):
    """Two autoregressive series whose values at any one time have a Gaussian copula."""
    return lfilter([1], [1, -memory], normal(rho, n + 100, rng), axis=0)[100:]
