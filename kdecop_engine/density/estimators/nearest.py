"""TLL1nn and TLL2nn: local likelihood with a kernel that widens where points are sparse."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kdecop_engine.density.estimators.base import (
    Account,
    Bandwidth,
    Estimate,
    Estimator,
    Matrix,
    check_matrix,
)
from kdecop_engine.density.estimators.local_likelihood import (
    LOCFIT_SCALE,
    PRIOR_CHANGE,
    LocalEstimate,
)
from kdecop_engine.density.estimators.nearest_selection import select_share
from kdecop_engine.density.estimators.scores import Frame, score_cloud, score_covariance
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import Cloud
from kdecop_engine.numerics.neighbours import neighbour_radius
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import InputError, check_number
from kdecop_engine.text.sources import GEENENS

_LIMITS = 1e-9, 1e6
_EXACT_RADIUS_ROWS = 6000
"""With fewer rows the distance to a neighbour is too ragged to be read off a table."""
_SMALLEST_WIDTH = 0.02
"""Equal points have neighbours at distance zero; no grid would resolve less than this."""


@dataclass(frozen=True)
class NeighbourBandwidth(Bandwidth):
    """The kernel reaches the nearest share `alpha` of the points.

    Distance is measured along the columns of `B`, in units of `kappa`.
    """

    B: Matrix
    alpha: float
    kappa: tuple[float, float] = (1.0, 1.0)

    def __post_init__(self) -> None:
        if not isinstance(self.kappa, tuple | list | np.ndarray) or len(self.kappa) != 2:
            raise InputError(f"kappa must be two numbers, such as (1, 0.7), not {self.kappa!r}.")
        self._store(
            B=check_matrix("The axes B", self.B),
            alpha=check_number("alpha", self.alpha, *_LIMITS),
            kappa=tuple(check_number("Each kappa", k, 1e-3, 1e3) for k in self.kappa),
        )
        check_matrix("B scaled by kappa", np.array(self.B) * self.kappa)

    def scaled(self, mult: float) -> Self:
        return replace(self, alpha=np.clip(self.alpha * mult, *_LIMITS))

    def __str__(self) -> str:
        reach = f"the nearest {100 * self.alpha:.3g}% of the points"
        if self.alpha >= 1:
            reach = f"{np.sqrt(self.alpha):.3g} times the distance to the farthest point"
        return f"kernels that reach {reach}"


class NeighbourEstimate(LocalEstimate):
    """A local fit whose kernel grows with the distance to the ⌊αn⌋-th nearest point."""

    def __init__(self, sample: Sample, bandwidth: NeighbourBandwidth, degree: int) -> None:
        root = np.array(bandwidth.B) * bandwidth.kappa
        super().__init__(sample, Frame.of(root @ root.T), degree)
        units = self.frame.widths(root @ root.T)
        units /= units.max()
        k = min(max(int(bandwidth.alpha * sample.n), 2), sample.n)
        reach = np.sqrt(2) * max(4, sample.largest_score)  # the grid's corners, in any frame
        is_few = sample.n <= _EXACT_RADIUS_ROWS
        neighbours = Cloud(*self.frame.coordinates(sample.z)) if is_few else self.cloud
        self._radius = neighbour_radius(neighbours, k, units, reach)
        self._shape = units * np.sqrt(max(bandwidth.alpha, 1)) / LOCFIT_SCALE
        self._k = k

    @property
    def width(self) -> float:
        # Ripples as narrow as the kernel fade like 1/√k and a spline's error grows like step⁴,
        # so many neighbours allow a coarser grid. That matters here, where each node is costly.
        return super().width * max(self._k / 200, 1) ** (1 / 8)

    @property
    def narrowest(self) -> Floats:
        probes = np.linspace(-1.5, 1.5, 7)  # in standard deviations, where points are dense
        at = np.array(np.meshgrid(probes, probes)).reshape(2, -1) * self.cloud.spread[:, None]
        return self.widths(at).min(axis=1)

    def widths(self, at: Floats) -> Floats:
        smallest = _SMALLEST_WIDTH / self._shape.max()
        return np.outer(self._shape, np.maximum(self._radius(at), smallest))


@dataclass(frozen=True)
class Nearest(Estimator[NeighbourBandwidth]):
    degree: int

    def select(self, sample: Sample) -> NeighbourBandwidth:
        covariance = score_covariance(sample)
        frame = Frame.of(covariance)
        cloud = score_cloud(sample, frame)
        order = np.argsort(-frame.widths(covariance))
        major, minor = (select_share(*cloud.binned_margin(axis), self.degree) for axis in order)
        # The best share falls like n^(−1/5) on a line and n^(−1/3) in the plane for degree 1, and
        # like n^(−1/9) and n^(−1/5) for degree 2. The exponents are the differences.
        alpha = major * sample.n ** (-2 / 15 if self.degree == 1 else -4 / 45)
        axes = check_matrix("The axes B", frame.axes[order].T)
        # The paper's ratio is major/minor. Above 1 that would stretch the kernel along the very
        # axis that asked for less smoothing, and the error would stop falling as n grows.
        return NeighbourBandwidth(axes, alpha, (1.0, min(major / minor, minor / major)))

    def estimate(self, sample: Sample, bandwidth: NeighbourBandwidth) -> Estimate:
        return NeighbourEstimate(sample, bandwidth, self.degree)


_RATIO_CHANGE = "Unlike the source, kdecop inverts the kernel's axis ratio when it exceeds 1."

TLL1NN = Nearest(
    "Local linear, nearest neighbours",
    "On a normal scale, fits a slope around each point, with a kernel that widens where points "
    "are sparse.",
    NeighbourBandwidth,
    Account(
        "nearest-neighbour local log-linear transformation estimator",
        GEENENS,
        "by least-squares cross-validation",
        _RATIO_CHANGE,
    ),
    degree=1,
)
TLL2NN = Nearest(
    "Local quadratic, nearest neighbours",
    "On a normal scale, fits a small bell shape around each point, with a kernel that widens "
    "where points are sparse. The paper's recommendation.",
    NeighbourBandwidth,
    Account(
        "nearest-neighbour local log-quadratic transformation estimator",
        GEENENS,
        "by least-squares cross-validation",
        f"{_RATIO_CHANGE} {PRIOR_CHANGE}",
    ),
    degree=2,
)
