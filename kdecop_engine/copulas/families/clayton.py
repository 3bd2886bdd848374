"""The Clayton copula."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from kdecop_engine.copulas.families.base import LOG1P, STRENGTH, Family, Parameter
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.logs import log_expm1


@dataclass(frozen=True)
class Clayton(Family):
    """C(u, v) = (u^−θ + v^−θ − 1)^(−1/θ); θ = 0 is independence."""

    theta: float

    name = "clayton"
    title = "Clayton"
    description = "Extremes come together in one corner, and the opposite corner is loose."
    space = (Parameter("theta", 0.0, 200.0, LOG1P, "θ", STRENGTH.format(0)),)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(2 * tau / (1 - tau))

    def _tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _tail_limits(self) -> dict[str, float]:
        return {"lower": 2 ** (-1 / self._theta)}

    @property
    def _theta(self) -> float:
        """θ, kept off zero, where the formulas hold only as limits."""
        return max(self.theta, 1e-20)

    def _logs(self, u: Floats, v: Floats) -> tuple[Floats, Floats, Floats]:
        """The logarithms of u^−θ, of v^−θ, and of their sum less one."""
        a, b = -self._theta * np.log(u), -self._theta * np.log(v)
        small, large = np.minimum(a, b), np.maximum(a, b)
        return a, b, large + np.log1p(-np.exp(small - large) * np.expm1(-small))

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        a, b, total = self._logs(u, v)
        return math.log1p(self._theta) + (1 + 1 / self._theta) * (a + b - total) - total

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        return np.exp(-self._logs(u, v)[2] / self._theta)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        a, _, total = self._logs(u, v)
        return np.exp((1 + 1 / self._theta) * (a - total))

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        theta = self._theta
        excess = log_expm1(-theta / (1 + theta) * np.log(q)) - theta * np.log(u)
        return np.exp(-np.logaddexp(0, excess) / theta)
