"""The interface that kernel fits and parametric families share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from kdecop_engine.numerics.arrays import Floats, Ints, Seed, blocks
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.text.errors import InputError, check_integer, check_type

Formula = Callable[[Floats, Floats], Floats]


class Copula(ABC):
    """The joint distribution of two uniform variables U and V. Fits and families are both one.

    Every evaluation takes a (k, 2) array of points in the closed unit square and returns k
    values, or takes one point and returns one number.

    Methods
    -------
    pdf, logpdf, cdf
        The density, its logarithm, and P(U ≤ u, V ≤ v).
    pdf_grid, cdf_grid
        The same at every pair of coordinates.
    hfunc1, hfunc2, hinv1, hinv2
        The distribution of one variable given the other, and its inverse.
    rvs
        Random points.

    Notes
    -----
    A subclass supplies `_pdf`, `_cdf`, `_hfunc1` and `_hfunc2` for checked one-dimensional arrays,
    and inherits the rest.

    Examples
    --------
    >>> from kdecop_engine import Copula, kdecop, reference_copula
    >>> family = reference_copula("gumbel", 0.5)
    >>> fit = kdecop(family.rvs(1000, rng=0))
    >>> for copula in (family, fit):
    ...     print(isinstance(copula, Copula), f"{copula.cdf([0.7, 0.7]):.1f}")
    True 0.6
    True 0.6
    """

    @property
    def label(self) -> str:
        """What it is, in a few words."""
        return "given copula"

    def pdf(self, p: ArrayLike) -> Floats:
        """The density c(u, v). It is 1 everywhere for independent variables.

        Parameters
        ----------
        p : array
            One point (u, v) of the closed unit square, or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> reference_copula("clayton", 0.5).pdf([[0.1, 0.1], [0.1, 0.9]]).round(2).tolist()
        [5.37, 0.04]
        """
        return _evaluate(self._pdf, p)

    def logpdf(self, p: ArrayLike) -> Floats:
        """The logarithm of the density.

        Parameters
        ----------
        p : array
            One point (u, v) of the closed unit square, or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).logpdf([0.1, 0.1]):.2f}")
        1.68
        """
        return _evaluate(self._logpdf, p)

    def cdf(self, p: ArrayLike) -> Floats:
        """The distribution function, P(U ≤ u, V ≤ v).

        Parameters
        ----------
        p : array
            One point (u, v) of the closed unit square, or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).cdf([0.1, 0.1]):.3f}")  # 0.01 if independent
        0.071
        """
        return _probability(self._cdf, p)

    def hfunc1(self, p: ArrayLike) -> Floats:
        """The distribution of V given U: P(V ≤ v | U = u).

        Parameters
        ----------
        p : array
            One point (u, v) of the closed unit square, or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).hfunc1([0.1, 0.5]):.3f}")
        0.957
        """
        return _probability(self._hfunc1, p)

    def hfunc2(self, p: ArrayLike) -> Floats:
        """The distribution of U given V: P(U ≤ u | V = v).

        Parameters
        ----------
        p : array
            One point (u, v) of the closed unit square, or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).hfunc2([0.1, 0.5]):.3f}")
        0.008
        """
        return _probability(self._hfunc2, p)

    def hinv1(self, p: ArrayLike) -> Floats:
        """The quantiles of V given U: the v with P(V ≤ v | U = u) = q.

        Parameters
        ----------
        p : array
            One pair (u, q), or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).hinv1([0.1, 0.5]):.2f}")  # the median of V
        0.13
        """
        return _probability(self._hinv1, p)

    def hinv2(self, p: ArrayLike) -> Floats:
        """The quantiles of U given V: the u with P(U ≤ u | V = v) = q.

        Parameters
        ----------
        p : array
            One pair (q, v), or k rows of them.

        Returns
        -------
        float or array of k

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> print(f"{reference_copula('clayton', 0.5).hinv2([0.5, 0.1]):.2f}")  # the median of U
        0.13
        """
        return _probability(self._hinv2, p)

    def pdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The density at every pair of coordinates.

        Parameters
        ----------
        u, v : array
            The coordinates along each side, from 0 to 1.

        Returns
        -------
        array
            Rows follow `u`, and columns `v`.

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> reference_copula("clayton", 0.5).pdf_grid([0.1, 0.9], [0.1, 0.5, 0.9]).round(1).tolist()
        [[5.4, 0.2, 0.0], [0.0, 0.9, 2.2]]
        """
        u, v = grid_axis(u), grid_axis(v)
        return self.pdf(grid_points(u, v)).reshape(len(u), len(v))

    def cdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The distribution function at every pair of coordinates.

        Parameters
        ----------
        u, v : array
            The coordinates along each side, from 0 to 1.

        Returns
        -------
        array
            Rows follow `u`, and columns `v`.

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> reference_copula("clayton", 0.5).cdf_grid([0.5, 1], [0.1, 0.5, 1]).round(2).tolist()
        [[0.1, 0.38, 0.5], [0.1, 0.5, 1.0]]
        """
        u, v = grid_axis(u), grid_axis(v)
        return self.cdf(grid_points(u, v)).reshape(len(u), len(v))

    def rvs(self, n: int, rng: Seed = None, quasi: bool = False) -> Floats:
        """Draw points from the copula.

        Parameters
        ----------
        n : int
            The number of points.
        rng : int, Generator or None
            Fixes the draws.
        quasi : bool
            Start from a scrambled Halton sequence, which clumps less than random numbers.

        Returns
        -------
        array of shape (n, 2)

        Examples
        --------
        >>> from kdecop_engine import reference_copula
        >>> points = reference_copula("clayton", 0.5).rvs(5000, rng=0, quasi=True)
        >>> print(points.shape, f"{(points < 0.1).all(axis=1).mean():.2f}")
        (5000, 2) 0.07
        """
        n = check_integer("The number of draws", n, low=0)
        generator = generator_of(rng)
        if quasi:
            from scipy.stats import qmc  # slow to import, and seldom needed

            points = qmc.Halton(2, seed=generator).random(n)  # rng= needs SciPy 1.15
        else:
            points = generator.random((n, 2))
        points[:, 1] = self.hinv1(points)
        return points

    @property
    def cell_edges(self) -> Floats:
        """Points from 0 to 1 between which the density is smooth enough for Gauss quadrature."""
        return np.r_[0.0, ndtr(np.linspace(-5, 5, 101)), 1.0]

    @abstractmethod
    def _pdf(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _cdf(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _hfunc1(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _hfunc2(self, u: Floats, v: Floats) -> Floats: ...

    def _logpdf(self, u: Floats, v: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self._pdf(u, v))

    def _hinv1(self, u: Floats, q: Floats) -> Floats:
        def residual(v: Floats, which: Ints) -> tuple[Floats, Floats]:
            return self._hfunc1(u[which], v) - q[which], self._pdf(u[which], v)

        return solve_increasing(residual, start=q)

    def _hinv2(self, q: Floats, v: Floats) -> Floats:
        def residual(u: Floats, which: Ints) -> tuple[Floats, Floats]:
            return self._hfunc2(u, v[which]) - q[which], self._pdf(u, v[which])

        return solve_increasing(residual, start=q)


def grid_points(u: Floats, v: Floats) -> Floats:
    """Every pair of coordinates as a row, with `v` changing fastest."""
    return np.column_stack([np.repeat(u, len(v)), np.tile(v, len(u))])


def rectangle_mass(copula: Copula, low: Floats, high: Floats) -> Floats:
    """The probability of each rectangle, given (k, 2) arrays of its opposite corners."""
    corners = np.vstack([high, low, np.c_[low[:, 0], high[:, 1]], np.c_[high[:, 0], low[:, 1]]])
    return np.maximum(np.array([1, 1, -1, -1]) @ copula.cdf(corners).reshape(4, -1), 0)


def cell_masses(copula: Copula, u_edges: Floats, v_edges: Floats) -> Floats:
    """The probability of each cell of a grid."""
    return np.maximum(np.diff(np.diff(copula.cdf_grid(u_edges, v_edges), axis=0), axis=1), 0)


def check_copula(copula: object) -> None:
    """Refuse data or a family's name where a copula belongs."""
    check_type("copula", copula, Copula, "a result of kdecop or reference_copula")


