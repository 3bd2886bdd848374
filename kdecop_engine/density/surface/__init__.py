"""From density values on a grid to a smooth surface that is an exact copula."""

from kdecop_engine.density.surface.grid import MAX_KNOTS, MIN_KNOTS, Grid, Tabulation, tabulate
from kdecop_engine.density.surface.spline import Surface, spline_coefficients

__all__ = [
    "MAX_KNOTS",
    "MIN_KNOTS",
    "Grid",
    "Surface",
    "Tabulation",
    "spline_coefficients",
    "tabulate",
]
