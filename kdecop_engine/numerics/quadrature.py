"""Gauss-Legendre rules on a row of cells."""

from functools import cache

import numpy as np

from kdecop_engine.numerics.arrays import Floats

_legendre = cache(np.polynomial.legendre.leggauss)


def gauss_rule(edges: Floats, order: int = 4) -> tuple[Floats, Floats]:
    """Nodes and weights that integrate polynomials of degree 2·order − 1 exactly in each cell."""
    nodes, weights = _legendre(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
