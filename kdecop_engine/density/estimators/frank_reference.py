"""The Frank copula that the mirror-reflection and beta bandwidth rules take for the truth."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.families.frank import Frank
from kdecop_engine.density.estimators.product import unit_cloud
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample

_NODES = 128
_DIFFERENCE = 1e-5
"""The step of the central differences. It is less than the first node, sin²(π/512) = 4e-5."""


class FrankReference(NamedTuple):
    """The density and its derivatives in u at quadrature nodes. Transpose for those in v."""

    u: Floats
    weights: Floats
    density: Floats
    slope: Floats
    curvature: Floats

    def integrate(self, values: Floats) -> float:
        """The integral over the unit square of a function given at the nodes."""
        return float(self.weights @ values @ self.weights)


def frank_reference(sample: Sample) -> FrankReference:
    """The reference with the sample's |tau|, held between 0.2 and 0.95.

    At independence the density has no curvature, and the best bandwidth would be infinite.
    """
    frank = Frank.from_tau(min(max(abs(_tau(sample)), 0.2), 0.95))
    # The midpoint rule on the arcsine scale also absorbs the beta rule's 1/√(u(1 − u)).
    u = np.sin(np.pi / 2 * (np.arange(_NODES) + 0.5) / _NODES) ** 2
    below, density, above = (frank.pdf_grid(u + k * _DIFFERENCE, u) for k in (-1, 0, 1))
    return FrankReference(
        u,
        weights=np.pi / _NODES * np.sqrt(u * (1 - u)),
        density=density,
        slope=(above - below) / (2 * _DIFFERENCE),
        curvature=(above - 2 * density + below) / _DIFFERENCE**2,
    )


def _tau(sample: Sample) -> float:
    """Kendall's tau; of the bins for many rows, where counting pairs would outlast the fit."""
    counts = unit_cloud(sample).counts
    if counts is None:
        return sample.pseudo_tau
    mass = counts / sample.n
    below = mass.cumsum(axis=0) - mass / 2
    return float(4 * np.sum(mass * (below.cumsum(axis=1) - below / 2)) - 1)
