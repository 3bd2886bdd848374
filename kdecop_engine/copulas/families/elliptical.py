"""What the Gaussian and Student t copulas share."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from kdecop_engine.copulas.families.base import Family, Parameter, Scale
from kdecop_engine.numerics.arrays import Floats

CORRELATION = Parameter(
    "rho", -0.9999, 0.9999, Scale(math.atanh, math.tanh), "ρ", "The correlation, from −1 to 1."
)


@dataclass(frozen=True)
class Elliptical(Family):
    """The copula of an elliptical distribution with correlation `rho`."""

    rho: float

    rotations = (0,)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(math.sin(math.pi * tau / 2))

    def _tau(self) -> float:
        return 2 / math.pi * math.asin(self.rho)

    @abstractmethod
    def _scores(self, p: Floats) -> Floats:
        """The quantile function of either margin."""

    @abstractmethod
    def _wedge(self, height: Floats, slope: Floats) -> Floats:
        """Owen's T function: P(X > |height|, 0 < Y < slope·X) without correlation."""

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        """Owen's (1956) split of a quadrant into two wedges, which needs only circular symmetry."""
        x, y = (np.where(score == 0, 1e-30, score) for score in (self._scores(u), self._scores(v)))
        spread = math.sqrt(1 - self.rho**2)
        wedges = self._wedge(x, (y / x - self.rho) / spread)
        wedges += self._wedge(y, (x / y - self.rho) / spread)
        return (u + v - (x * y < 0)) / 2 - wedges
