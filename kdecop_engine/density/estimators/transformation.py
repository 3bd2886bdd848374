"""T, TLL1 and TLL2: one Gaussian kernel on the normal scores (Geenens and others, 2017)."""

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
    FixedEstimate,
)
from kdecop_engine.density.estimators.scores import score_covariance
from kdecop_engine.sample import Sample
from kdecop_engine.text.sources import CHARPENTIER, GEENENS


@dataclass(frozen=True)
class MatrixBandwidth(Bandwidth):
    """The kernel's covariance is BBᵀ for T and ks, and BBᵀ/2.5² for TLL1 and TLL2."""

    B: Matrix

    def __post_init__(self) -> None:
        self._store(B=check_matrix("The bandwidth B", self.B))

    def scaled(self, mult: float) -> Self:
        return replace(self, B=check_matrix("The bandwidth B times mult", mult * np.array(self.B)))

    def __str__(self) -> str:
        (a, b), (c, d) = self.B
        return f"B = [[{a:.3g}, {b:.3g}], [{c:.3g}, {d:.3g}]]"


@dataclass(frozen=True)
class Transformation(Estimator[MatrixBandwidth]):
    degree: int

    def select(self, sample: Sample) -> MatrixBandwidth:
        n = sample.n
        # The rules of thumb in Nagler (2018). A bias of order h² gives the rate n^(−1/6), and the
        # quadratic fit's h⁴ gives n^(−1/10).
        size = 3 * n ** (-1 / (4 * self.degree + 2)) if self.degree else n ** (-1 / 6)
        return MatrixBandwidth.parse(size * np.linalg.cholesky(score_covariance(sample)))

    def estimate(self, sample: Sample, bandwidth: MatrixBandwidth) -> Estimate:
        root = np.array(bandwidth.B) / (LOCFIT_SCALE if self.degree else 1)
        return FixedEstimate(sample, root @ root.T, self.degree)


T = Transformation(
    "Transformation",
    "Moves the ranks to a normal scale, smooths there with an ordinary kernel, and moves back. "
    "It can show peaks in the corners, and is noisy along the edges.",
    MatrixBandwidth,
    Account("probit transformation kernel estimator", CHARPENTIER, "by a normal reference rule"),
    degree=0,
)
TLL1 = Transformation(
    "Local linear",
    "On a normal scale, fits a slope around each point, which calms the edges. The kernel has one "
    "size everywhere.",
    MatrixBandwidth,
    Account(
        "fixed-bandwidth local log-linear transformation estimator",
        GEENENS,
        "by a normal reference rule",
    ),
    degree=1,
)
TLL2 = Transformation(
    "Local quadratic",
    "On a normal scale, fits a small bell shape around each point. Accurate in the corners, and "
    "fast. The kernel has one size everywhere.",
    MatrixBandwidth,
    Account(
        "fixed-bandwidth local log-quadratic transformation estimator",
        GEENENS,
        "by a normal reference rule",
        PRIOR_CHANGE,
    ),
    degree=2,
)
