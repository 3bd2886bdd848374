"""A copula and two margins: the joint distribution in the data's own units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.copula import Copula, check_copula, rectangle_mass
from kdecop_engine.errors import InputError, check_confidence, check_number, warn
from kdecop_engine.fitting import Fit
from kdecop_engine.fitting.matching import true_to_blocks
from kdecop_engine.numerics.arrays import Bools, Floats, Seed
from kdecop_engine.numerics.binomial import exact_interval
from kdecop_engine.numerics.serial import inflation
from kdecop_engine.sample import ColumnTies, Data, Sample, make_sample
from kdecop_engine.sample.ranks import Ordering

Bounds = tuple[float | None, float | None]
"""low < value ≤ high, where None is unbounded."""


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

    def warn_if_beyond(self, bounds: Bounds | None) -> None:
        """A chance of 0 outside the observed range says nothing about the event."""
        (low, high), first, last = _limits(self.name, bounds), *self.ascending[[0, -1]]
        if low < high and (low >= last or high < first):
            warn(
                f"The chance is 0 only because the event lies beyond the data: '{self.name}' runs "
                f"from {first:g} to {last:g}. Out there the chance is unknown, not zero."
            )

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
        """Whole numbers, or a column whose values repeat also away from its commonest."""
        ties = ColumnTies.of(self.ascending, Ordering.of(self.ascending))
        repeats = ties.has_few_levels or 2 * ties.levels <= ties.varying_rows
        return bool(repeats or not (self.ascending % 1).any())


def share_interval(
    hits: Bools, among: Bools | None, clustering: Sequence[Bools] = (), level: float = 0.95
) -> tuple[float, float]:
    """An interval for the share of `hits`, in all rows or `among` some.

    For a time series, `clustering` has the events in each column alone. A rare event shows too few
    clusters to measure them, and these commoner ones stand in.
    """
    among = np.ones_like(hits) if among is None else among
    count, total = int(np.sum(hits & among)), int(np.sum(among))
    effect = 1.0
    if clustering:
        effects = [inflation(event.astype(float), level) for event in clustering]
        effect = max(inflation(among * (hits - count / total), level), *effects)
    return exact_interval(count, total, effect, level)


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
    rows: Floats | None = field(default=None, repr=False)
    """The values of x and y in their own order, for counting."""
    matched: Copula | None = field(default=None, repr=False)
    """A kernel `copula`, brought in line with the counts at the edges of tied blocks."""

    @property
    def dependence(self) -> Copula:
        """The copula that the answers come from."""
        return self.matched or self.copula

    @classmethod
    def of(cls, data: Data | Sample, copula: Copula) -> "Joint":
        """Join the data's margins with any copula.

        A kernel fit to these data is first brought in line with the counts at the edges of any
        large tied blocks.
        """
        check_copula(copula)
        sample = make_sample(data)
        x, y = margins_of(sample)
        if isinstance(copula, Fit) and not sample.is_continuous and copula.is_of(sample):
            return cls(copula, x, y, sample.values, true_to_blocks(sample, copula))
        return cls(copula, x, y, sample.values)

    def probability(self, x: Bounds | None = None, y: Bounds | None = None) -> float:
        """The chance that both lie in their (low, high): low < value ≤ high; None is unbounded."""
        low, high = np.transpose([self.x.span(x), self.y.span(y)])
        self.x.warn_if_beyond(x)
        self.y.warn_if_beyond(y)
        return min(float(rectangle_mass(self.dependence, low[None], high[None])[0]), 1.0)

    def probability_interval(
        self,
        x: Bounds | None = None,
        y: Bounds | None = None,
        *,
        time_series: bool = False,
        confidence_level: float = 0.95,
        rng: Seed = 0,
    ) -> tuple[float, float]:
        """An interval for the chance of an event, from its count. It assumes no copula.

        Parameters
        ----------
        x, y : (low, high) or None
            As for `probability`.
        time_series : bool
            Allow for events that cluster in neighbouring rows.
        confidence_level : float
            The share of samples in which the interval holds the true chance.
        rng : int or Generator
            Has no effect on a count.

        Returns
        -------
        low, high : float

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> joint = fit_joint(reference_copula("gumbel", 0.5).rvs(500, rng=0))
        >>> low, high = joint.probability_interval((0.9, None), (0.9, None))
        >>> low < 0.0616 < high
        True
        """
        if self.rows is None:
            raise InputError("This Joint has no rows to count. Make it with fit_joint or Joint.of.")
        limits = _limits(self.x.name, x), _limits(self.y.name, y)
        met = [(low < c) & (c <= high) for c, (low, high) in zip(self.rows.T, limits, strict=True)]
        level = check_confidence(confidence_level)
        return share_interval(met[0] & met[1], None, met if time_series else (), level)

    def probability_y(self, y: Bounds, given_x: Bounds | float) -> float:
        """The chance that y lies in its bounds, given that x lies in bounds or equals a number."""
        if isinstance(given_x, tuple | list):
            start, end = self.x.span(given_x)
            if start == end:
                low, high = _limits(self.x.name, given_x)
                raise self.x.outside_error(f"{low:g} < {self.x.name} ≤ {high:g}")
        else:
            start, end = (float(end) for end in self.x.place(check_number("given_x", given_x)))
        self.y.warn_if_beyond(y)
        below, through = self._conditional(start, end, np.array(self.y.span(y)))
        return float(np.clip(through - below, 0, 1))

    def quantile_y(self, q: ArrayLike, given_x: ArrayLike) -> Floats:
        """The value that y stays at or below with chance `q`, given that x equals `given_x`."""
        shares, places = _shares(q), self.x.place(given_x)
        try:
            levels, starts, ends = np.broadcast_arrays(shares, *places)
        except ValueError as error:
            raise InputError("q and given_x must have matching shapes, or be single.") from error
        v = self.dependence.hinv1(np.c_[starts.ravel(), levels.ravel()]).reshape(levels.shape)
        grid = np.linspace(0, 1, 1001)
        for start, end in np.unique(np.c_[starts.ravel(), ends.ravel()], axis=0):
            if start < end:
                block = (starts == start) & (ends == end)
                v[block] = np.interp(levels[block], self._conditional(start, end, grid), grid)
        return self.y.quantile(v)[()]

    def swapped(self) -> "Joint":
        """The same distribution with x and y exchanged, to condition on the other column."""
        rows = None if self.rows is None else self.rows[:, ::-1]
        return Joint(_Swapped(self.dependence), self.y, self.x, rows)

    def rvs(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Draw `n` rows in the data's units."""
        u, v = self.dependence.rvs(n, rng).T
        values = np.column_stack([self.x.quantile(u), self.y.quantile(v)])
        return pd.DataFrame(values, columns=[self.x.name, self.y.name])

    def _conditional(self, start: float, end: float, v: Floats) -> Floats:
        """P(V ≤ v) given that U lies from `start` to `end`, which may be one point."""
        if start == end:
            return self.dependence.hfunc1(np.c_[np.full(len(v), start), v])
        return np.diff(self.dependence.cdf_grid(np.array([start, end]), v), axis=0)[0] / (
            end - start
        )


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
