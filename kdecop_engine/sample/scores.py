"""The parts of a smooth test: polynomial scores, and the evidence in their products."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.legendre import legder, legvander
from scipy.special import chdtrc

from kdecop_engine.numerics.arrays import Floats, Ints

_NOTHING = 1e-12


def legendre(u: Floats, degree: int) -> Floats:
    """The Legendre polynomials on [0, 1] up to `degree`, one in each column."""
    return np.asarray(legvander(2 * u - 1, degree), dtype=float)


def legendre_slopes(u: Floats, degree: int) -> Floats:
    """The derivatives of `legendre`."""
    return 2 * legendre(u, degree - 1) @ legder(np.eye(degree + 1))


def polynomials(u: Floats, degree: int) -> Floats:
    """`legendre` from degree 1 on, each with variance 1."""
    return (legendre(u, degree) * np.sqrt(2 * np.arange(degree + 1) + 1))[:, 1:]


def bin_scores(sizes: Ints, degree: int, least_norm: float = _NOTHING) -> Floats:
    """`polynomials` of each bin's middle rank, made `uncorrelated` over the rows in the bins."""
    shares = sizes / sizes.sum()
    return uncorrelated(polynomials(shares.cumsum() - shares / 2, degree), shares, least_norm)


def uncorrelated(scores: Floats, shares: Floats, least_norm: float) -> Floats:
    """Each column less its mean and what earlier ones explain, where rows weigh by `shares`.

    The first gets variance 1. The others keep less if under `least_norm` is left of them, since
    blowing that up would hang a test on a few rows.
    """
    done = [np.ones(len(scores))]
    for score in scores.T:
        for earlier in done:
            variance = max(shares @ earlier**2, _NOTHING)
            score = score - earlier * (shares @ (earlier * score)) / variance
        norm = np.sqrt(shares @ score**2)
        done.append(score / max(norm, least_norm if len(done) > 1 else _NOTHING))
    return np.column_stack(done[1:])


def smooth_p_value(sums: Floats, covariance: Floats, freedoms: float, degree: int) -> float:
    """The chi-squared test that all products of two columns' scores up to `degree` have mean 0.

    `sums` is the square table of the products' sums over √n, and `covariance` is that of its
    flattened entries. No direction counts as steadier than it is among independent, untied rows.
    """
    part = covariance.reshape(2 * sums.shape)[:degree, :degree, :degree, :degree]
    spreads, directions = np.linalg.eigh(part.reshape(degree**2, degree**2))
    squares = (sums[:degree, :degree].ravel() @ directions) ** 2 / np.maximum(spreads, 1)
    return float(chdtrc(freedoms, squares.sum()))


def bonferroni(p_values: Sequence[float], weights: Sequence[float] | None = None) -> float:
    """The p-value of several tests together, which share the level equally or by `weights`."""
    shares = np.ones(len(p_values)) if weights is None else np.array(weights)
    return min(float(np.min(p_values / shares) * shares.sum()), 1.0)


def strongest_evidence(chi_squares: Floats, freedoms: Ints) -> Floats:
    """For each row, the most extreme of several chi-squares, as a normal score.

    Wilson and Hilferty's cube root puts them on one scale; resampling supplies the exact level.
    """
    variance = 2 / (9 * freedoms)
    return ((np.cbrt(chi_squares / freedoms) - 1 + variance) / np.sqrt(variance)).max(axis=-1)
