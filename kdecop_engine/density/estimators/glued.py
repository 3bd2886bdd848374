"""ks: a Gaussian kernel in the middle of the square, and beta kernels near its edges."""

from functools import partial

import numpy as np
from scipy.special import ndtr

from kdecop_engine.density.estimators.base import PLAIN_SUM_ROWS, Account, Estimate, Estimator
from kdecop_engine.density.estimators.beta import beta_kernel
from kdecop_engine.density.estimators.product import SCORES_PER_UNIT, ProductEstimate, unit_cloud
from kdecop_engine.density.estimators.scores import Frame
from kdecop_engine.density.estimators.transformation import MatrixBandwidth
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import Cloud, bin_points, halve
from kdecop_engine.numerics.moments import local_moments
from kdecop_engine.sample import Sample
from kdecop_engine.text.sources import DUONG

_SMALLEST_VARIANCE = 1e-4
"""Keeps the kernel invertible where the ranks nearly lie on a line."""
_HALVINGS = 3
"""Influences are summed on 65 nodes a side in place of 513."""
_BETA_PER_VARIANCE = 2.5
"""With this b, a beta kernel is 0.8 times as wide as the Gaussian one halfway along an edge."""


class GluedEstimate(Estimate):
    """Within one standard deviation of an edge, the beta-kernel estimate; beyond two, the Gaussian.

    In between, one fades into the other, so the density has no seam.
    """

    def __init__(self, sample: Sample, covariance: Floats) -> None:
        self._sample, self._frame = sample, Frame.of(covariance)
        self._widths = self._frame.widths(covariance)
        self._peak = 1 / (2 * np.pi * self._widths.prod())
        self._sd = np.sqrt(np.diag(covariance))
        first, second = (partial(beta_kernel, _BETA_PER_VARIANCE * sd**2) for sd in self._sd)
        self._edges = ProductEstimate(sample, unit_cloud(sample), first, self._sd.min(), second)
        is_few = sample.n <= PLAIN_SUM_ROWS
        self._cloud = (
            Cloud(*self._turned(sample.u)) if is_few else bin_points(sample.u, self._turned)
        )

    @property
    def width(self) -> float:
        return SCORES_PER_UNIT * self._frame.cross_section(self._widths)

    def log_density(self, z: Floats) -> Floats:
        u = ndtr(z)
        sums = self._sums(u[:, None], u, self._edges.grid_sums(u, u))
        return np.log(np.maximum(sums / self._sample.n, 1e-12))

    def influences(self) -> tuple[Floats, Floats]:
        at = unit_cloud(self._sample)
        if (counts := at.counts) is None:
            u, v, counts = at.a, at.b, np.ones(len(at.a))
            edge_sums = self._edges.point_sums(u, v)
        else:
            u, v = at.a[:: 2**_HALVINGS, None], at.b[:: 2**_HALVINGS]
            edge_sums = self._edges.grid_sums(u[:, 0], v)
            for _ in range(_HALVINGS):
                counts = halve(halve(counts).T).T
        inner = self._inner_share(u, v)
        own = inner * self._peak + (1 - inner) * self._edges.own_terms(u, v)
        return (own / np.maximum(self._sums(u, v, edge_sums), 1e-12)).ravel(), counts.ravel()

    def _sums(self, u: Floats, v: Floats, edge_sums: Floats) -> Floats:
        """Glue the Gaussian kernel's sums at (u, v) to those of the beta kernels."""
        inner = self._inner_share(u, v)
        sums, is_inner = (1 - inner) * edge_sums, inner > 0
        if is_inner.any():
            at = self._turned(np.stack(np.broadcast_arrays(u, v), axis=-1)[is_inner])
            moments = local_moments(self._cloud, at, self._widths[:, None], degree=0)
            sums[is_inner] += inner[is_inner] * self._peak * np.exp(moments.log_weight)
        return sums

    def _inner_share(self, u: Floats, v: Floats) -> Floats:
        a, b = (
            np.clip(np.minimum(x, 1 - x) / sd - 1, 0, 1)
            for x, sd in zip((u, v), self._sd, strict=True)
        )
        # 3t² − 2t³ rises from 0 to 1, and is level at both ends.
        return a**2 * (3 - 2 * a) * b**2 * (3 - 2 * b)

    def _turned(self, points: Floats) -> Floats:
        return self._frame.coordinates(points - 0.5)


class Glued(Estimator[MatrixBandwidth]):
    def select(self, sample: Sample) -> MatrixBandwidth:
        covariance = np.cov(sample.u.T)
        covariance += max(_SMALLEST_VARIANCE - np.linalg.eigvalsh(covariance)[0], 0) * np.eye(2)
        # The normal reference rule, (4/((d + 2)n))^(1/(d + 4)), in d = 2 dimensions.
        return MatrixBandwidth.parse(sample.n ** (-1 / 6) * np.linalg.cholesky(covariance))

    def estimate(self, sample: Sample, bandwidth: MatrixBandwidth) -> Estimate:
        root = np.array(bandwidth.B)
        return GluedEstimate(sample, root @ root.T)


KS = Glued(
    "Glued kernels",
    "Uses an ordinary kernel in the middle of the square and beta kernels near its edges, after "
    "R's ks package. It is here for comparison: it blurs corners and clusters.",
    MatrixBandwidth,
    Account(
        "boundary-corrected kernel estimator",
        DUONG,
        "by a normal reference rule",
        "The fade into beta kernels at the edges is kdecop's own. So is the choice of bandwidths.",
    ),
)
