"""TTPI and TTCV: the tapered transformation estimator of Wen and Wu (2020)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import logsumexp

from kdecop_engine.density.estimators.base import Account, Bandwidth, Estimate, Estimator
from kdecop_engine.density.estimators.local_likelihood import FixedEstimate
from kdecop_engine.density.estimators.scores import to_copula_scale
from kdecop_engine.density.estimators.tapered_selection import Choice, cross_validated, plug_in
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.moments import resolved
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_number
from kdecop_engine.text.sources import WEN
from kdecop_engine.text.wording import formatted

_LIMITS = 1e-6, 1e4


@dataclass(frozen=True)
class TaperedBandwidth(Bandwidth):
    """A kernel of size `h` and correlation `rho`, and the taper exp(−θ₁(z₁² + z₂²) − θ₂z₁z₂)."""

    h: float
    rho: float
    theta1: float
    theta2: float

    def __post_init__(self) -> None:
        self._store(
            h=check_number("h", self.h, *_LIMITS),
            rho=check_number("rho", self.rho, -0.9999, 0.9999),
            theta1=check_number("theta1", self.theta1, -1e6, 1e6),
            theta2=check_number("theta2", self.theta2, -1e6, 1e6),
        )

    def scaled(self, mult: float) -> Self:
        return replace(self, h=np.clip(self.h * mult, *_LIMITS))

    def __str__(self) -> str:
        rho, first, second = (formatted(x, ".3g") for x in (self.rho, self.theta1, self.theta2))
        return f"width h = {self.h:.3g}, correlation ρ = {rho}, taper θ₁ = {first}, θ₂ = {second}"


class TaperedEstimate(FixedEstimate):
    """The plain kernel estimate times the taper. Both have the diagonals for their axes."""

    def __init__(self, sample: Sample, bandwidth: TaperedBandwidth) -> None:
        h, rho = bandwidth.h, bandwidth.rho
        super().__init__(sample, h**2 * np.array([[1, rho], [rho, 1]]), degree=0)
        self._taper = 2 * bandwidth.theta1 + bandwidth.theta2 * np.array([1, -1])

    def log_density(self, z: Floats) -> Floats:
        at = self.frame.grid(z)
        tapered = self.fit(at).log_density - self._taper @ at**2 / 2
        narrowing = 1 + self.narrowest**2 * self._taper
        if narrowing.min() > 0:
            points, count = resolved(self.cloud, self.narrowest).support()
            log_mass = logsumexp(-(self._taper / narrowing) @ points**2 / 2, b=count)
            log_mass -= np.log(self.sample.n * np.sqrt(narrowing.prod()))
        else:  # the taper outgrows the kernel, so only the mass on the grid is finite
            log_mass = logsumexp(tapered) + 2 * np.log(z[1] - z[0])
        return to_copula_scale(tapered - log_mass, z)


@dataclass(frozen=True)
class Tapered(Estimator[TaperedBandwidth]):
    rule: Callable[[Sample], Choice]

    def select(self, sample: Sample) -> TaperedBandwidth:
        return TaperedBandwidth(*self.rule(sample))

    def estimate(self, sample: Sample, bandwidth: TaperedBandwidth) -> Estimate:
        return TaperedEstimate(sample, bandwidth)


TTPI = Tapered(
    "Tapered, plug-in",
    "Smooths on a normal scale and damps the far tails, where that alone overshoots. A formula "
    "sets the amount of smoothing.",
    TaperedBandwidth,
    Account("tapered transformation estimator", WEN, "by a plug-in rule"),
    rule=plug_in,
)
TTCV = Tapered(
    "Tapered, cross-validated",
    "Smooths on a normal scale and damps the far tails. Leaving out one point at a time sets the "
    "amount of smoothing.",
    TaperedBandwidth,
    Account("tapered transformation estimator", WEN, "by cross-validation"),
    rule=cross_validated,
)
