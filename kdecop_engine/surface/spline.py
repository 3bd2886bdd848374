"""A copula whose density is a tensor-product cubic spline with positive coefficients."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, NdBSpline

from kdecop_engine.copula import Copula, grid_axis
from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.surface.balance import level, make_exact, rescale
from kdecop_engine.surface.grid import Grid, Tabulation

_FLOOR = 1e-10


class Surface(Copula):
    """c(u, v) = B(u)ᵀ W B(v), for the grid's basis B and the coefficients W.

    Integrals use the antiderivative of the same basis, so they agree with the density exactly.
    """

    def __init__(self, grid: Grid, coefficients: Floats) -> None:
        self._grid = grid
        self._coefficients = coefficients

    @property
    def cell_edges(self) -> Floats:
        return self._grid.edges

    def pdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return self._on_grid(self._grid.basis, u, v)

    def cdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return np.clip(self._on_grid(self._grid.integrals, u, v), 0, 1)

    def _on_grid(self, functions: BSpline, u: ArrayLike, v: ArrayLike) -> Floats:
        return functions(grid_axis(u)) @ self._coefficients @ functions(grid_axis(v)).T

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self._density(np.column_stack([u, v]))

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return self._distribution(np.column_stack([u, v]))

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self._given_u.cdf(u, v)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self._given_v.cdf(v, u)

    def _hinv1(self, u: Floats, q: Floats) -> Floats:
        return self._given_u.quantile(u, q)

    def _hinv2(self, q: Floats, v: Floats) -> Floats:
        return self._given_v.quantile(v, q)

    @lazy
    def _density(self) -> NdBSpline:
        return _tensor(self._grid.basis, self._coefficients, self._grid.basis)

    @lazy
    def _distribution(self) -> NdBSpline:
        return _tensor(self._grid.integrals, self._coefficients, self._grid.integrals)

    @lazy
    def _given_u(self) -> "_Conditional":
        return _Conditional(self._grid, self._coefficients)

    @lazy
    def _given_v(self) -> "_Conditional":
        return _Conditional(self._grid, self._coefficients.T)


class _Conditional:
    """The distribution of the second coordinate given the first.

    It is divided by the margin, so it ends at 1 also when renormalisation was cut short.
    """

    def __init__(self, grid: Grid, coefficients: Floats) -> None:
        self.grid = grid
        self.integral = _tensor(grid.basis, coefficients, grid.integrals)
        self.margin = BSpline(grid.basis.t, coefficients @ grid.masses, 3)
        self.at_edges = coefficients @ grid.integrals(grid.edges).T
        # In each cell, the integral is a quartic in the share of the cell passed.
        sizes = np.diff(grid.edges)[:, None]
        taylor = [
            grid.basis(grid.edges[:-1], nu=k) * sizes ** (k + 1) / factorial
            for k, factorial in enumerate((1, 2, 6, 24))
        ]
        self.quartics = np.stack([coefficients @ terms.T for terms in taylor], axis=-1)

    def cdf(self, given: Floats, x: Floats) -> Floats:
        return self.integral(np.column_stack([given, x])) / self.margin(given)

    def quantile(self, given: Floats, q: Floats) -> Floats:
        x = np.empty_like(q)
        for rows in blocks(len(q), width=self.grid.knots // 4):
            x[rows] = self._quantile(given[rows], q[rows])
        return np.where((q == 0) | (q == 1), q, x)

    def _quantile(self, given: Floats, q: Floats) -> Floats:
        design = BSpline.design_matrix(given, self.grid.basis.t, 3)
        passed = design @ self.at_edges
        target = q * passed[:, -1]
        cell = np.count_nonzero(passed[:, 1:-1] < target[:, None], axis=1)
        target -= passed[np.arange(len(q)), cell]
        rows = self.quartics[design.indices.reshape(-1, 4), cell[:, None]]
        quartic = np.einsum("ij,ijk->ki", design.data.reshape(-1, 4), rows)

        def residual(t: Floats, which: Ints) -> tuple[Floats, Floats]:
            a, b, c, d = quartic[:, which]
            value = t * (a + t * (b + t * (c + t * d))) - target[which]
            return value, a + t * (2 * b + t * (3 * c + t * 4 * d))

        mass = np.maximum(quartic.sum(axis=0), 1e-300)
        share = solve_increasing(residual, np.clip(target, 0, mass) / mass, tolerance=1e-11 * mass)
        return self.grid.edges[cell] + share * np.diff(self.grid.edges)[cell]


def spline_coefficients(table: Tabulation, rounds: int | None = None) -> Floats:
    """The coefficients of the surface through a table, renormalised exactly or `rounds` times."""
    grid, log_density = table
    if rounds is None:
        log_density = level(log_density, grid.masses)
    values = np.exp(np.clip(log_density, -100, 100))
    coefficients = np.maximum(grid.interpolate(values), _FLOOR)
    if rounds is None:
        return make_exact(rescale(coefficients, grid.masses), grid.masses)
    return rescale(coefficients, grid.masses, rounds)


def _tensor(first: BSpline, coefficients: Floats, second: BSpline) -> NdBSpline:
    """The spline Σ firstᵢ(u) coefficients[i, j] secondⱼ(v)."""
    left, right = (side.c[: len(side.t) - side.k - 1] for side in (first, second))
    return NdBSpline((first.t, second.t), left @ coefficients @ right.T, (first.k, second.k))
