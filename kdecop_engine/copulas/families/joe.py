"""The Joe copula."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import digamma, polygamma

from kdecop_engine.copulas.families.base import LOG, STRENGTH, Family, Parameter, invert_tau
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.logs import log_expm1

_LARGEST = 200.0


@dataclass(frozen=True)
class Joe(Family):
    """C = 1 − (a + b − ab)^(1/θ), with a = (1 − u)^θ and b = (1 − v)^θ; θ = 1 is independence."""

    theta: float

    name = "joe"
    title = "Joe"
    description = "Extremes come together sharply in one corner, with little link elsewhere."
    space = (Parameter("theta", 1.0, _LARGEST, LOG, "θ", STRENGTH.format(1)),)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(invert_tau(_tau_of, tau, 1.0, _LARGEST))

    def _tau(self) -> float:
        return _tau_of(self.theta)

    def _tail_limits(self) -> dict[str, float]:
        return {"upper": 2 - 2 ** (1 / self.theta)}

    def _logs(self, u: Floats, v: Floats) -> tuple[Floats, Floats, Floats]:
        """The logarithms of a, of b, and of a + b − ab."""
        a, b = self.theta * np.log1p(-u), self.theta * np.log1p(-v)
        return a, b, np.logaddexp(a, b + log_expm1(a))

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        a, b, total = self._logs(u, v)
        excess = math.log(self.theta - 1) if self.theta > 1 else -np.inf
        return (1 - 1 / self.theta) * (a + b - total) + np.logaddexp(excess - total, 0)

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        return -np.expm1(self._logs(u, v)[2] / self.theta)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        a, b, total = self._logs(u, v)
        return -np.exp((1 - 1 / self.theta) * (a - total)) * np.expm1(b)


def _tau_of(theta: float) -> float:
    step = 2 / theta - 1
    if abs(step) < 1e-5:
        slope = polygamma(1, 2 + step / 2)
    else:
        slope = (digamma(2 + step) - digamma(2)) / step
    return 1 - 2 * float(slope) / theta
