"""The copula of the bivariate Student t distribution."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import stdtr, stdtrit

from kdecop_engine.copulas.families.base import Parameter, Scale
from kdecop_engine.copulas.families.elliptical import CORRELATION, Elliptical
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.quadrature import gauss_rule

_NODES, _WEIGHTS = gauss_rule(np.array([0.0, 1.0]), order=48)
_NEGLIGIBLE = 36.0  # exp(-36) is below the rounding error of a probability


@dataclass(frozen=True)
class Student(Elliptical):
    """The Student t copula with correlation `rho` and `df` degrees of freedom."""

    df: float = 3.0

    name = "student"
    title = "Student t"
    description = "Symmetric, and extremes come together in all four corners."
    space = (
        CORRELATION,
        Parameter(
            "df",
            1.0,
            100.0,
            Scale(np.reciprocal, np.reciprocal),
            "ν",
            "The degrees of freedom. The fewer they are, the more often extremes come together.",
        ),
    )

    @classmethod
    def starting_points(cls, tau: float) -> list[Self]:
        return [replace(cls._with_tau(tau), df=8.0)]

    def _reshaped(self, tau: float) -> Self:
        return replace(self._with_tau(tau), df=self.df)

    def _tail_limits(self) -> dict[str, float]:
        along, across = (
            2 * stdtr(self.df + 1, -math.sqrt((self.df + 1) * (1 - rho) / (1 + rho)))
            for rho in (self.rho, -self.rho)
        )
        return {"lower": along, "upper": along, "lower-upper": across, "upper-lower": across}

    def _scores(self, p: Floats) -> Floats:
        # The quantile function is slow, and grids and ranks repeat their values.
        distinct, position = np.unique(np.minimum(p, 1 - p), return_inverse=True)
        return np.copysign(stdtrit(self.df, distinct)[position], p - 0.5)

    def _wedge(self, height: Floats, slope: Floats) -> Floats:
        """Integrate the chance of lying beyond the wedge's edge over its angles, atan(sinh s)."""
        base = height**2 / self.df
        faded = np.sqrt((1 + 1 / base) * math.expm1(2 * _NEGLIGIBLE / self.df))
        end = np.minimum(np.arcsinh(np.minimum(np.abs(slope), faded)), _NEGLIGIBLE)
        stretch = np.cosh(end[:, None] * _NODES)
        beyond = (1 + base[:, None] * stretch**2) ** (-self.df / 2)
        return np.sign(slope) * end * ((beyond / stretch) @ _WEIGHTS) / (2 * math.pi)

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        x, y = np.split(self._scores(np.r_[u, v]), 2)
        df, variance = self.df, 1 - self.rho**2
        distance = x**2 + (y - self.rho * x) ** 2 / variance
        constant = math.lgamma(df / 2 + 1) + math.lgamma(df / 2) - 2 * math.lgamma((df + 1) / 2)
        margins = (df + 1) / 2 * (np.log1p(x**2 / df) + np.log1p(y**2 / df))
        return constant - math.log(variance) / 2 + margins - (df / 2 + 1) * np.log1p(distance / df)

    def _conditional(self, u: Floats, v: Floats) -> Floats:
        x = self._scores(u)
        return stdtr(self.df + 1, (self._scores(v) - self.rho * x) / self._spread_given(x))

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        x = self._scores(u)
        return stdtr(self.df, self.rho * x + self._spread_given(x) * stdtrit(self.df + 1, q))

    def _spread_given(self, x: Floats) -> Floats:
        return np.sqrt((self.df + x**2) * (1 - self.rho**2) / (self.df + 1))
