"""Estimates on the unit square whose kernel is a product of one factor for each variable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from kdecop_engine.estimators.base import PLAIN_SUM_ROWS, Estimate
from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.numerics.cloud import Cloud, bin_points
from kdecop_engine.sample import Sample

KernelFunction = Callable[[Floats, Floats], Floats]
"""The weight at positions u of observations at U; the two arguments broadcast."""

SCORES_PER_UNIT = 2.5
"""Normal scores per unit of rank in the middle of the square, where the grid is coarsest."""


@dataclass(frozen=True)
class ProductEstimate(Estimate):
    """The mean of kernel(u, Uᵢ) · kernel(v, Vᵢ) over `cloud`, which stands for the sample."""

    sample: Sample
    cloud: Cloud
    kernel: KernelFunction
    central_sd: float
    """The kernel's standard deviation in the middle of the unit interval."""

    @property
    def width(self) -> float:
        return SCORES_PER_UNIT * self.central_sd

    def log_density(self, z: Floats) -> Floats:
        left, right = self._factors(ndtr(z), ndtr(z))
        return np.log(np.maximum(left @ right.T / self.sample.n, 1e-12))

    def influences(self) -> tuple[Floats, Floats]:
        at = unit_cloud(self.sample)
        own_u, own_v = self.kernel(at.a, at.a), self.kernel(at.b, at.b)
        if at.counts is not None:
            left, right = self._factors(at.a, at.b)
            total = np.maximum(left @ right.T, 1e-12)
            return (np.outer(own_u, own_v) / total).ravel(), at.counts.ravel()
        total = np.empty(self.sample.n)
        for rows in blocks(len(total), width=len(self.cloud.a)):
            total[rows] = np.einsum("ij,ij->i", *self._factors(at.a[rows], at.b[rows]))
        return own_u * own_v / total, np.ones(len(total))

    def _factors(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        left = self.kernel(u[:, None], self.cloud.a)
        return self.cloud.carry(left), self.kernel(v[:, None], self.cloud.b)


def unit_cloud(sample: Sample) -> Cloud:
    """The pseudo-observations; many are binned on the arcsine scale, which is fine at the edges."""
    if sample.n <= PLAIN_SUM_ROWS:
        return Cloud(*sample.u.T)

    def binned() -> Cloud:
        bins = bin_points(sample.u, lambda u: np.arcsin(2 * u.T - 1))
        return Cloud((1 + np.sin(bins.a)) / 2, (1 + np.sin(bins.b)) / 2, bins.counts)

    return sample.remember("unit cloud", binned)
