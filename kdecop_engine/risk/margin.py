"""The distribution of one column as it was observed, and what every margin can be asked."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv, ndtr, ndtri

from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.risk.bounds import natural_bounds
from kdecop_engine.risk.orders import Orders
from kdecop_engine.sample import ColumnTies, Sample
from kdecop_engine.sample.labels import Labels
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, warn

Bounds = tuple[float | None, float | None]
"""low < value ≤ high, where None is unbounded."""

_PLOTTED = 400
_MOST_DIGITS = 7


@shown
@dataclass(frozen=True, eq=False)
class Margin:
    """The distribution of one column: a `Joint`'s `x` or `y`.

    This class is the observed one, which never reaches beyond the data. Fitted margins are
    subclasses.

    Attributes
    ----------
    name : str
        The column's.
    kind, title : str
        The choice of `margins` that it came to, and a few words for readers.
    parameters : dict of str to float
        By their usual names. A positive `shape` of a GEV or Pareto tail is a heavy tail.
    notes : tuple of str
        Sentences on a cap, a poor fit or a fit that failed.
    ascending : array
        The column's values.
    labels : tuple of str
        If the column holds ordered labels, those of the values 1, 2, 3 and so on.
    shift_error, scale_error : float
        As given to `fit_joint`.
    bounds, stated : (low, high)
        What no value can pass; and what the user gave, with None for that of a sign or a share.
    rivals : tuple of (Margin, float)
        Internal: the margins that the data allow about as well, this one included, with weights.
    orders : Orders or None
        Internal: set in the result of `redrawn`.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, family="gumbel", margins="gev")
    >>> joint.x.title, list(joint.x.parameters)
    ('GEV', ['location', 'scale', 'shape'])
    """

    name: str
    ascending: Floats
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    rivals: tuple[tuple[Margin, float], ...] = field(default=(), kw_only=True, repr=False)
    labels: Labels = field(default=(), kw_only=True, repr=False)
    shift_error: float = field(default=0.0, kw_only=True, repr=False)
    scale_error: float = field(default=0.0, kw_only=True, repr=False)
    stated: Bounds = field(default=(None, None), kw_only=True, repr=False)
    orders: Orders | None = field(default=None, kw_only=True, repr=False)

    @property
    def kind(self) -> str:
        return "observed"

    @property
    def title(self) -> str:
        return "Observed"

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    @lazy
    def bounds(self) -> tuple[float, float]:
        (low, high), natural = self.stated, natural_bounds(self.name, self.ascending)
        return natural[0] if low is None else low, natural[1] if high is None else high

    @property
    def bounds_phrase(self) -> str:
        """To follow a title. That a column keeps its sign goes without saying."""
        ends = zip(("at least", "at most"), self.bounds, strict=True)
        said = [f"{words} {end:,.10g}" for words, end in ends if 0 < abs(end) < math.inf]
        return f" ({', '.join(said)})" * bool(said)

    def within(self, bounds: Bounds | None) -> Self:
        """An observed margin with the user's bounds, which any margin fitted to it keeps."""
        (low, high), (first, last) = limits_of(self.name, bounds).tolist(), self.support
        if low > first or high < last:
            raise InputError(
                f"'{self.name}' runs from {first:,.10g} to {last:,.10g}, so it cannot have a bound "
                f"of {low if low > first else high:,.10g}. Move the bound outside that range or "
                "remove it, or leave out the rows that pass it."
            )
        given = (None, None) if bounds is None else bounds
        return replace(self, stated=(given[0] and low, given[1] and high))

    @property
    def fitted_rows(self) -> int:
        """How many values it rests on."""
        return len(self.ascending)

    def cdf(self, value: ArrayLike) -> Floats:
        """The chance of a value at or below `value`; for an observed margin, the share of rows.

        Parameters
        ----------
        value : float or array
            In the column's units.

        Returns
        -------
        float or array

        Examples
        --------
        >>> from kdecop_engine import fit_joint
        >>> rows = [(k, k % 7) for k in range(1, 101)]
        >>> fit_joint(rows, margins="observed").x.cdf([25, 90]).tolist()
        [0.25, 0.9]
        """
        values = as_numbers(f"A value of '{self.name}'", value)
        shares = np.searchsorted(self.ascending, values, side="right") / len(self.ascending)
        return shares if self.orders is None else self.orders.warp(shares)

    def quantile(self, q: ArrayLike) -> Floats:
        """The value with the chance `q` at or below it. Counts and ratings stay whole.

        Parameters
        ----------
        q : float or array
            Chances from 0 to 1. A fitted tail refuses one beyond once in 1,000 n rows, and an
            observed margin stops at the record.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
        >>> joint = fit_joint(floods, family="gumbel", margins="gev")
        >>> print(f"{joint.x.quantile(0.99):.1f}")  # the 100-year level; the truth is 14.6
        14.8
        """
        return self.draws(as_shares(q))

    def level(self, chance: float, high: bool) -> float:
        """The value that the column alone passes with `chance`, upwards if `high`."""
        self.check_chance(chance, high)
        return float(self.quantile(1 - chance if high else chance))

    def draws(self, q: Floats) -> Floats:
        """`quantile` without its checks, for turning uniform numbers into values."""
        n = len(self.ascending)
        if self._is_discrete:
            return Margin.inverse(self, q)
        return np.interp(q * n - 0.5, np.arange(n), self.ascending)

    def inverse(self, q: Floats) -> Floats:
        """The lowest value at which `cdf` reaches `q`."""
        n = len(self.ascending)
        return self.ascending[np.clip(np.ceil(q * n - 1e-6).astype(int) - 1, 0, n - 1)]

    def smooth_quantile(self, q: Floats) -> Floats:
        """A quantile function for curves: it has no steps at rounded values."""
        return np.interp(q if self.orders is None else self.orders.unwarp(q), *self._knots)

    def log_density(self, q: Floats) -> Floats:
        """At the quantiles `q`, from the slope of the nearby ones. NaN on an atom."""
        offsets = np.linspace(-2, 2, 17) * self._smoothing
        scores = ndtri(q)
        values = self.smooth_quantile(ndtr(scores[:, None] + offsets))
        kernel = offsets * np.exp(-((offsets / self._smoothing) ** 2) / 2)
        slope = (values - values[:, 8:9]) @ kernel / (offsets @ kernel)
        is_flat = (values[:, 7] == values[:, 8]) | (values[:, 8] == values[:, 9])
        return -(scores**2 + math.log(2 * math.pi)) / 2 - np.log(np.where(is_flat, np.nan, slope))

    def redrawn(self, orders: Orders) -> Self:
        """Replicates of this margin: `cdf` and `smooth_quantile` then give a row for each."""
        return replace(self, orders=orders)

    def extrapolates(self, high: bool) -> bool:
        """Whether it has a fitted tail on that side."""
        return False

    def tail_shape(self, high: bool) -> float:
        """The extreme-value index of a tail if it is positive. From 1 on there is no mean."""
        return 0.0

    def rarest(self, high: bool) -> float:
        """The smallest chance in a tail that it can put a value to."""
        n = len(self.ascending)
        return max(1e-3 / n, 1e-9) if self.extrapolates(high) else 1 / n

    def check_measured(self, what: str) -> None:
        """Refuse `what` for ordered labels, which have no units and nothing between them."""
        if self.labels:
            raise InputError(
                f"{what} needs measured values, and '{self.name}' holds ordered labels. Ask for "
                "the chance of an event, or choose another column."
            )

    def check_chance(self, chance: float, high: bool) -> None:
        """Refuse a chance in a tail that is rarer than the margin can put a value to."""
        n = len(self.ascending)
        if chance >= 0.999 * self.rarest(high):
            return
        if self.extrapolates(high):
            raise InputError(
                f"A chance of {chance:.2g} is too far out for the {n:,} rows of '{self.name}': no "
                f"fitted tail holds beyond once in {1 / self.rarest(high):,.0f} rows. Ask for "
                "something less rare."
            )
        end = self.ascending[-1 if high else 0]
        if not any(atom.value == end for atom in self.ties.atoms):
            raise InputError(
                f"Once in {1 / chance:,.0f} rows is beyond the {n:,} rows of '{self.name}', whose "
                "margin stops at the record. Fit a margin with a tail, or ask for something less "
                "rare."
            )

    @property
    def support(self) -> tuple[float, float]:
        """Limits that no replicate passes."""
        return float(self.ascending[0]), float(self.ascending[-1])

    def is_beyond(self, value: ArrayLike) -> Bools:
        """Whether values lie outside the record, where any answer is extrapolated."""
        values = np.asarray(value, dtype=float)
        return (values < self.ascending[0]) | (values > self.ascending[-1])

    def quantile_plot_data(self) -> pd.DataFrame:
        """The points of a quantile plot: every row of a short column, and both ends of a long one.

        Returns
        -------
        DataFrame
            The `share` rank / (n + 1), the `observed` value, the `fitted` one, and the limits `low`
            and `high` that hold an observed value 95% of the time if the margin is right.
        """
        n = len(self.ascending)
        half = np.rint(np.geomspace(1, (n + 1) / 2, _PLOTTED))
        ranks = np.arange(1, n + 1) if n <= _PLOTTED else np.unique(np.r_[half, n + 1 - half])
        low, high = (betaincinv(ranks, n + 1 - ranks, p) for p in (0.025, 0.975))
        shares = {"fitted": ranks / (n + 1), "low": low, "high": high}
        return pd.DataFrame(
            {"share": shares["fitted"], "observed": self.ascending[ranks.astype(int) - 1]}
            | {name: self.inverse(q) for name, q in shares.items()}
        )

    def round_quantile(self, q: float) -> float:
        """`quantile`, cut to the fewest digits that leave every row on the same side of it.

        A row's own value with many digits, as after detrending, gives way to one just above it.
        """
        exact = float(self.quantile(q))
        rounded = np.array([float(f"{exact:.{digits}g}") for digits in range(3, 18)])
        if rounded[_MOST_DIGITS - 3] != exact and exact in self.ascending:
            above = self.ascending[self.ascending > exact].min(initial=exact + abs(exact) / 1000)
            rounded = np.array([float(f"{(exact + above) / 2:.{d}g}") for d in range(3, 18)])
        places = sum(np.searchsorted(self.ascending, rounded, side) for side in ("left", "right"))
        shares = self.cdf(rounded)
        keeps_chance = np.abs(shares - shares[-1]) <= 0.02 * min(shares[-1], 1 - shares[-1])
        return float(rounded[keeps_chance & (places == np.asarray(places)[-1])][0])

    @property
    def digits(self) -> int:
        """The significant digits that give a value to about a hundredth of the column's range."""
        low, high = self.ascending[[0, -1]]
        return 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)) - 0.6))

    def span(self, bounds: Bounds | None) -> tuple[float, float]:
        """The part of the unit scale that `bounds` covers."""
        low, high = self.cdf(limits_of(self.name, bounds)).tolist()
        return low, high

    def check_reach(self, bounds: Bounds | None) -> None:
        """Refuse an event that lies absurdly far out in a fitted tail."""

    def rules_out(self, low: float, high: float) -> bool:
        """Whether low < value ≤ high lies beyond the `bounds`."""
        return bool(low >= self.bounds[1] or high < self.bounds[0])

    def warn_if_beyond(self, bounds: Bounds | None) -> None:
        """A chance of 0 outside the observed range says nothing about the event."""
        (low, high), first, last = limits_of(self.name, bounds), *self.ascending[[0, -1]]
        if self.rules_out(low, high):
            warn(f"The chance is 0 because the event lies beyond the bounds of '{self.name}'.")
        elif low < high and (low >= last or high < first):
            warn(
                f"The chance is 0 only because the event lies beyond the data: '{self.name}' runs "
                f"from {first:g} to {last:g}. Out there the chance is unknown, not zero."
            )

    def place(self, value: ArrayLike) -> tuple[Floats, Floats]:
        """Where values lie on the unit scale: the ends of a tied block, or one point twice."""
        values, n = as_numbers(f"A value of '{self.name}'", value), len(self.ascending)
        if (outside := self.is_beyond(values)).any():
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

    @lazy
    def ties(self) -> ColumnTies:
        return ColumnTies.of(self.ascending, Ordering.of(self.ascending))

    @lazy
    def levels(self) -> tuple[Floats, Floats]:
        """The distinct values, and the share of rows at or below each."""
        is_last = np.r_[self.ascending[1:] > self.ascending[:-1], True]
        return self.ascending[is_last], (np.flatnonzero(is_last) + 1) / len(self.ascending)

    @property
    def _smoothing(self) -> float:
        """In normal scores."""
        return 0.3

    @lazy
    def _knots(self) -> tuple[Floats, Floats]:
        """Each value at the middle of its block; a large atom at both ends of it."""
        values, through = self.levels
        middles = through - np.diff(through, prepend=0) / 2
        flat = [b for b in self.ties.large if b.is_outermost or self.ties.kind == "atoms"]
        shares = np.r_[middles, [end for block in flat for end in (block.low, block.high)]]
        values = np.r_[values, [block.value for block in flat for _ in range(2)]]
        return np.sort(shares), np.sort(values)

    @property
    def _repeats(self) -> bool:
        """Whether values repeat also away from the commonest."""
        return self.ties.has_few_levels or 2 * self.ties.levels <= self.ties.varying_rows

    @lazy
    def is_whole(self) -> bool:
        return not (self.ascending % 1).any()

    @property
    def _is_discrete(self) -> bool:
        return self._repeats or self.is_whole

    def _view(self) -> View:
        fields = attributes(self, "name title parameters")
        return View("the distribution of one column", fields, warnings=self.notes)


