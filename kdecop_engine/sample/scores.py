"""The parts of a smooth test: polynomial scores, and the choice of how many to use."""

import numpy as np
from numpy.polynomial.legendre import legder, legvander

from kdecop_engine.numerics.arrays import Floats, Ints


def legendre(u: Floats, degree: int) -> Floats:
    """The Legendre polynomials on [0, 1] up to `degree`, one in each column."""
    return np.asarray(legvander(2 * u - 1, degree), dtype=float)


def legendre_slopes(u: Floats, degree: int) -> Floats:
    """The derivatives of `legendre`."""
    return 2 * legendre(u, degree - 1) @ legder(np.eye(degree + 1))


def strongest_evidence(chi_squares: Floats, freedoms: Ints) -> Floats:
    """For each row, the most extreme of several chi-squares, as a normal score.

    Wilson and Hilferty's cube root puts them on one scale; resampling supplies the exact level.
    """
    variance = 2 / (9 * freedoms)
    return ((np.cbrt(chi_squares / freedoms) - 1 + variance) / np.sqrt(variance)).max(axis=-1)
