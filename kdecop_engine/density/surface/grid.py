"""The grid that an estimate is evaluated on, its spline basis, and how fine it has to be."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import ndtr

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy

MIN_KNOTS, MAX_KNOTS = 6, 400
"""What a user may ask for."""

_FEWEST_CHOSEN, _MOST_CHOSEN = 30, 200
"""R's kdecopula always uses 30. The most is a bound on time and on the size of a stored fit."""
USUAL_REACH = 3.25
"""The grid runs at least from the 0.06% to the 99.94% quantile."""
_STEP_PER_KERNEL, _STEP_PER_RIDGE = 0.7, 0.5
"""In standard deviations. A cubic spline then follows a Gaussian to 0.4% and 0.1% of its peak."""


@dataclass(frozen=True)
class Grid:
    """`knots` equal steps of normal score from −`reach` to `reach`, on both axes."""

    knots: int
    reach: float

    @lazy
    def z(self) -> Floats:
        """The nodes as normal scores."""
        return np.linspace(-self.reach, self.reach, self.knots)

    @property
    def step(self) -> float:
        """The distance between nodes, in normal scores."""
        return 2 * self.reach / (self.knots - 1)

    @lazy
    def edges(self) -> Floats:
        """The points from 0 to 1 between which the surface is one polynomial."""
        return np.r_[0.0, ndtr(self.z[2:-2]), 1.0]

    @lazy
    def basis(self) -> BSpline:
        """All cubic basis functions, as one spline with a value for each."""
        return BSpline(np.pad(self.edges, 3, mode="edge"), np.eye(self.knots), 3)

    @lazy
    def integrals(self) -> BSpline:
        """The integral from zero of each basis function."""
        return self.basis.antiderivative()

    @lazy
    def masses(self) -> Floats:
        """The whole integral of each basis function."""
        # A B-spline's integral is its support over its order.
        return (self.basis.t[4:] - self.basis.t[:-4]) / 4

    def margin_errors(self, coefficients: Floats) -> Floats:
        """How far the row margins, and then the column margins, of a spline are from uniform."""
        return np.abs(np.r_[coefficients @ self.masses, self.masses @ coefficients] - 1)

    def interpolate(self, values: Floats) -> Floats:
        """The coefficients of the spline through `values` at the nodes."""
        return self._inverse @ values @ self._inverse.T

    @lazy
    def _inverse(self) -> Floats:
        return np.linalg.inv(self.basis(ndtr(self.z)))


_shared_grid = lru_cache(maxsize=8)(Grid)
"""The fits of a bootstrap or a vine mostly have one grid, and so can share its basis."""


class Tabulation(NamedTuple):
    """A log copula density at the nodes of a grid."""

    grid: Grid
    log_density: Floats

    @property
    def width(self) -> float:
        """The standard deviation across a Gaussian ridge that curves as much as this density.

        It comes from the root mean square curvature of the log density on normal margins, which
        second differences get right even where a ridge is narrower than a step.
        """
        log_f = self.log_density - np.add.outer(self.grid.z**2, self.grid.z**2) / 2
        log_f = np.maximum(log_f - log_f.max(), -500)
        squared = max(
            np.sum(np.diff(side, 2, axis=0) ** 2 * np.exp(side[1:-1])) for side in (log_f, log_f.T)
        )
        return self.grid.step / max(squared / np.exp(log_f).sum(), 1e-12) ** 0.25

    @property
    def is_resolved(self) -> bool:
        """Whether the grid is fine enough for a spline to follow the density."""
        # At this step a cubic spline misses a Gaussian by about 1% of its peak.
        return self.grid.step <= 0.85 * self.width


def tabulate(
    log_density: Callable[[Floats], Floats],
    largest_score: float,
    width: float,
    knots: int | None = None,
) -> Tabulation:
    """Evaluate `log_density(z)`, a matrix for every pair of the normal scores z, on a grid.

    Unless `knots` is given, the grid resolves a kernel as narrow as `width`, and is refined once
    if the values show narrower features.
    """
    reach = max(USUAL_REACH, largest_score)
    grid = _shared_grid(knots or _knots_for(_STEP_PER_KERNEL * width, reach), reach)
    table = Tabulation(grid, log_density(grid.z))
    needed = _knots_for(_STEP_PER_RIDGE * table.width, reach)
    if knots is None and needed > 1.1 * grid.knots:  # a smaller gain is not worth a second pass
        grid = _shared_grid(needed, reach)
        table = Tabulation(grid, log_density(grid.z))
    return table


def _knots_for(step: float, reach: float) -> int:
    # Neighbouring cells at a score z differ in size by exp(z · step); this holds that to about 2.
    step = min(step, 0.75 / reach)
    return min(max(math.ceil(2 * reach / step) + 1, _FEWEST_CHOSEN), _MOST_CHOSEN)
