"""The functions that a penalised estimate mixes. Each set is nonnegative and adds up to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import comb

from kdecop_engine.numerics.arrays import Floats


class Basis(NamedTuple):
    """A set of functions on the unit interval, in any size."""

    values: Callable[[Floats, int], Floats]
    """A row for each position, and a column for each function."""
    masses: Callable[[int], Floats]
    """The functions' integrals."""
    central_sd: Callable[[int], float]
    """The standard deviation of the middle one, taken as a density."""


def _hats(u: Floats, size: int) -> Floats:
    return np.maximum(1 - np.abs(u[:, None] * (size - 1) - np.arange(size)), 0)


def _bernstein(u: Floats, size: int) -> Floats:
    degree, k, x = size - 1, np.arange(size), u[:, None]
    return comb(degree, k) * x**k * (1 - x) ** (degree - k)


LINEAR_SPLINES = Basis(
    _hats,
    masses=lambda size: np.r_[0.5, np.ones(size - 2), 0.5] / (size - 1),
    central_sd=lambda size: 6**-0.5 / (size - 1),  # a triangle on ±w has variance w²/6
)
BERNSTEIN = Basis(
    _bernstein,
    masses=lambda size: np.full(size, 1 / size),
    central_sd=lambda size: 0.5 * (size + 2) ** -0.5,  # of Beta(a, a) with 2a = size + 1
)
