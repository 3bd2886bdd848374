"""The Gumbel copula."""

from dataclasses import dataclass
from typing import Self

from kdecop_engine.copulas.families.base import LOG, STRENGTH, Parameter
from kdecop_engine.copulas.families.logistic import Logistic


@dataclass(frozen=True)
class Gumbel(Logistic):
    """C(u, v) = exp(−((−log u)^θ + (−log v)^θ)^(1/θ)); θ = 1 is independence."""

    name = "gumbel"
    title = "Gumbel"
    description = "Extremes come together in one corner, and more weakly in the opposite one."
    space = (Parameter("theta", 1.0, 100.0, LOG, "θ", STRENGTH.format(1)),)

    @classmethod
    def _with_tau(cls, tau: float) -> Self:
        return cls(1 / (1 - tau))

    def _tau(self) -> float:
        return 1 - 1 / self.theta

    @property
    def _weights(self) -> tuple[float, float]:
        return 1.0, 1.0
