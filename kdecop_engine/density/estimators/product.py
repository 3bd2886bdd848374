"""Estimates on the unit square whose kernel is a product of one factor for each variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from kdecop_engine.density.estimators.base import PLAIN_SUM_ROWS, Estimate
from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.numerics.cloud import Cloud, bin_points
from kdecop_engine.sample import Sample

KernelFunction = Callable[[Floats, Floats], Floats]
"""The weight at positions u of observations at U; the two arguments broadcast."""

SCORES_PER_UNIT = 2.5
"""Normal scores per unit of rank, √(2π), in the square's middle, where the grid is coarsest."""


@dataclass(frozen=True)
class ProductEstimate(Estimate):
    """The mean of kernel(u, Uᵢ) · kernel(v, Vᵢ) over `cloud`, which stands for the sample."""

    sample: Sample
    cloud: Cloud
    kernel: KernelFunction
    central_sd: float
    """The kernel's standard deviation in the middle of the unit interval."""
    second_kernel: KernelFunction | None = None
    """The kernel for the second variable, if it has one of its own."""

    @property
    def width(self) -> float:
        return SCORES_PER_UNIT * self.central_sd

    def log_density(self, z: Floats) -> Floats:
        return np.log(np.maximum(self.grid_sums(ndtr(z), ndtr(z)) / self.sample.n, 1e-12))

    def influences(self) -> tuple[Floats, Floats]:
        at = unit_cloud(self.sample)
        if at.counts is not None:
            total = np.maximum(self.grid_sums(at.a, at.b), 1e-12)
            return (self.own_terms(at.a[:, None], at.b) / total).ravel(), at.counts.ravel()
        return self.own_terms(at.a, at.b) / self.point_sums(at.a, at.b), np.ones(len(at.a))

    def own_terms(self, u: Floats, v: Floats) -> Floats:
        """What an observation at (u, v) adds to the sum there. The arguments broadcast."""
        return self.kernel(u, u) * (self.second_kernel or self.kernel)(v, v)

    def grid_sums(self, u: Floats, v: Floats) -> Floats:
        """The sum over the observations at every pair of u and v."""
        left, right = self._factors(u, v)
        return left @ right.T

    def point_sums(self, u: Floats, v: Floats) -> Floats:
        """The same at each point (u[i], v[i])."""
        total = np.empty(len(u))
        for rows in blocks(len(total), width=len(self.cloud.a)):
            total[rows] = np.einsum("ij,ij->i", *self._factors(u[rows], v[rows]))
        return total

    def _factors(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        left = self.kernel(u[:, None], self.cloud.a)
        return self.cloud.carry(left), (self.second_kernel or self.kernel)(v[:, None], self.cloud.b)


def unit_cloud(sample: Sample) -> Cloud:
    """The pseudo-observations; many are binned on the arcsine scale, which is fine at the edges."""
    if sample.n <= PLAIN_SUM_ROWS:
        return Cloud(*sample.u.T)

    def binned() -> Cloud:
        bins = bin_points(sample.u, lambda u: np.arcsin(2 * u.T - 1))
        return Cloud((1 + np.sin(bins.a)) / 2, (1 + np.sin(bins.b)) / 2, bins.counts)

    return sample.remember("unit cloud", binned)
