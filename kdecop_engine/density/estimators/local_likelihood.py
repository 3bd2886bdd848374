"""Local likelihood with a Gaussian kernel, which has a closed form up to degree 2."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from kdecop_engine.density.estimators.base import Estimate
from kdecop_engine.density.estimators.scores import (
    Frame,
    score_cloud,
    score_covariance,
    to_copula_scale,
)
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import Cloud
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.moments import Moments, local_moments, resolved
from kdecop_engine.sample import Sample

LOCFIT_SCALE = 2.5
"""The paper's local-likelihood bandwidths are this many standard deviations of the kernel."""

PRIOR_WEIGHT = 0.25
"""The observations' worth of Gaussian reference that keeps a local covariance invertible."""
PRIOR_CHANGE = "A slight shrinkage of each local fit towards a Gaussian shape is kdecop's own."
"""The same, for the `Account` of a quadratic fit."""


class LocalFit(NamedTuple):
    """At each location, the log density of the scores and an observation's influence there."""

    log_density: Floats
    influence: Floats


def local_fit(
    moments: Moments, widths: Floats, reference: Floats, n: float, degree: int
) -> LocalFit:
    """Solve the local likelihood, given the scores' covariance `reference` in the same frame."""
    weight = np.exp(np.maximum(moments.log_weight, -100))
    aa, bb, ab = moments.covariance
    if degree == 2:
        trust = weight / (weight + PRIOR_WEIGHT)
        aa, bb, ab = trust * moments.covariance + (1 - trust) * _expected(reference, widths)
    determinant = np.maximum(aa * bb - ab**2, 1e-100)
    a, b = moments.mean
    r2 = np.maximum(bb * a**2 - 2 * ab * a * b + aa * b**2, 0) / determinant
    plain = moments.log_weight - np.log(2 * np.pi * n * widths.prod(axis=0))
    # The first diagonal entry of the inverse moment matrix of the polynomials, under N(mean, S).
    leverage = 2 + r2**2 / 2 if degree == 2 else 1 + r2
    return LocalFit(plain - (r2 + np.log(determinant)) / 2, leverage / weight)


class LocalEstimate(Estimate):
    """A local fit of the given degree, with a kernel whose axes are those of `frame`."""

    def __init__(self, sample: Sample, frame: Frame, degree: int) -> None:
        self.sample, self.frame, self.degree = sample, frame, degree

    @lazy
    def cloud(self) -> Cloud:
        """The scores in the kernel's frame."""
        return score_cloud(self.sample, self.frame)

    @property
    @abstractmethod
    def narrowest(self) -> Floats:
        """The kernel's two standard deviations where it is smallest."""

    @abstractmethod
    def widths(self, at: Floats) -> Floats:
        """The kernel's standard deviations: of shape (2, 1), or (2, k) for k locations."""

    @property
    def width(self) -> float:
        return self.frame.cross_section(self.narrowest)

    def fit(self, at: Floats) -> LocalFit:
        """The fit at locations of shape (2, k), given in the kernel's frame."""
        widths = self.widths(at)
        reference = self.frame.axes @ score_covariance(self.sample) @ self.frame.axes.T
        moments = local_moments(self.cloud, at, widths, self.degree)
        return local_fit(moments, widths, reference, self.sample.n, self.degree)

    def log_density(self, z: Floats) -> Floats:
        return to_copula_scale(self.fit(self.frame.grid(z)).log_density, z)

    def influences(self) -> tuple[Floats, Floats]:
        at, count = resolved(self.cloud, self.narrowest).support()
        return self.fit(at).influence, count


class FixedEstimate(LocalEstimate):
    """A local fit whose kernel has the same covariance everywhere."""

    def __init__(self, sample: Sample, covariance: Floats, degree: int) -> None:
        super().__init__(sample, Frame.of(covariance), degree)
        self._widths = self.frame.widths(covariance)

    @property
    def narrowest(self) -> Floats:
        return self._widths

    def widths(self, at: Floats) -> Floats:
        return self._widths[:, None]


def _expected(reference: Floats, widths: Floats) -> Floats:
    """The local covariance that Gaussian scores would give, (I + Σ⁻¹)⁻¹ in the kernel's units."""
    precision = np.linalg.inv(reference)
    aa, bb = (1 + precision[axis, axis] * widths[axis] ** 2 for axis in (0, 1))
    ab = precision[0, 1] * widths.prod(axis=0)
    return np.array([bb, aa, -ab]) / (aa * bb - ab**2)
