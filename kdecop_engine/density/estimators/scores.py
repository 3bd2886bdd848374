"""Normal scores seen along a kernel's principal axes, where Gaussian weights factorise."""

import math
from dataclasses import dataclass

import numpy as np

from kdecop_engine.density.estimators.base import PLAIN_SUM_ROWS
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import Cloud, bin_points
from kdecop_engine.sample import Sample

_SMALLEST_VARIANCE = 1e-6
"""Across the line; that of normal scores with a correlation of 0.999999."""


@dataclass(frozen=True)
class Frame:
    """Perpendicular axes, the first at `angle` to the horizontal."""

    angle: float

    @classmethod
    def of(cls, covariance: Floats) -> "Frame":
        """The principal axes. Equal variances, as of untied scores, give the diagonals."""
        (xx, xy), (_, yy) = covariance
        if abs(xx - yy) <= 1e-9 * (xx + yy):
            return DIAGONALS
        # Rounded, so that every multiple of a covariance finds the same remembered bins.
        return cls(round(math.atan2(2 * xy, xx - yy) / 2 % (math.pi / 2), 10))

    @property
    def axes(self) -> Floats:
        """The two directions, as rows."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, sin], [-sin, cos]])

    def coordinates(self, points: Floats) -> Floats:
        """Rows of points as coordinates of shape (2, k)."""
        return self.axes @ points.T

    def grid(self, z: Floats) -> Floats:
        """The coordinates of every pair of the scores `z`, the second changing fastest."""
        return self.axes @ np.array(np.meshgrid(z, z, indexing="ij")).reshape(2, -1)

    def widths(self, covariance: Floats) -> Floats:
        """The standard deviations along the axes."""
        return np.sqrt(np.diag(self.axes @ covariance @ self.axes.T))

    def cross_section(self, widths: Floats) -> float:
        """The narrower of a Gaussian's horizontal and vertical standard deviations."""
        return float((widths**-2.0 @ self.axes**2).max() ** -0.5)


DIAGONALS = Frame(math.pi / 4)


def score_covariance(sample: Sample) -> Floats:
    """The covariance of the scores, kept invertible where they nearly lie on a line."""
    shortfall = _SMALLEST_VARIANCE - np.linalg.eigvalsh(sample.covariance)[0]
    return sample.covariance + max(shortfall, 0) * np.eye(2)


def score_cloud(sample: Sample, frame: Frame) -> Cloud:
    """The scores in a frame: as points if they are few, and else binned."""
    if frame in (DIAGONALS, Frame(0)) or frame == Frame.of(score_covariance(sample)):
        return sample.remember(frame, lambda: _cloud(sample, frame))
    return _cloud(sample, frame)  # a manual bandwidth; not worth keeping


def _cloud(sample: Sample, frame: Frame) -> Cloud:
    if sample.n <= PLAIN_SUM_ROWS:
        return Cloud(*frame.coordinates(sample.z))
    return bin_points(sample.z, frame.coordinates)


def to_copula_scale(log_density: Floats, z: Floats) -> Floats:
    """Turn the log density of the scores, laid out like `Frame.grid`, into the copula's."""
    tables = log_density.reshape(*log_density.shape[:-1], len(z), len(z))
    return tables + (np.add.outer(z**2, z**2) / 2 + np.log(2 * np.pi))
