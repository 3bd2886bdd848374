"""pspl and pbern: the penalised mixtures of Kauermann and Schellhase (2014)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from kdecop_engine.density.estimators.base import Account, Bandwidth, Estimate, Estimator
from kdecop_engine.density.estimators.penalised.bases import BERNSTEIN, LINEAR_SPLINES, Basis
from kdecop_engine.density.estimators.penalised.likelihood import PenalisedLikelihood
from kdecop_engine.density.estimators.penalised.selection import select_smoothing
from kdecop_engine.density.estimators.product import SCORES_PER_UNIT
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_integer, check_number
from kdecop_engine.text.sources import KAUERMANN

_LIMITS = 1e-8, 1e8
_SIZES = 3, 30


@dataclass(frozen=True)
class Penalty(Bandwidth):
    """The weight of the `penalty`, and the number of basis functions a side, `size`.

    A penalty on second differences smooths like a kernel whose width is its fourth root, so it
    grows with the fourth power of a multiplier.
    """

    penalty: float
    size: int = 9

    def __post_init__(self) -> None:
        self._store(
            penalty=check_number("The penalty", self.penalty, *_LIMITS),
            size=check_integer("The size", self.size, *_SIZES),
        )

    def scaled(self, mult: float) -> Self:
        return replace(self, penalty=np.clip(self.penalty * mult**4, *_LIMITS))

    def __str__(self) -> str:
        return f"a penalty of {self.penalty:.3g} on {self.size} × {self.size} coefficients"


class PenalisedEstimate(Estimate):
    """The mixture at the maximum. It is a copula before any renormalisation."""

    def __init__(self, sample: Sample, basis: Basis, bandwidth: Penalty) -> None:
        self._basis, self._size, self._penalty = basis, bandwidth.size, bandwidth.penalty
        self._likelihood = PenalisedLikelihood(sample, basis, self._size)
        self._solution = self._likelihood.maximise(self._penalty)

    @property
    def width(self) -> float:
        return SCORES_PER_UNIT * self._basis.central_sd(self._size)

    def log_density(self, z: Floats) -> Floats:
        values = self._basis.values(ndtr(z), self._size)
        return np.log(values @ self._solution.coefficients.reshape(self._size, -1) @ values.T)

    def influences(self) -> tuple[Floats, Floats]:
        influences = self._likelihood.influences(self._penalty, self._solution)
        return influences.ravel(), self._likelihood.counts.ravel()


@dataclass(frozen=True)
class Penalised(Estimator[Penalty]):
    basis: Basis

    def select(self, sample: Sample) -> Penalty:
        return Penalty(*select_smoothing(sample, self.basis))

    def estimate(self, sample: Sample, bandwidth: Penalty) -> Estimate:
        return PenalisedEstimate(sample, self.basis, bandwidth)


_RULE = "by an information criterion"
_CHANGES = "The rules for the penalty and for the size of the basis are kdecop's own."

PSPL = Penalised(
    "Penalised spline",
    "Fits a surface of flat-sided tents to the square, with a penalty for bending. Accurate for "
    "weak dependence and for clusters; it blunts sharp ridges and corners.",
    Penalty,
    Account("penalised linear B-spline estimator", KAUERMANN, _RULE, _CHANGES),
    LINEAR_SPLINES,
)
PBERN = Penalised(
    "Penalised polynomials",
    "Fits Bernstein polynomials to the square, with a penalty for bending. Smooth and accurate "
    "for weak dependence, and too stiff for a strong one.",
    Penalty,
    Account("penalised Bernstein polynomial estimator", KAUERMANN, _RULE, _CHANGES),
    BERNSTEIN,
)
