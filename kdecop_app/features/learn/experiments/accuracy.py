"""How far an estimate is from a known density, and from being a copula at all."""

from typing import NamedTuple, Protocol

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.quadrature import gauss_rule

RANKS = np.arange(1, 101) / 101
"""The paper's grid for scoring an estimate."""


class Density(Protocol):
    """An estimate on the unit square, which need not be a copula."""

    def pdf_grid(self, u: Floats, v: Floats) -> Floats: ...

    def cdf_grid(self, u: Floats, v: Floats) -> Floats: ...


def mean_error(estimate: Density, truth: Copula) -> float:
    """The mean absolute difference between two densities, on the grid of `RANKS`."""
    return float(np.abs(estimate.pdf_grid(RANKS, RANKS) - truth.pdf_grid(RANKS, RANKS)).mean())


class Accuracy(NamedTuple):
    """An estimate's probability on the unit square, its height near a corner, and its error."""

    mass: float
    corner: float
    error: float


def score(estimate: Density, truth: Copula, near: float) -> Accuracy:
    """Score an estimate of `truth`, taking its height at the point (`near`, `near`)."""
    mass = estimate.cdf_grid(np.ones(1), np.ones(1)).item()
    return Accuracy(mass, diagonal(estimate, np.array([near])).item(), mean_error(estimate, truth))


def diagonal(density: Density, u: Floats) -> Floats:
    """The density at the points (u, u)."""
    return np.diag(density.pdf_grid(u, u))


def first_margin(estimate: Copula) -> Floats:
    """The density of the first variable alone, at `RANKS`. A copula's is 1 throughout."""
    nodes, weights = gauss_rule(estimate.cell_edges)
    return estimate.pdf_grid(RANKS, nodes) @ weights
