"""A copula and two margins: the joint distribution in the data's own units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.copula import Copula, check_copula
from kdecop_engine.errors import InputError, check_number
from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.sample import Data, Sample, make_sample

Bounds = tuple[float | None, float | None]
"""low < value ≤ high, where None is unbounded."""


def rectangle_mass(copula: Copula, low: Floats, high: Floats) -> Floats:
    """The probability of each rectangle, given (k, 2) arrays of its opposite corners."""
    corners = np.vstack([high, low, np.c_[low[:, 0], high[:, 1]], np.c_[high[:, 0], low[:, 1]]])
    return np.maximum(np.array([1, 1, -1, -1]) @ copula.cdf(corners).reshape(4, -1), 0)


@dataclass(frozen=True, eq=False)
class Margin:
    """The observed distribution of one column. It never reaches beyond the data."""

    name: str
    ascending: Floats

    def cdf(self, value: ArrayLike) -> Floats:
        """The share of rows at or below `value`."""
        return np.searchsorted(self.ascending, value, side="right") / len(self.ascending)

    def quantile(self, q: ArrayLike) -> Floats:
        """The value with the share `q` at or below it; an observed one for counts and ratings."""
        n, q = len(self.ascending), _shares(q)
        if self._is_discrete:
            return self.ascending[np.clip(np.ceil(q * n - 1e-6).astype(int) - 1, 0, n - 1)]
        return np.interp(q * n - 0.5, np.arange(n), self.ascending)

    def round_quantile(self, q: float) -> float:
        """`quantile`, cut to the fewest digits that leave every row on the same side of it."""
        exact = float(self.quantile(q))
        rounded = np.array([float(f"{exact:.{digits}g}") for digits in range(3, 18)])
        places = self.cdf(rounded) + self.cdf(np.nextafter(rounded, -np.inf))
        return float(rounded[places == places[-1]][0])

    def span(self, bounds: Bounds | None) -> tuple[float, float]:
        """The part of the unit scale that `bounds` covers."""
        low, high = self.cdf(_limits(self.name, bounds)).tolist()
        return low, high

    def place(self, value: ArrayLike) -> tuple[Floats, Floats]:
        """Where values lie on the unit scale: the ends of a tied block, or one point twice."""
        values, n = _numbers(f"A value of '{self.name}'", value), len(self.ascending)
        outside = (values < self.ascending[0]) | (values > self.ascending[-1])
        if outside.any():
            raise self.outside_error(f"{self.name} = {values[outside].flat[0]:g}")
        below = np.searchsorted(self.ascending, values, side="left")
        through = np.searchsorted(self.ascending, values, side="right")
        point = np.interp(values, self.ascending, np.arange(1, n + 1) / (n + 1))
        tied = through - below > 1
        return np.where(tied, below / n, point), np.where(tied, through / n, point)

    def outside_error(self, condition: str) -> InputError:
        """The error for a condition that no row meets."""
        return InputError(
            f"The condition {condition} lies outside the data: '{self.name}' runs from "
            f"{self.ascending[0]:g} to {self.ascending[-1]:g}, and no row meets it. Choose one "
            "that some rows meet."
        )

    @cached_property
    def _is_discrete(self) -> bool:
        distinct = 1 + np.count_nonzero(np.diff(self.ascending))
        return bool(2 * distinct <= len(self.ascending) or not (self.ascending % 1).any())


def margins_of(sample: Sample) -> list[Margin]:
    """The margins of both columns."""
    columns = zip(sample.names, sample.values.T, strict=True)
    return sample.remember("margins", lambda: [Margin(name, np.sort(c)) for name, c in columns])


@dataclass(frozen=True, eq=False)
class Joint:
    """The joint distribution of two columns, x and y. Build one with `fit_joint`."""

    copula: Copula
    x: Margin
    y: Margin

    @classmethod
    def of(cls, data: Data | Sample, copula: Copula) -> "Joint":
        """Join the data's margins with any copula."""
        check_copula(copula)
        return cls(copula, *margins_of(make_sample(data)))

    def probability(self, x: Bounds | None = None, y: Bounds | None = None) -> float:
        """The chance that both lie in their (low, high): low < value ≤ high; None is unbounded."""
        low, high = np.transpose([self.x.span(x), self.y.span(y)])
        return min(float(rectangle_mass(self.copula, low[None], high[None])[0]), 1.0)

    def probability_y(self, y: Bounds, given_x: Bounds | float) -> float:
        """The chance that y lies in its bounds, given that x lies in bounds or equals a number."""
        if isinstance(given_x, tuple | list):
            start, end = self.x.span(given_x)
            if start == end:
                low, high = _limits(self.x.name, given_x)
                raise self.x.outside_error(f"{low:g} < {self.x.name} ≤ {high:g}")
        else:
            start, end = (float(end) for end in self.x.place(check_number("given_x", given_x)))
        below, through = self._conditional(start, end, np.array(self.y.span(y)))
        return float(np.clip(through - below, 0, 1))

    def quantile_y(self, q: ArrayLike, given_x: ArrayLike) -> Floats:
        """The value that y stays at or below with chance `q`, given that x equals `given_x`."""
        shares, places = _shares(q), self.x.place(given_x)
        try:
            levels, starts, ends = np.broadcast_arrays(shares, *places)
        except ValueError as error:
            raise InputError("q and given_x must have matching shapes, or be single.") from error
        v = self.copula.hinv1(np.c_[starts.ravel(), levels.ravel()]).reshape(levels.shape)
        grid = np.linspace(0, 1, 1001)
        for start, end in np.unique(np.c_[starts.ravel(), ends.ravel()], axis=0):
            if start < end:
                block = (starts == start) & (ends == end)
                v[block] = np.interp(levels[block], self._conditional(start, end, grid), grid)
        return self.y.quantile(v)[()]

    def swapped(self) -> "Joint":
        """The same distribution with x and y exchanged, to condition on the other column."""
        return Joint(_Swapped(self.copula), self.y, self.x)

    def rvs(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Draw `n` rows in the data's units."""
        u, v = self.copula.rvs(n, rng).T
        values = np.column_stack([self.x.quantile(u), self.y.quantile(v)])
        return pd.DataFrame(values, columns=[self.x.name, self.y.name])

    def _conditional(self, start: float, end: float, v: Floats) -> Floats:
        """P(V ≤ v) given that U lies from `start` to `end`, which may be one point."""
        if start == end:
            return self.copula.hfunc1(np.c_[np.full(len(v), start), v])
        return np.diff(self.copula.cdf_grid(np.array([start, end]), v), axis=0)[0] / (end - start)


@dataclass(frozen=True)
class _Swapped(Copula):
    original: Copula

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self.original.pdf(np.c_[v, u])

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return self.original.cdf(np.c_[v, u])

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self.original.hfunc2(np.c_[v, u])

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self.original.hfunc1(np.c_[v, u])


def _numbers(what: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a number, not {given!r}.") from error
    if np.isnan(values).any():
        raise InputError(f"{what} must be a number, and this one is missing.")
    return values


def _shares(q: ArrayLike) -> Floats:
    shares = _numbers("A probability", q)
    if ((shares < 0) | (shares > 1)).any():
        raise InputError("A probability must lie between 0 and 1: write 0.9 for 90%.")
    return shares


def _limits(name: str, bounds: object) -> Floats:
    pair = (None, None) if bounds is None else bounds
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise InputError(
            f"The bounds for '{name}' must be a pair (low, high), with None for no bound, "
            f"not {bounds!r}."
        )
    low, high = pair
    ends = [-math.inf if low is None else low, math.inf if high is None else high]
    limits = _numbers(f"A bound for '{name}'", ends)
    if limits.ndim > 1:
        raise InputError(f"Each bound for '{name}' must be one number. Ask for each event alone.")
    if limits[0] > limits[1]:
        raise InputError(f"The low bound for '{name}' is above the high one. Swap them.")
    return limits
