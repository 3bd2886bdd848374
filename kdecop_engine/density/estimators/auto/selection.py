"""Scoring candidate kernels by penalised likelihood, and turning the scores into a blend.

The candidates are the flat density, the Gaussian limit of a very wide kernel, and local quadratic
fits. The penalty stands in for leaving out one row at a time, and needs no random numbers.
The constants were set by simulation; docs/validation.md gives the results.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import softmax

from kdecop_engine.copulas.scaling import rescale
from kdecop_engine.density.estimators.auto.blend import LIMIT_SIZE, Blend, Kernel
from kdecop_engine.density.estimators.auto.ladder import RUNG, Ladder, Rungs
from kdecop_engine.density.estimators.auto.symmetry import parameters_left, symmetrised
from kdecop_engine.density.estimators.scores import DIAGONALS, Frame, score_cloud, score_covariance
from kdecop_engine.density.surface import Grid
from kdecop_engine.density.surface.grid import USUAL_REACH
from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.sample import Sample

_SIZES = np.array([RUNG**step for step in range(3, -13, -1)])
"""In units of the scores' spread, widest first."""
_SIZE_RANGE = 3
"""Stretched kernels are tried within this factor of the best unstretched size."""
_STRETCH = 2.5
_SYMMETRY = 0.75
"""Short of 1, so that what asymmetry the data have is never wholly hidden."""
_VERSIONS = (0, 0), (0, _SYMMETRY), (_SYMMETRY, 0), (_SYMMETRY, _SYMMETRY)

_PENALTY = 1.3
_TEMPERATURE = 2.0
"""A candidate's weight is its prior times exp((log-likelihood − 1.3 parameters) / 2)."""
_STRETCH_PRIOR = _SYMMETRY_PRIOR = -0.5
"""Log prior weights, beside 0 for a kernel shaped like the scores."""

_MOST_PARAMETERS_PER_ROW = 0.55
"""Beyond this, influences near 1 make the penalty a poor stand-in for leaving a row out."""
_SMALLEST_SHARE = 0.003
"""Lighter kernels are dropped: each would cost a fit and change next to nothing."""
_FLATTEST = 0.999
"""Short of 1, so that a small multiplier can still bring the kernels out."""
_ROUNDS = 8
"""Of renormalisation, for scoring alone."""


class WeightedKernel(NamedTuple):
    """One way to smooth, and the logarithm of its weight, up to a constant."""

    kernel: Kernel
    symmetry: tuple[float, float]
    log_weight: float


def select_blend(sample: Sample) -> Blend:
    """Weigh the flat density, the Gaussian limit and kernels of five shapes and many sizes."""
    own_shape = _own_shape(sample)
    if own_shape.cross_section < scoring_grid(sample).step / 2:
        return Blend((own_shape,))  # the points hug a line too closely for scores to mean anything
    candidates = list(_Scorer(sample).candidates())
    log_weights = [candidate.log_weight for candidate in candidates]
    flat = min(softmax([_flat_prior(sample.n), *log_weights])[0], _FLATTEST)
    weights = softmax(log_weights)
    by_kernel: dict[Kernel, float] = defaultdict(float)
    for candidate, weight in zip(candidates, weights, strict=True):
        by_kernel[candidate.kernel] += weight
    kernels = tuple(
        replace(kernel, weight=round(weight, 6))
        for kernel, weight in by_kernel.items()
        if weight >= _SMALLEST_SHARE
    )
    # The first candidate is the Gaussian limit, which has no asymmetry to have a say on.
    local = softmax(log_weights[1:]) if len(candidates) > 1 else np.empty(0)
    rising, falling = local @ np.reshape([other.symmetry for other in candidates[1:]], (-1, 2))
    return Blend(kernels, round(flat, 6), (round(rising, 6), round(falling, 6)))


def scoring_grid(sample: Sample) -> Grid:
    """The grid that candidates are compared on: finer for many rows or strong dependence."""
    reach, growth = max(USUAL_REACH, sample.largest_score), max(sample.n / 1000, 1)
    # The step shrinks like the best plain kernel, as n^(−1/6). The caps bound the time.
    step = min(0.45 * _own_shape(sample).cross_section, 0.17 * growth ** (-1 / 6))
    return Grid(math.ceil(min(2 * reach / step, 72 * growth ** (1 / 10), 128)), reach)


def node_counts(sample: Sample, grid: Grid) -> Floats:
    """Weights on the nodes that sum a smooth table over the observations, by interpolating it."""
    cloud = score_cloud(sample, Frame(0))
    spline = make_interp_spline(grid.z, np.eye(grid.knots))
    return cloud.carry(spline(cloud.a).T) @ spline(cloud.b)


def _flat_prior(n: int) -> float:
    """As in the Bayesian information criterion, simplicity counts for more as the rows grow."""
    return math.log(n) - 2


def _limit_prior(n: int) -> float:
    """The Gaussian limit has one parameter more than the flat density, which costs log(n)/2."""
    return math.log(n) / 2 - 0.5


def _own_shape(sample: Sample) -> Kernel:
    """The kernel with the spread of the scores along and across the diagonal."""
    return Kernel(45, *DIAGONALS.widths(score_covariance(sample)))


