"""The copula of the bivariate normal distribution."""

import math
from dataclasses import dataclass

from scipy.special import ndtr, ndtri, owens_t

from kdecop_engine.copulas.families.elliptical import CORRELATION, Elliptical
from kdecop_engine.numerics.arrays import Floats


@dataclass(frozen=True)
class Gaussian(Elliptical):
    """The Gaussian copula with correlation `rho`."""

    name = "gaussian"
    title = "Gaussian"
    description = "Symmetric, and the link fades in the extremes."
    space = (CORRELATION,)

    def _scores(self, p: Floats) -> Floats:
        return ndtri(p)

    def _wedge(self, height: Floats, slope: Floats) -> Floats:
        return owens_t(height, slope)

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        x, y, variance = ndtri(u), ndtri(v), 1 - self.rho**2
        return (y**2 - (y - self.rho * x) ** 2 / variance - math.log(variance)) / 2

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return ndtr((ndtri(v) - self.rho * ndtri(u)) / math.sqrt(1 - self.rho**2))

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        return ndtr(self.rho * ndtri(u) + math.sqrt(1 - self.rho**2) * ndtri(q))
