"""The extreme-value formulas that the Gumbel and Tawn copulas share."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.families.base import Family
from kdecop_engine.numerics.arrays import Floats


class Exponent(NamedTuple):
    """ℓ(x, y), with the logarithms of ∂ℓ/∂x, ∂ℓ/∂y and −∂²ℓ/∂x∂y."""

    value: Floats
    log_dx: Floats
    log_dy: Floats
    log_dxy: Floats


@dataclass(frozen=True)
class Logistic(Family):
    """C = exp(−ℓ(−log u, −log v)), with ℓ = (1 − a)x + (1 − b)y + ((ax)^θ + (by)^θ)^(1/θ)."""

    theta: float

    @property
    @abstractmethod
    def _weights(self) -> tuple[float, float]:
        """a and b."""

    def _tail_limits(self) -> dict[str, float]:
        return {"upper": max(0.0, 2 - self._exponent(np.ones(1), np.ones(1)).value[0])}

    def _exponent(self, x: Floats, y: Floats) -> Exponent:
        (a, b), theta = self._weights, self.theta
        log_x, log_y = np.log(a * x), np.log(b * y)
        log_norm = np.logaddexp(theta * log_x, theta * log_y) / theta
        shared_x = math.log(a) + (theta - 1) * (log_x - log_norm)
        shared_y = math.log(b) + (theta - 1) * (log_y - log_norm)
        excess = math.log(theta - 1) if theta > 1 else -np.inf
        return Exponent(
            value=(1 - a) * x + (1 - b) * y + np.exp(log_norm),
            log_dx=shared_x if a == 1 else np.logaddexp(math.log1p(-a), shared_x),
            log_dy=shared_y if b == 1 else np.logaddexp(math.log1p(-b), shared_y),
            log_dxy=shared_x + shared_y - log_norm + excess,
        )

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        x, y = -np.log(u), -np.log(v)
        value, log_dx, log_dy, log_dxy = self._exponent(x, y)
        return x + y - value + np.logaddexp(log_dx + log_dy, log_dxy)

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        return np.exp(-self._exponent(-np.log(u), -np.log(v)).value)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        x = -np.log(u)
        exponent = self._exponent(x, -np.log(v))
        return np.exp(x - exponent.value + exponent.log_dx)
