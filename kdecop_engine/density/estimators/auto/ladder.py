"""Local quadratic fits on a grid, with kernels that widen outward and a corrected bias.

Both come from one ladder of fixed kernels, each rung √2 times as wide as the last. A fixed kernel
costs a few small matrix products, and neighbouring candidates share most of their rungs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdecop_engine.density.estimators.auto.blend import WIDTH_LIMITS, Kernel
from kdecop_engine.density.estimators.local_likelihood import local_fit
from kdecop_engine.density.estimators.scores import (
    Frame,
    score_cloud,
    score_covariance,
    to_copula_scale,
)
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.moments import Lattice, lattice_moments
from kdecop_engine.sample import Sample

RUNG = math.sqrt(2)

_WIDENING = 0.65
"""At a Mahalanobis distance d, a kernel's variance grows by (1/2 + d²/3) to this tuned power."""
_STEPS = np.arange(-1, 4)
"""The rungs that a kernel's fit reads, counted from its own. The last only corrects the bias."""
_LOWEST_LOG_DENSITY = -30.0
"""Far from the data a fit falls without limit, and would decide a mean of logarithms alone."""
_LARGEST_CORRECTION = 1.0
"""In log density. Rungs that differ by more do so through noise or a gap, not a smooth bias."""
_NODES_AT_ONCE = 24_000
"""Small grids are fitted for several rungs together; more than this would leave the cache."""


class Rungs(NamedTuple):
    """The fits with m fixed kernels of one frame, at every node."""

    frame: Frame
    widths: Floats
    """Of shape (2, m)."""
    log_density: Floats
    """Of shape (m, nodes, nodes)."""
    influence: Floats
    """Of an observation at the node on its own density; at most 1."""
    read: Ints
    """For each kernel that was asked for, the rungs that it reads, narrowest first."""

    @property
    def own(self) -> Ints:
        """For each kernel that was asked for, the rung that has its widths."""
        return self.read[:, -_STEPS[0]]


class Ladder:
    """Fits to one sample at every pair of the normal scores `z`."""

    def __init__(self, sample: Sample, z: Floats) -> None:
        self.sample, self.z = sample, z
        self._covariance = score_covariance(sample)
        self._lattices: dict[Frame, Lattice] = {}
        nodes = Frame(0).grid(z)
        distance = np.sum(nodes * (np.linalg.inv(self._covariance) @ nodes), axis=0)
        height = _WIDENING * np.log2(0.5 + distance / 3).reshape(len(z), len(z))
        height = np.minimum(height, _STEPS[-2])
        self._shares = np.maximum(1 - np.abs(height - _STEPS[:-1, None, None]), 0)

    def rungs(self, kernels: Sequence[Kernel]) -> Rungs:
        """Fit each rung that these kernels read, once. They must have the same angle."""
        widths = np.array([kernel.widths for kernel in kernels]).T
        wanted = np.clip(widths[..., None] * RUNG**_STEPS, *WIDTH_LIMITS).reshape(2, -1)
        along, across = np.log(wanted).round(7)
        _, first, read = np.unique(along + 1j * across, return_index=True, return_inverse=True)
        frame, widths = kernels[0].frame, wanted[:, first]
        return Rungs(frame, widths, *self.fit(frame, widths), read.reshape(len(kernels), -1))

    def combine(self, values: Floats, read: Ints) -> Floats:
        """Turn the rungs' `values` into those of each kernel's widening, corrected fit.

        Nodes far from the centre read higher rungs. What one more rung of smoothing would take
        away is then added, which cancels much of the bias (Tukey's twicing).
        """
        own, wider = (
            sum(shares * values[rung] for shares, rung in zip(self._shares, part, strict=True))
            for part in (read.T[:-1], read.T[1:])
        )
        return own + np.clip(own - wider, -_LARGEST_CORRECTION, _LARGEST_CORRECTION)

    def fit(self, frame: Frame, widths: Floats) -> tuple[Floats, Floats]:
        """The log copula densities and the influences with fixed kernels, of shape (2, m)."""
        if frame not in self._lattices:
            self._lattices[frame] = Lattice.of(frame.grid(self.z))
        cloud, lattice = score_cloud(self.sample, frame), self._lattices[frame]
        reference = frame.axes @ self._covariance @ frame.axes.T
        count, nodes = widths.shape[1], len(self.z)
        log_density, influence = np.empty((2, count, nodes, nodes))
        step = math.ceil(_NODES_AT_ONCE / nodes**2)
        for part in (slice(start, start + step) for start in range(0, count, step)):
            moments = lattice_moments(cloud, lattice, widths[:, part], degree=2)
            fit = local_fit(moments, widths[:, part, None], reference, self.sample.n, degree=2)
            log_density[part] = to_copula_scale(fit.log_density, self.z)
            influence[part] = fit.influence.reshape(-1, nodes, nodes)
        return np.maximum(log_density, _LOWEST_LOG_DENSITY), np.minimum(influence, 1)
