"""Data with known copulas for tests of level and coverage, which need a new sample each time."""

import numpy as np
from scipy.signal import lfilter

from kdecop_engine.density.holdout import Score
from kdecop_engine.sample.sampling import IndependentRows
from tests.engine.hard_cases import normal


def clayton(n, rng=0):
    """Clayton's copula at tau 0.5."""
    rng = np.random.default_rng(rng)
    return (1 + rng.exponential(size=(n, 2)) / rng.gamma(0.5, size=(n, 1))) ** -0.5


def persistent(rho, n, rng=0, memory=0.8):
    """Two autoregressive series whose values at any one time have a Gaussian copula."""
    return lfilter([1], [1, -memory], normal(rho, n + 100, rng), axis=0)[100:]


def score_of(terms):
    return Score(terms, IndependentRows(terms))