class _Scorer:
    """Log-likelihoods of renormalised fits, less a penalty for their effective parameters."""

    def __init__(self, sample: Sample) -> None:
        self.n, self.grid = sample.n, scoring_grid(sample)
        self.shape = _own_shape(sample)
        self.ladder = Ladder(sample, self.grid.z)
        self.counts = node_counts(sample, self.grid)
        self.masses = softmax(-(self.grid.z**2) / 2)

    def candidates(self) -> Iterator[WeightedKernel]:
        """The Gaussian limit, then every kernel that the rows and the grid can support."""
        limit = self.shape.scaled(LIMIT_SIZE)
        log_density, _ = self.ladder.fit(limit.frame, limit.widths[:, None])
        score = self._score(self._logliks(log_density)[0], parameters=1)
        yield WeightedKernel(limit, (0, 0), score + _limit_prior(self.n))
        plain = list(self._sizes(self.shape, _SIZES, prior=0))
        yield from plain
        if plain:
            best = max(plain, key=lambda candidate: candidate.log_weight).kernel
            nearby = np.abs(np.log(_SIZES * self.shape.along / best.along)) < math.log(_SIZE_RANGE)
            for shape, prior in self._stretched_shapes():
                yield from self._sizes(shape, _SIZES[nearby], prior)

    def _stretched_shapes(self) -> Iterator[tuple[Kernel, float]]:
        """Kernels of size 1 along either diagonal and either axis, and their log prior weights."""
        spread = self.shape.widths
        for stretch in _STRETCH ** np.array([[0.5, -0.5], [-0.5, 0.5]]):
            yield Kernel(45, *(stretch * spread)), _STRETCH_PRIOR
            yield Kernel(0, *(stretch * math.sqrt(spread.prod()))), 2 * _STRETCH_PRIOR

    def _sizes(self, shape: Kernel, sizes: Floats, prior: float) -> Iterator[WeightedKernel]:
        """Each size's fit as it is, and pulled toward symmetry about either diagonal or both."""
        is_resolved = sizes * shape.cross_section >= self.grid.step / 2
        if not (kernels := [shape.scaled(size) for size in sizes[is_resolved]]):
            return
        rungs = self.ladder.rungs(kernels)
        is_supported = self._total(rungs.influence[rungs.own]) <= _MOST_PARAMETERS_PER_ROW * self.n
        read = rungs.read[np.logical_and.accumulate(is_supported)]
        if not len(read):
            return
        log_density = self.ladder.combine(rungs.log_density, read)
        parameters = self._total(self.ladder.combine(self._optimism(rungs), read))
        versions = np.stack([symmetrised(log_density, shares) for shares in _VERSIONS], axis=1)
        logliks = self._logliks(versions.reshape(-1, *self.counts.shape))
        for (k, shares), loglik in zip(product(range(len(read)), _VERSIONS), logliks, strict=True):
            score = self._score(loglik, parameters_left(parameters[k], shares))
            pulls = sum(share > 0 for share in shares)
            yield WeightedKernel(kernels[k], shares, score + prior + pulls * _SYMMETRY_PRIOR)

    def _total(self, tables: Floats) -> Floats:
        """Each table's sum over the observations."""
        return tables.reshape(len(tables), -1) @ self.counts.ravel()

    def _logliks(self, log_densities: Floats) -> Floats:
        logliks = np.empty(len(log_densities))
        widths, areas = self.masses, np.outer(self.masses, self.masses)
        for part in blocks(len(logliks), width=3 * self.counts.size):
            raw = np.exp(np.minimum(log_densities[part], 100)) * areas
            # Rows first and columns first, so that the order of the two variables does not matter.
            both = rescale(raw, widths, widths, _ROUNDS)
            both += rescale(raw.swapaxes(1, 2), widths, widths, _ROUNDS).swapaxes(1, 2)
            logliks[part] = self._total(np.log(both / (2 * areas)))
        return logliks

    @staticmethod
    def _score(loglik: float, parameters: float) -> float:
        return float(loglik - _PENALTY * parameters) / _TEMPERATURE

    def _optimism(self, rungs: Rungs) -> Floats:
        """How much an observation at each node raises its own log density.

        That is −log(1 − influence), here to second order, less the influence that is spent on the
        margins: ranks fix those, and renormalising takes it back.
        """
        variances = rungs.frame.axes.T**2 @ rungs.widths**2
        first, second = _line_influence(self.grid.z, variances[..., None], self.n)
        margins = first[:, :, None] + (second[:, None] - 1 / self.n)
        return np.maximum(rungs.influence - margins, 0) + rungs.influence**2 / 2


def _line_influence(z: Floats, variance: Floats, n: int) -> Floats:
    """The influences in a local quadratic fit to n normal scores, given the kernel's variance.

    They are (3 + r⁴)/(2w), where normal scores give the expected weight w and r² = share · z².
    """
    share = variance / (1 + variance)
    weight = n * np.sqrt(share) * np.exp(-(z**2) * (1 - share) / 2)
    return np.minimum((3 + (share * z**2) ** 2) / (2 * weight), 1)
