"""The copula of two independent variables."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from kdecop_engine.copulas.families.base import Family
from kdecop_engine.numerics.arrays import Floats


@dataclass(frozen=True)
class Independence(Family):
    """C(u, v) = uv. It has no parameter, so `from_tau` ignores its argument."""

    name = "independence"
    title = "Independence"
    description = "Neither variable says anything about the other."
    space = ()
    rotations = (0,)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls()

    def _tau(self) -> float:
        return 0.0

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        return np.zeros_like(u)

    def _distribution(self, u: Floats, v: Floats) -> Floats:
        return u * v

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        return v

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        return q