def margins_of(sample: Sample) -> list[Margin]:
    """The observed margins of both columns."""
    columns = zip(sample.names, sample.values.T, sample.labels, strict=True)
    return sample.remember(
        "margins", lambda: [Margin(name, np.sort(c), labels=own) for name, c, own in columns]
    )


def as_numbers(what: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be a number, not {given!r}.") from error
    if np.isnan(values).any():
        raise InputError(f"{what} must be a number, and this one is missing.")
    return values


def as_shares(q: ArrayLike) -> Floats:
    shares = as_numbers("A probability", q)
    if ((shares < 0) | (shares > 1)).any():
        raise InputError("A probability must lie between 0 and 1: write 0.9 for 90%.")
    return shares


def limits_of(name: str, bounds: object) -> Floats:
    """Checked bounds as two numbers, which may be infinite."""
    pair = (None, None) if bounds is None else bounds
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise InputError(
            f"The bounds for '{name}' must be a pair (low, high), with None for no bound, "
            f"not {bounds!r}."
        )
    low, high = pair
    ends = [-math.inf if low is None else low, math.inf if high is None else high]
    limits = as_numbers(f"A bound for '{name}'", ends)
    if limits.ndim > 1:
        raise InputError(f"Each bound for '{name}' must be one number. Ask for each event alone.")
    if limits[0] > limits[1]:
        raise InputError(f"The low bound for '{name}' is above the high one. Swap them.")
    return limits
