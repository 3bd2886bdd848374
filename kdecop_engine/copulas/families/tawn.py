"""Tawn's (1988) asymmetric logistic copula."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import expit

from kdecop_engine.copulas.families.base import LOG, STRENGTH, Parameter, invert_tau
from kdecop_engine.copulas.families.logistic import Logistic
from kdecop_engine.numerics.quadrature import gauss_rule

_SHARE = (
    "How fully the {} column takes part in the link, from 0.2 to 1. "
    "After a rotation by 90° or 270°, it is the {} column."
)


@dataclass(frozen=True)
class Tawn(Logistic):
    """A Gumbel copula in which only the shares `psi1` of U and `psi2` of V take part.

    The shares stay above 0.2: near zero the density has a thin ridge that can be laid through
    any single observation.
    """

    psi1: float = 1.0
    psi2: float = 1.0

    name = "tawn"
    title = "Tawn"
    description = "Like Gumbel, but lopsided: swapping the columns changes it."
    space = (
        Parameter("theta", 1.0, 100.0, LOG, "θ", STRENGTH.format(1)),
        Parameter("psi1", 0.2, 1.0, LOG, "ψ₁", _SHARE.format("first", "second")),
        Parameter("psi2", 0.2, 1.0, LOG, "ψ₂", _SHARE.format("second", "first")),
    )

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(1 / (1 - tau))

    @classmethod
    def starting_points(cls, tau: float) -> list[Self]:
        theta, share = min(1.3 / (1 - tau), 100.0), (1 + 2 * tau) / 3
        return [cls._with_tau(tau), cls(theta, share, 1.0), cls(theta, 1.0, share)]

    def _reshaped(self, tau: float) -> Self:
        """The shares limit tau, so they grow toward 1 where it needs that."""
        own = replace(self, rotation=0, theta=100.0)
        while own.tau < min(1.05 * tau, 0.98):
            own = replace(own, psi1=(1 + 3 * own.psi1) / 4, psi2=(1 + 3 * own.psi2) / 4)
        reached = min(tau, own.tau)
        return replace(own, theta=invert_tau(lambda t: replace(own, theta=t).tau, reached, 1, 100))

    def _tau(self) -> float:
        """The integral of −ℓ_xy / ℓ along x + y = 1, in a variable that widens its peak."""
        nodes, weights = gauss_rule(np.linspace(-40, 40, 81), order=8)
        logit = nodes / self.theta + math.log(self.psi2 / self.psi1)
        x, y = expit(logit), expit(-logit)
        exponent = self._exponent(x, y)
        return weights @ (np.exp(exponent.log_dxy) / exponent.value * x * y) / self.theta

    @property
    def _weights(self) -> tuple[float, float]:
        return self.psi1, self.psi2

    def _swapped(self) -> Self:
        return replace(self, psi1=self.psi2, psi2=self.psi1)
