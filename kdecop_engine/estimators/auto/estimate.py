"""The estimate that a blend stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from kdecop_engine.estimators.auto.blend import Blend, Kernel
from kdecop_engine.estimators.auto.ladder import RUNG, Ladder
from kdecop_engine.estimators.auto.selection import node_counts, scoring_grid
from kdecop_engine.estimators.auto.symmetry import parameters_left, symmetrised
from kdecop_engine.estimators.base import Estimate
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample


@dataclass(frozen=True)
class BlendedEstimate(Estimate):
    """The weighted geometric mean of the fits with a blend's kernels."""

    sample: Sample
    blend: Blend

    @property
    def width(self) -> float:
        sections = [kernel.cross_section for kernel in self.blend.kernels]
        return float(np.exp(self.blend.shares @ np.log(sections))) / RUNG

    def log_density(self, z: Floats) -> Floats:
        ladder = Ladder(self.sample, z)
        mean = self._mean(ladder.log_density)
        return (1 - self.blend.flat) * symmetrised(mean, self.blend.symmetry)

    def influences(self) -> tuple[Floats, Floats]:
        grid = scoring_grid(self.sample)
        ladder, counts = Ladder(self.sample, grid.z), node_counts(self.sample, grid)
        mean = self._mean(ladder.influence)
        parameters = float(np.vdot(mean, counts))
        kept = (1 - self.blend.flat) * parameters_left(parameters, self.blend.symmetry) / parameters
        return kept * mean.ravel(), counts.ravel()

    def _mean(self, table: Callable[[Kernel], Floats]) -> Floats:
        tables = map(table, self.blend.kernels)
        return reduce(np.add, map(np.multiply, self.blend.shares, tables))
