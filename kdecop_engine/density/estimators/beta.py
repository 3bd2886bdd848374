"""beta: the beta-kernel estimator of Charpentier, Fermanian and Scaillet (2006)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from scipy.special import betaln

from kdecop_engine.density.estimators.base import Account, Bandwidth, Estimate, Estimator
from kdecop_engine.density.estimators.frank_reference import frank_reference
from kdecop_engine.density.estimators.product import ProductEstimate, unit_cloud
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_number
from kdecop_engine.text.sources import CHARPENTIER

_LIMITS = 1e-6, 1e6


@dataclass(frozen=True)
class BetaBandwidth(Bandwidth):
    """The `b` of the kernel Beta(u/b + 1, (1 − u)/b + 1)."""

    b: float

    def __post_init__(self) -> None:
        self._store(b=check_number("The bandwidth b", self.b, *_LIMITS))

    def scaled(self, mult: float) -> Self:
        return replace(self, b=np.clip(self.b * mult, *_LIMITS))

    def __str__(self) -> str:
        return f"b = {self.b:.3g}"


class Beta(Estimator[BetaBandwidth]):
    def select(self, sample: Sample) -> BetaBandwidth:
        frank = frank_reference(sample)
        u = frank.u[:, None]
        spread = u * (1 - u)
        variance = frank.integrate(frank.density / np.sqrt(spread * spread.T))
        bias = (1 - 2 * u) * frank.slope + spread * frank.curvature / 2
        squared_bias = frank.integrate((bias + bias.T) ** 2)
        # The minimum of the asymptotic error, b² squared_bias + variance/(4πnb).
        return BetaBandwidth((variance / (8 * np.pi * squared_bias * sample.n)) ** (1 / 3))

    def estimate(self, sample: Sample, bandwidth: BetaBandwidth) -> Estimate:
        kernel = partial(beta_kernel, bandwidth.b)
        # At u = 1/2 the kernel's variance is b/(4 + 12b), or about b/4.
        return ProductEstimate(sample, unit_cloud(sample), kernel, np.sqrt(bandwidth.b) / 2)


def beta_density(x: Floats, p: Floats, q: Floats) -> Floats:
    """The density of Beta(p + 1, q + 1) for 0 < x < 1, kept clear of slow subnormal numbers."""
    log_density = p * np.log(x) + q * np.log1p(-x) - betaln(p + 1, q + 1)
    return np.exp(np.maximum(log_density, -300))


def beta_kernel(b: float, u: Floats, observed: Floats) -> Floats:
    """The weight at positions u of observations at U, for the bandwidth b."""
    return beta_density(observed, u / b, (1 - u) / b)


BETA = Beta(
    "Beta kernels",
    "Uses kernels that live on the square and lean inward near its edges. It follows corners "
    "better than reflection does, and still rounds off sharp ones.",
    BetaBandwidth,
    Account(
        "beta kernel estimator",
        CHARPENTIER,
        "to minimise the asymptotic error under a Frank copula",
    ),
)
