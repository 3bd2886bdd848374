"""The copula of a mixture of bivariate normal distributions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.text.errors import check_integer

_EDGE = 1e-12


class Component(NamedTuple):
    """One bivariate normal distribution, and its share of a mixture."""

    weight: float
    mean: tuple[float, float]
    sd: tuple[float, float]
    rho: float


@dataclass(frozen=True)
class GaussianMixture(Copula):
    """A known truth for simulations. The weights of its components add up to 1."""

    components: tuple[Component, ...]

    def rvs(self, n: int, rng: Seed = None, quasi: bool = False) -> Floats:
        if quasi:
            return super().rvs(n, rng, quasi)
        # Drawing from the components needs no quantiles, which would each take a search.
        n, generator = check_integer("The number of draws", n, low=0), np.random.default_rng(rng)
        chosen = generator.choice(len(self.components), n, p=self._weights)
        rho, (first, noise) = self._column("rho")[chosen, 0], generator.normal(size=(2, n))
        columns = []
        for axis, units in enumerate((first, rho * first + np.sqrt(1 - rho**2) * noise)):
            mean, sd = self._column("mean", axis), self._column("sd", axis)
            values = mean[chosen, 0] + sd[chosen, 0] * units
            columns.append(self._weights @ ndtr((values - mean) / sd))
        return np.clip(np.column_stack(columns), 0, 1)

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        x, y = self._standardised(u, 0), self._standardised(v, 1)
        rho, sd = self._column("rho"), self._column("sd", 0) * self._column("sd", 1)
        spread = np.sqrt(1 - rho**2)
        joint = self._weights @ (_bell(x) * _bell((y - rho * x) / spread) / (spread * sd))
        return joint / (self._densities(x, 0).sum(axis=0) * self._densities(y, 1).sum(axis=0))

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        x, y = ndtr(self._standardised(u, 0)), ndtr(self._standardised(v, 1))
        parts = zip(self.components, np.stack([x, y], axis=-1), strict=True)
        return self._weights @ np.array([Gaussian(part.rho).cdf(p) for part, p in parts])

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self._conditional(u, v, given_axis=0)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self._conditional(v, u, given_axis=1)

    def _conditional(self, given: Floats, p: Floats, given_axis: int) -> Floats:
        x, y = self._standardised(given, given_axis), self._standardised(p, 1 - given_axis)
        rho, odds = self._column("rho"), self._densities(x, given_axis)
        below = np.average(ndtr((y - rho * x) / np.sqrt(1 - rho**2)), axis=0, weights=odds)
        return np.where((p == 0) | (p == 1), p, below)

    def _standardised(self, p: Floats, axis: int) -> Floats:
        """The margin's quantiles of `p`, in the units of each component (a row each)."""
        mean, sd = self._column("mean", axis), self._column("sd", axis)
        levels, where = np.unique(np.clip(p, _EDGE, 1 - _EDGE), return_inverse=True)
        scores = ndtri(levels)
        side = np.where(scores > 0, -1, 1)  # count from the nearer end, which keeps the digits

        def residual(x: Floats, which: Ints) -> tuple[Floats, Floats]:
            units = (x - mean) / sd
            score = side[which] * ndtri(self._weights @ ndtr(side[which] * units))
            return score - scores[which], self._densities(units, axis).sum(axis=0) / _bell(score)

        own = mean + sd * scores
        quantiles = solve_increasing(
            residual, self._weights @ own, own.min(axis=0), own.max(axis=0)
        )
        return (quantiles[where] - mean) / sd

    def _densities(self, units: Floats, axis: int) -> Floats:
        """What each component adds to the density of a margin."""
        return self._column("weight") * _bell(units) / self._column("sd", axis)

    @property
    def _weights(self) -> Floats:
        return self._column("weight")[:, 0]

    def _column(self, name: str, axis: int = 0) -> Floats:
        values = np.array([getattr(component, name) for component in self.components], dtype=float)
        return values.reshape(len(values), -1)[:, [axis]]


def _bell(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)
