"""A copula whose density is a tensor-product cubic spline with positive coefficients."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from kdecop_engine.copulas.base import Copula, grid_axis
from kdecop_engine.copulas.scaling import level, rescale, with_margins
from kdecop_engine.density.surface.grid import Grid, Tabulation
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.numerics.splines import LocalBasis, Splines

_MOST_ROUNDS = 2000
_FLOOR = 1e-10
"""The least coefficient: positive, so that the log density is finite and margins can be divided."""


class Surface(Copula):
    """c(u, v) = B(u)ᵀ W B(v), for the grid's basis B and the coefficients W.

    Integrals use the antiderivative of the same basis, so they agree with the density exactly.
    """

    def __init__(self, grid: Grid, coefficients: Floats) -> None:
        self._grid = grid
        self._coefficients = coefficients

    @property
    def label(self) -> str:
        return "kernel estimate"

    @property
    def cell_edges(self) -> Floats:
        return self._grid.edges.copy()  # other fits share the grid

    def pdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return self._on_grid(self._grid.basis, u, v)

    def cdf_grid(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return np.clip(self._on_grid(self._grid.integrals, u, v), 0, 1)

    def _on_grid(self, functions: BSpline, u: ArrayLike, v: ArrayLike) -> Floats:
        return functions(grid_axis(u)) @ self._coefficients @ functions(grid_axis(v)).T

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self._density(u, v)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return self._distribution(u, v)

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self._given_u.cdf(u, v)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self._given_v.cdf(v, u)

    def _hinv1(self, u: Floats, q: Floats) -> Floats:
        return self._given_u.quantile(u, q)

    def _hinv2(self, q: Floats, v: Floats) -> Floats:
        return self._given_v.quantile(v, q)

    @lazy
    def _density(self) -> "_Tensor":
        return _Tensor(self._grid.edges, self._grid.basis, self._coefficients, self._grid.basis)

    @lazy
    def _distribution(self) -> "_Tensor":
        return _Tensor(
            self._grid.edges, self._grid.integrals, self._coefficients, self._grid.integrals
        )

    @lazy
    def _given_u(self) -> "_GivenFirst":
        return _GivenFirst(self._grid, self._coefficients)

    @lazy
    def _given_v(self) -> "_GivenFirst":
        return _GivenFirst(self._grid, self._coefficients.T)


class _Tensor:
    """The spline Σ firstᵢ(u) coefficients[i, j] secondⱼ(v), on cells with these edges."""

    def __init__(
        self, edges: Floats, first: BSpline, coefficients: Floats, second: BSpline
    ) -> None:
        left, right = (side.c[: len(side.t) - side.k - 1] for side in (first, second))
        self.first, self.second = Splines(edges, first.k), Splines(edges, second.k)
        self.table = left @ coefficients @ right.T

    def __call__(self, u: Floats, v: Floats) -> Floats:
        return self.along(self.first.at(u), v)

    def along(self, at_u: LocalBasis, v: Floats) -> Floats:
        """The values, given the basis at the first coordinates."""
        cell, weights = self.second.at(v)
        columns = cell + np.arange(len(weights))[:, None]
        return np.einsum("jk,jk->k", at_u.combine(self.table, columns), weights)


class _GivenFirst:
    """The distribution of the second coordinate given the first.

    It is divided by the margin, so it ends at 1 also when renormalisation was cut short.
    """

    def __init__(self, grid: Grid, coefficients: Floats) -> None:
        self.edges, self.sizes = grid.edges, np.diff(grid.edges)
        self.integral = _Tensor(grid.edges, grid.basis, coefficients, grid.integrals)
        self.margin = coefficients @ grid.masses[:, None]
        self.at_edges = coefficients @ grid.integrals(grid.edges).T
        # In each cell, the integral is a quartic in the share of the cell passed. Its four
        # Taylor coefficients take four neighbouring columns.
        taylor = [
            grid.basis(grid.edges[:-1], nu=k) * self.sizes[:, None] ** (k + 1) / factorial
            for k, factorial in enumerate((1, 2, 6, 24))
        ]
        self.quartics = coefficients @ np.stack(taylor, axis=1).reshape(-1, grid.knots).T

    def cdf(self, given: Floats, x: Floats) -> Floats:
        basis = self.integral.first.at(given)
        return self.integral.along(basis, x) / basis.combine(self.margin)

    def quantile(self, given: Floats, q: Floats) -> Floats:
        basis = self.integral.first.at(given)
        target = q * basis.combine(self.margin)
        cell = self._cell(basis, target)
        target -= basis.combine(self.at_edges, cell)
        quartic = basis.combine(self.quartics, 4 * cell + np.arange(4)[:, None])
        x = self.edges[cell] + _solve_quartic(quartic, target) * self.sizes[cell]
        return np.where((q == 0) | (q == 1), q, x)

    def _cell(self, basis: LocalBasis, target: Floats) -> Ints:
        """The last cell at whose start the integral is below `target`, by bisection."""
        cell, left = np.zeros(len(target), dtype=np.intp), len(self.sizes)
        while left > 1:
            half = left // 2
            cell += half * (basis.combine(self.at_edges, cell + half) < target)
            left -= half
        return cell


def _solve_quartic(quartic: Floats, target: Floats) -> Floats:
    """The t between 0 and 1 at which the rising at + bt² + ct³ + dt⁴ reaches `target`."""

    def residual(t: Floats, which: Ints | slice) -> tuple[Floats, Floats]:
        a, b, c, d = (row[which] for row in quartic)
        value = t * (a + t * (b + t * (c + t * d))) - target[which]
        return value, a + t * (2 * b + t * (3 * c + t * 4 * d))

    mass = np.maximum(quartic.sum(axis=0), 1e-300)
    t = np.clip(target, 0, mass) / mass
    for _ in range(3):  # bare Newton steps cost a third of guarded ones, and settle most points
        value, slope = residual(t, slice(None))
        t = np.clip(t - value / np.maximum(slope, mass / 1000), 0, 1)
    return solve_increasing(residual, t, tolerance=1e-11 * mass)


def spline_coefficients(table: Tabulation, rounds: int | None = None) -> Floats:
    """The coefficients of the surface through a table, renormalised exactly or `rounds` times."""
    grid, log_density = table
    if rounds is None:
        log_density = level(log_density, grid.masses)
    values = np.exp(np.clip(log_density, -100, 100))
    coefficients = np.maximum(grid.interpolate(values), _FLOOR)
    widths, areas = grid.masses, np.outer(grid.masses, grid.masses)
    if rounds is None:
        return with_margins(coefficients * areas, widths, widths, _MOST_ROUNDS) / areas
    return rescale(coefficients * areas, widths, widths, rounds) / areas
