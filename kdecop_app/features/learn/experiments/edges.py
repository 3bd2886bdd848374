"""The ordinary kernel estimator, which leaks over the edges, and the paper's three repairs."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, cast

import numpy as np

from kdecop_engine.density import Fit, FitSettings, fit_sample
from kdecop_engine.density.estimators.beta import BetaBandwidth
from kdecop_engine.density.estimators.mirror import HalfWidth
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample


@dataclass(frozen=True, eq=False)
class OrdinaryKernel:
    """A product Epanechnikov kernel of half-width `b` on each point, with no repair."""

    points: Floats
    b: float

    def pdf_grid(self, u: Floats, v: Floats) -> Floats:
        """The density at every pair of coordinates, inside the square or outside it."""
        left, right = (0.75 * (1 - t**2) / self.b for t in self._offsets(u, v))
        return left @ right.T / len(self.points)

    def cdf_grid(self, u: Floats, v: Floats) -> Floats:
        """The mass between the square's lower left corner and every pair of coordinates."""
        ends = (0.75 * t - t**3 / 4 for t in self._offsets(np.r_[0, u], np.r_[0, v]))
        left, right = (end[1:] - end[0] for end in ends)
        return left @ right.T / len(self.points)

    def _offsets(self, u: Floats, v: Floats) -> list[Floats]:
        pairs = zip((u, v), self.points.T, strict=True)
        return [np.clip((at[:, None] - seen) / self.b, -1, 1) for at, seen in pairs]


class EdgeEstimates(NamedTuple):
    """Four estimates from one sample. None is renormalised, since that would hide its faults."""

    ordinary: OrdinaryKernel
    reflection: Fit
    beta: Fit
    transformation: Fit

    @property
    def beta_bandwidth(self) -> float:
        return cast(BetaBandwidth, self.beta.bandwidth).b


def edge_estimates(sample: Sample) -> EdgeEstimates:
    """Each repair at its own bandwidth, and the ordinary kernel at the one that reflection uses."""
    reflection, beta, transformation = (
        fit_sample(sample, FitSettings(method, renorm_iter=0)) for method in ("MR", "beta", "T")
    )
    ordinary = OrdinaryKernel(sample.u, cast(HalfWidth, reflection.bandwidth).b)
    return EdgeEstimates(ordinary, reflection, beta, transformation)


def mirror_images(points: Floats) -> Floats:
    """The eight reflections of each point in the square's edges and corners."""
    _, *images = product(*((x, -x, 2 - x) for x in points.T))
    return np.hstack(images).T
