"""The estimate that a blend stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kdecop_engine.density.estimators.auto.blend import Blend
from kdecop_engine.density.estimators.auto.ladder import RUNG, Ladder, Rungs
from kdecop_engine.density.estimators.auto.selection import node_counts, scoring_grid
from kdecop_engine.density.estimators.auto.symmetry import parameters_left, symmetrised
from kdecop_engine.density.estimators.base import Estimate
from kdecop_engine.numerics.arrays import Floats, blocks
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
        mean = np.zeros((len(z), len(z)))
        for shares, rungs in self._parts(ladder):
            mean += np.tensordot(shares, ladder.combine(rungs.log_density, rungs.read), 1)
        return (1 - self.blend.flat) * symmetrised(mean, self.blend.symmetry)

    def influences(self) -> tuple[Floats, Floats]:
        grid = scoring_grid(self.sample)
        ladder, counts = Ladder(self.sample, grid.z), node_counts(self.sample, grid)
        mean = np.zeros(counts.shape)
        for shares, rungs in self._parts(ladder):
            mean += np.tensordot(shares, ladder.combine(rungs.influence, rungs.read).clip(0, 1), 1)
        parameters = float(np.vdot(mean, counts))
        kept = (1 - self.blend.flat) * parameters_left(parameters, self.blend.symmetry) / parameters
        return kept * mean.ravel(), counts.ravel()

    def _parts(self, ladder: Ladder) -> Iterator[tuple[Floats, Rungs]]:
        """The kernels' shares and rungs, for one angle and a bounded number of them at a time."""
        kernels = self.blend.kernels
        for angle in (0, 45):
            numbers = [number for number, kernel in enumerate(kernels) if kernel.angle == angle]
            for part in blocks(len(numbers), width=len(ladder.z) ** 2):
                chosen = numbers[part]
                yield self.blend.shares[chosen], ladder.rungs([kernels[k] for k in chosen])
