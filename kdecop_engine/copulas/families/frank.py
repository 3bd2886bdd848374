"""The Frank copula."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import expit, spence

from kdecop_engine.copulas.families.base import Family, Parameter, Scale, invert_tau
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.logs import log_expm1

_LARGEST = 400.0


@dataclass(frozen=True)
class Frank(Family):
    """The Frank copula. θ has the sign of the dependence, and θ = 0 is independence."""

    theta: float

    name = "frank"
    title = "Frank"
    description = "Symmetric, with the link strongest in the middle and weak in the extremes."
    space = (
        Parameter(
            "theta",
            -_LARGEST,
            _LARGEST,
            Scale(math.asinh, math.sinh),
            "θ",
            "The strength and direction of the link. 0 is independence.",
        ),
    )
    rotations = (0,)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(math.copysign(invert_tau(_tau_of, abs(tau), 0.0, _LARGEST), tau))

    def _tau(self) -> float:
        return math.copysign(_tau_of(abs(self.theta)), self.theta)

    @property
    def _theta(self) -> float:
        """θ, kept off zero, where the formulas hold only as limits."""
        return math.copysign(max(abs(self.theta), 1e-20), self.theta)

    def _terms(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The logs of two terms of one sign that sum to (1 − e^−θ) − (1 − e^−θu)(1 − e^−θv)."""
        theta = self._theta
        return log_expm1(-theta * v) - theta * u, log_expm1(-theta * (1 - v)) - theta * v

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        theta = self._theta
        constant = math.log(abs(theta)) + log_expm1(-theta)
        return constant - theta * (u + v) - 2 * np.logaddexp(*self._terms(u, v))

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        theta = self._theta
        return self._from_exponential(
            less_one=np.expm1(-theta * u) / math.expm1(-theta) * np.expm1(-theta * v),
            logarithm=np.logaddexp(*self._terms(u, v)) - log_expm1(-theta),
        )

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return expit(np.subtract(*self._terms(u, v)))

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        theta = self._theta
        rest = (1 - q) * np.exp(-theta * u)
        return self._from_exponential(
            less_one=q * math.expm1(-theta) / (q + rest),
            logarithm=np.log((q * math.exp(-theta) + rest) / (q + rest)),
        )

    def _from_exponential(self, less_one: Floats, logarithm: Floats) -> Floats:
        """Recover t from e^−θt − 1 or from −θt, whichever has kept its digits."""
        near_one = np.log1p(np.maximum(less_one, -0.5))
        return np.where(less_one > -0.5, near_one, logarithm) / -self._theta


def _tau_of(theta: float) -> float:
    if theta < 0.1:  # the Taylor series of the formula below, which cancels badly near 0
        return theta / 9 - theta**3 / 900 + theta**5 / 52920
    debye = spence(math.exp(-theta)) / theta  # the mean of t / (e^t − 1) over [0, θ]
    return 1 - 4 * (1 - debye) / theta
