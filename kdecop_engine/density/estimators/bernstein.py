"""bern: the empirical Bernstein copula of Sancetta and Satchell (2004)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from kdecop_engine.density.estimators.base import Account, Bandwidth, Estimate, Estimator
from kdecop_engine.density.estimators.beta import beta_density
from kdecop_engine.density.estimators.product import ProductEstimate
from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.cloud import Cloud
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_integer
from kdecop_engine.text.sources import SANCETTA

_MAX_DEGREE = 1000


@dataclass(frozen=True)
class Degree(Bandwidth):
    """The degree `m` of the polynomials. A higher one smooths less, so a multiplier divides it."""

    m: int

    def __post_init__(self) -> None:
        self._store(m=check_integer("The degree m", self.m, 1, _MAX_DEGREE))

    def scaled(self, mult: float) -> Self:
        return replace(self, m=min(max(round(self.m / mult), 1), _MAX_DEGREE))

    def __str__(self) -> str:
        return f"degree {self.m}"


class Bernstein(Estimator[Degree]):
    def select(self, sample: Sample) -> Degree:
        n, rho = sample.n, abs(np.corrcoef(*sample.u.T).item(0, 1))
        # The rule of thumb of R's kdecopula, with Spearman's ρ.
        return Degree(max(1, round(n ** (1 / 3) * np.exp(rho ** (1 / n)) * (rho + 0.1))))

    def estimate(self, sample: Sample, bandwidth: Degree) -> Estimate:
        m = bandwidth.m
        counts = np.zeros((m + 1) ** 2)
        for rows in blocks(sample.n, width=2):
            i, j = _cell(m, sample.u[rows].T)
            np.add.at(counts, i * (m + 1) + j, 1.0)
        centres = (np.arange(m + 1) + 0.5) / (m + 1)
        cells = Cloud(centres, centres, counts.reshape(m + 1, m + 1))
        # The middle polynomial, as a density, has a variance of about 1/(4m).
        return ProductEstimate(sample, cells, partial(_kernel, m), 0.5 / np.sqrt(m))


def _cell(m: int, u: Floats) -> Ints:
    return (u * (m + 1)).astype(np.intp)


def _kernel(m: int, u: Floats, observed: Floats) -> Floats:
    k = _cell(m, observed).astype(float)
    return beta_density(u, k, m - k)


BERN = Bernstein(
    "Bernstein polynomials",
    "Counts the points in a grid of cells and smooths the counts with polynomials. Simple and "
    "stable, with blunt corners.",
    Degree,
    Account("Bernstein polynomial estimator", SANCETTA, "by a rule of thumb"),
)