def grid_axis(given: ArrayLike) -> Floats:
    """The checked coordinates along one side of a grid."""
    axis = np.atleast_1d(_coordinates(given))
    if axis.ndim > 1:
        raise InputError(f"Each side of a grid must be one row of numbers, not shape {axis.shape}.")
    return axis


def _coordinates(given: ArrayLike) -> Floats:
    try:
        x = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("Points must be numbers, in rows of equal length.") from error
    if not (np.min(x, initial=0) >= 0 and np.max(x, initial=1) <= 1):
        raise InputError(
            "Points must lie between 0 and 1, with none missing. A copula works on ranks; "
            "for values in the data's units, use fit_joint."
        )
    return x


def _evaluate(formula: Formula, p: ArrayLike) -> Floats:
    given = _coordinates(p)
    if given.ndim not in (1, 2) or given.shape[-1] != 2:
        raise InputError(
            f"Points must be one pair (u, v) or an array of shape (k, 2), not shape {given.shape}."
        )
    points = np.atleast_2d(given)
    values = np.empty(len(points))
    for rows in blocks(len(points), width=4):
        values[rows] = formula(*np.ascontiguousarray(points[rows].T))
    return values[0] if given.ndim == 1 else values


def _probability(formula: Formula, p: ArrayLike) -> Floats:
    return _evaluate(lambda u, v: np.clip(formula(u, v), 0, 1), p)
