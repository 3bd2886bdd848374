"""Local quadratic fits on a grid, with kernels that widen outward and a corrected bias.

Both come from one ladder of fixed kernels, each rung √2 times as wide as the last. A fixed kernel
costs a few small matrix products, and neighbouring candidates share most of their rungs.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kdecop_engine.estimators.auto.blend import Kernel
from kdecop_engine.estimators.local_likelihood import local_fit
from kdecop_engine.estimators.scores import Frame, binned_scores, score_covariance, to_copula_scale
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.moments import local_moments
from kdecop_engine.sample import Sample

RUNG = math.sqrt(2)

_WIDENING = 0.65
_RUNGS_USED = range(-1, 3)
_LOWEST_LOG_DENSITY = -30.0
_LARGEST_CORRECTION = 1.0
_RUNGS_KEPT = 12


class Rung(NamedTuple):
    """The fit with one fixed kernel, at every node."""

    log_density: Floats
    influence: Floats
    """Of an observation at the node on its own density; at most 1."""


class Ladder:
    """Fits to one sample at every pair of the normal scores `z`."""

    def __init__(self, sample: Sample, z: Floats) -> None:
        self.sample, self.z = sample, z
        self._covariance = score_covariance(sample)
        self._rungs: dict[tuple[float, ...], Rung] = {}
        nodes = Frame(0).grid(z)
        distance = np.sum(nodes * np.linalg.solve(self._covariance, nodes), axis=0)
        height = _WIDENING * np.log2(0.5 + distance / 3).reshape(len(z), len(z))
        height = np.minimum(height, _RUNGS_USED[-1])
        self._shares = [np.maximum(1 - np.abs(height - step), 0) for step in _RUNGS_USED]

    def log_density(self, kernel: Kernel) -> Floats:
        """The log copula density, before renormalisation."""
        return self.combine(kernel, lambda fixed: self.rung(fixed).log_density)

    def influence(self, kernel: Kernel) -> Floats:
        """The influence of an observation at each node on its own density."""
        return np.clip(self.combine(kernel, lambda fixed: self.rung(fixed).influence), 0, 1)

    def combine(self, kernel: Kernel, values: Callable[[Kernel], Floats]) -> Floats:
        """Turn a fixed kernel's `values` into those of the widening, corrected fit.

        Nodes far from the centre read higher rungs. What one more rung of smoothing would take
        away is then added, which cancels much of the bias (Tukey's twicing).
        """
        steps = range(_RUNGS_USED.start, _RUNGS_USED.stop + 1)
        rungs = [values(kernel.scaled(RUNG**step)) for step in steps]
        own, wider = (sum(map(np.multiply, self._shares, part)) for part in (rungs, rungs[1:]))
        return own + np.clip(own - wider, -_LARGEST_CORRECTION, _LARGEST_CORRECTION)

    def rung(self, kernel: Kernel) -> Rung:
        """The fit with `kernel` everywhere. The latest few are remembered."""
        key = kernel.angle, *np.log(kernel.widths).round(7)
        self._rungs[key] = rung = self._rungs.pop(key, None) or self._fit(kernel)
        if len(self._rungs) > _RUNGS_KEPT:
            del self._rungs[next(iter(self._rungs))]
        return rung

    def _fit(self, kernel: Kernel) -> Rung:
        frame, widths = kernel.frame, kernel.widths[:, None]
        moments = local_moments(
            binned_scores(self.sample, frame), frame.grid(self.z), widths, degree=2
        )
        reference = frame.axes @ self._covariance @ frame.axes.T
        fit = local_fit(moments, widths, reference, self.sample.n, degree=2)
        log_density = np.maximum(to_copula_scale(fit.log_density, self.z), _LOWEST_LOG_DENSITY)
        return Rung(log_density, np.minimum(fit.influence, 1).reshape(log_density.shape))
