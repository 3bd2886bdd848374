"""The two-parameter BB1 copula, between Clayton and Gumbel."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kdecop_engine.copulas.families.base import LOG, LOG1P, Family, Parameter
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.logs import log_expm1


@dataclass(frozen=True)
class BB1(Family):
    """C = (1 + r)^(−1/θ), where r is the δ-norm of (u^−θ − 1, v^−θ − 1).

    δ = 1 is Clayton, and θ = 0 is Gumbel.
    """

    theta: float
    delta: float

    name = "bb1"
    title = "BB1"
    description = "Extremes come together in two opposite corners, each with its own strength."
    space = (
        Parameter(
            "theta",
            0.0,
            200.0,
            LOG1P,
            "θ",
            "Links the low extremes, before any rotation. At 0, BB1 is Gumbel.",
        ),
        Parameter(
            "delta",
            1.0,
            100.0,
            LOG,
            "δ",
            "Links the high extremes, before any rotation. At 1, BB1 is Clayton.",
        ),
    )

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        delta = (1 - tau) ** -0.5
        return cls(2 * (delta - 1), delta)

    def _tau(self) -> float:
        return 1 - 2 / (self.delta * (self.theta + 2))

    def _tail_limits(self) -> dict[str, float]:
        return {"lower": 2 ** (-1 / (self._theta * self.delta)), "upper": 2 - 2 ** (1 / self.delta)}

    @property
    def _theta(self) -> float:
        """θ, kept off zero, where the formulas hold only as limits."""
        return max(self.theta, 1e-20)

    def _logs(self, u: Floats, v: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The logarithms of ∂r/∂u and ∂r/∂v, each divided by −θ, of r, and of 1 + r."""
        theta, delta = self._theta, self.delta
        log_u, log_v = np.log(u), np.log(v)
        x, y = log_expm1(-theta * log_u), log_expm1(-theta * log_v)
        norm = np.logaddexp(delta * x, delta * y) / delta
        slope_u = (delta - 1) * (x - norm) - (theta + 1) * log_u
        slope_v = (delta - 1) * (y - norm) - (theta + 1) * log_v
        return slope_u, slope_v, norm, np.logaddexp(0, norm)

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        theta = self._theta
        slope_u, slope_v, norm, total = self._logs(u, v)
        bend = 1 + theta + theta * (self.delta - 1) * np.exp(total - norm)
        return slope_u + slope_v - (2 + 1 / theta) * total + np.log(bend)

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        return np.exp(-self._logs(u, v)[3] / self._theta)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        slope_u, _, _, total = self._logs(u, v)
        return np.exp(slope_u - (1 + 1 / self._theta) * total)
