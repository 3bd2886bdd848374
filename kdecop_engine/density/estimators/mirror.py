"""MR: the mirror-reflection estimator of Gijbels and Mielniczuk (1990)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from kdecop_engine.density.estimators.base import Account, Bandwidth, Estimate, Estimator
from kdecop_engine.density.estimators.frank_reference import frank_reference
from kdecop_engine.density.estimators.product import ProductEstimate, unit_cloud
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_number
from kdecop_engine.text.sources import GIJBELS


@dataclass(frozen=True)
class HalfWidth(Bandwidth):
    """The half-width `b` of the Epanechnikov kernel. Beyond 1, reflecting once would lose mass."""

    b: float

    def __post_init__(self) -> None:
        self._store(b=check_number("The half-width b", self.b, 1e-6, 1))

    def scaled(self, mult: float) -> Self:
        return replace(self, b=min(max(self.b * mult, 1e-6), 1))

    def __str__(self) -> str:
        return f"half-width {self.b:.3g}"


class Mirror(Estimator[HalfWidth]):
    def select(self, sample: Sample) -> HalfWidth:
        frank = frank_reference(sample)
        roughness = frank.integrate((frank.curvature + frank.curvature.T) ** 2)
        # The minimum of b⁴σ⁴ roughness/4 + R²/(nb²), where the kernel has the variance σ² = 1/5
        # and ∫K² = R = 3/5. So 18 is 2R²/σ⁴.
        return HalfWidth(min(1, (18 / (roughness * sample.n)) ** (1 / 6)))

    def estimate(self, sample: Sample, bandwidth: HalfWidth) -> Estimate:
        # The kernel has kinks, so a spline needs twice the nodes that its spread suggests.
        sd = bandwidth.b / np.sqrt(5) / 2
        return ProductEstimate(sample, unit_cloud(sample), partial(_reflected, bandwidth.b), sd)


def _reflected(b: float, u: Floats, observed: Floats) -> Floats:
    """Three images on each axis multiply out to the nine in the plane."""
    images = observed, -observed, 2 - observed
    left, middle, right = (np.maximum(1 - np.square((u - image) / b), 0) for image in images)
    return 0.75 / b * (left + middle + right)


MR = Mirror(
    "Mirror reflection",
    "Reflects the points at every edge, so that no mass leaks out of the square. Steady when "
    "dependence is weak, but it flattens peaks in the corners.",
    HalfWidth,
    Account(
        "mirror-reflection kernel estimator",
        GIJBELS,
        "to minimise the asymptotic error under a Frank copula",
    ),
)
