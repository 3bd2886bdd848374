"""Margins that reach beyond the record: a whole distribution, or Pareto tails on the body."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.risk.laws import LAWS, PARETO, Law, Unending
from kdecop_engine.risk.margin import Bounds, Margin, as_numbers, as_shares, limits_of
from kdecop_engine.risk.orders import Orders
from kdecop_engine.sample.ties import TiedBlock
from kdecop_engine.text.display import shown
from kdecop_engine.text.errors import InputError, warn

_EDGE = 1e-15
_FEWEST_GAPS = 6
_RANGES_BEYOND = 2


@dataclass(frozen=True, eq=False)
class FittedMargin(Margin, ABC):
    """What the fitted margins share. A column of counts stays whole numbers."""

    @abstractmethod
    def _below(self, values: Floats) -> Floats:
        """The distribution function, before any rounding to whole numbers."""

    def cdf(self, value: ArrayLike) -> Floats:
        values = as_numbers(f"A value of '{self.name}'", value)
        return np.clip(self._below(np.floor(values) + 0.5 if self._is_count else values), 0, 1)[()]

    def quantile(self, q: ArrayLike) -> Floats:
        shares = as_shares(q)
        for high, chance in ((False, shares), (True, 1 - shares)):
            if self.extrapolates(high):
                self.check_chance(float(chance.min(initial=1)), high)
        return self.draws(shares)[()]

    def draws(self, q: Floats) -> Floats:
        return self._rounded(self.smooth_quantile(q))

    def inverse(self, q: Floats) -> Floats:
        return self.draws(q)

    @lazy
    def reach(self) -> tuple[float, float]:
        """Values past which events are refused: both very rare, and far from the record."""
        low, high = self.smooth_quantile(np.array([self.rarest(False), 1 - self.rarest(True)]))
        first, last = self.ascending[[0, -1]]
        room = _RANGES_BEYOND * (last - first)
        return float(min(low, first - room)), float(max(high, last + room))

    def check_reach(self, bounds: Bounds | None) -> None:
        low, high = limits_of(self.name, bounds)
        for is_high, value, limit in ((True, low, self.reach[1]), (False, high, self.reach[0])):
            if self.extrapolates(is_high) and (value > limit if is_high else value < limit):
                raise InputError(
                    f"{self.name} = {value:g} is too far out to say anything: the record runs from "
                    f"{self.ascending[0]:g} to {self.ascending[-1]:g}, and no fitted tail holds "
                    f"beyond {limit:.3g}. Check the units, or ask for something less extreme."
                )

    def warn_if_beyond(self, bounds: Bounds | None) -> None:
        self.check_reach(bounds)
        (low, high), (start, end) = limits_of(self.name, bounds), self.span(bounds)
        if low < high and start == end and start in (0, 1):
            if self.rules_out(low, high) or not self.extrapolates(start == 1):
                return super().warn_if_beyond(bounds)
            warn(
                f"The chance is 0 only because the fitted tail of '{self.name}' is too thin there "
                "to give a number. That tail is an estimate: see the interval."
            )
        return None

    def place(self, value: ArrayLike) -> tuple[Floats, Floats]:
        values = as_numbers(f"A value of '{self.name}'", value)
        start, end = self.cdf(np.nextafter(values, -np.inf)), self.cdf(values)
        lost = (start >= 1) | (end <= 0) | (values < self.reach[0]) | (values > self.reach[1])
        if (outside := lost & self.is_beyond(values)).any():
            raise self.outside_error(f"{self.name} = {values[outside].flat[0]:g}")
        is_block, middle = end - start > 1.5 / len(self.ascending), (start + end) / 2
        return np.where(is_block, start, middle), np.where(is_block, end, middle)

    @property
    def _is_count(self) -> bool:
        return self.is_whole and self._repeats

    def _rounded(self, values: Floats) -> Floats:
        return np.rint(values) if self._is_count else values


@shown
@dataclass(frozen=True, eq=False)
class LawMargin(FittedMargin):
    """A `Margin` that follows a fitted distribution.

    It is one of `LAWS`, cut to the `limits` of the column, for the rows that are not on `atoms`.
    """

    law_name: str
    theta: Floats
    atoms: tuple[TiedBlock, ...]
    masses: Floats
    """Of the atoms, along the first axis."""
    limits: tuple[float, float]

    @property
    def law(self) -> Law:
        return LAWS[self.law_name]

    @property
    def kind(self) -> str:
        return self.law_name

    @property
    def title(self) -> str:
        title = self.law.title + self.bounds_phrase
        if len(self.atoms) == 1:
            return f"{title}, with an atom at {self.atoms[0].value:,.10g}"
        return title + f", with {len(self.atoms)} atoms" * bool(self.atoms)

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.law.parameters(self.theta).items()}

    @property
    def support(self) -> tuple[float, float]:
        return self.limits

    def extrapolates(self, high: bool) -> bool:
        return bool(self.limits[high] != self.ascending[-1 if high else 0])

    def tail_shape(self, high: bool) -> float:
        return self.law.tail_shape(self.theta, high) if math.isinf(self.limits[high]) else 0.0

    @property
    def cut_off(self) -> float:
        """The share of the law that lies beyond the limits, other than a mere sign."""
        shares = self._cut[0], 1 - self._cut[1]
        sides = (high for high in (False, True) if self.limits[high] or not self.extrapolates(high))
        return float(sum(shares[high] for high in sides))

    def loglik(self, values: Floats) -> float:
        """Of values that are not on atoms."""
        with np.errstate(all="ignore"):
            inside = np.log(self._cut[1] - self._cut[0])
            return float(np.sum(self.law.logpdf(self.theta, values) - inside))

    def law_cdf(self, values: Floats) -> Floats:
        """The distribution function of the rows that are not on atoms."""
        start, end = self._cut
        return np.clip((self._whole.cdf(values) - start) / (end - start), 0, 1)

    def smooth_quantile(self, q: Floats) -> Floats:
        rest, (start, end) = 1 - self.masses.sum(axis=0), self._cut
        earlier = self.masses.cumsum(axis=0) - self.masses
        begins = [
            passed + rest * self.law_cdf(np.array(atom.value))
            for atom, passed in zip(self.atoms, earlier, strict=True)
        ]
        blocks = list(zip(self.atoms, begins, self.masses, strict=True))
        shares = (q - sum(np.clip(q - begin, 0, mass) for _, begin, mass in blocks)) / rest
        values = self._whole.ppf(np.clip(start + shares * (end - start), _EDGE, 1 - _EDGE))
        for atom, begin, mass in blocks:
            values = np.where((q >= begin) & (q <= begin + mass), atom.value, values)
        return np.clip(values, *self.limits)

    def redrawn(self, orders: Orders) -> Self:
        is_free = np.ones(len(orders.middles), dtype=bool)
        masses = np.zeros((len(self.atoms), len(orders.gaps), 1))
        for row, atom in enumerate(self.atoms):
            is_free &= (orders.middles < atom.low) | (orders.middles > atom.high)
            masses[row] = np.diff(orders.warp(np.array([atom.low, atom.high])))
        is_free[-_FEWEST_GAPS:] |= is_free.sum() < _FEWEST_GAPS
        theta = self.law.redrawn(self.theta, *orders.sample(is_free))
        return replace(self, theta=theta, masses=masses)

    def _below(self, values: Floats) -> Floats:
        pairs = zip(self.atoms, self.masses, strict=True)
        on_atoms = sum(mass * (values >= atom.value) for atom, mass in pairs)
        below = on_atoms + (1 - self.masses.sum(axis=0)) * self.law_cdf(values)
        return np.where(values >= self.limits[1], 1.0, below)

    @lazy
    def _whole(self) -> Unending:
        return Unending(self.law, self.theta, len(self.ascending))

    @lazy
    def _cut(self) -> tuple[Floats, Floats]:
        """The law's distribution function at the limits. No count may round onto an end atom."""
        inward = [0.5 * (self._is_count and not self.extrapolates(high)) for high in (False, True)]
        ends = self.limits[0] + inward[0], self.limits[1] - inward[1]
        start, end = (self._whole.cdf(np.array(limit)) for limit in ends)
        return start, np.maximum(end, start + _EDGE)

    @property
    def _smoothing(self) -> float:
        return 0.005


class Tail(NamedTuple):
    """A generalised Pareto distribution for the `share` of a column that passes `threshold`."""

    high: bool
    threshold: float
    share: Floats
    theta: Floats
    rows: int
    bound: float

    @property
    def is_log(self) -> bool:
        """Towards a bound, excesses are log ratios of the distances from it."""
        return math.isfinite(self.bound)

    def excess(self, values: Floats) -> Floats:
        if not self.is_log:
            return np.maximum((values - self.threshold) * (1 if self.high else -1), 0)
        with np.errstate(divide="ignore"):
            return -np.log(np.clip((values - self.bound) / (self.threshold - self.bound), 0, 1))

    def beyond(self, values: Floats) -> Floats:
        """The chance of passing values that lie in the tail."""
        return self.share * (1 - Unending(PARETO, self.theta, self.rows).cdf(self.excess(values)))

    def value(self, chance: Floats) -> Floats:
        """The inverse of `beyond`."""
        within = np.clip(1 - chance / self.share, 0, 1 - _EDGE)
        excess = Unending(PARETO, self.theta, self.rows).ppf(within)
        if self.is_log:
            return self.bound + (self.threshold - self.bound) * np.exp(-excess)
        return self.threshold + (excess if self.high else -excess)


@shown
@dataclass(frozen=True, eq=False)
class ParetoMargin(FittedMargin):
    """A `Margin` with one or two generalised Pareto `tails`, and the observed values between."""

    tails: tuple[Tail, ...]

    @property
    def kind(self) -> str:
        return "pareto"

    @property
    def title(self) -> str:
        if len(self.tails) == 2:
            return "Observed, with generalised Pareto tails" + self.bounds_phrase
        return (
            f"Observed, with a generalised Pareto {_side(self.tails[0])} tail{self.bounds_phrase}"
        )

    @property
    def parameters(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for tail in self.tails:
            own = {"threshold": tail.threshold, "share": tail.share} | {
                name + " of log" * tail.is_log: value
                for name, value in PARETO.parameters(tail.theta).items()
            }
            found |= {f"{_side(tail)} {name}": float(np.asarray(v)) for name, v in own.items()}
        return found

    @property
    def support(self) -> tuple[float, float]:
        ends = list(super().support)
        for tail in self.tails:
            ends[tail.high] = tail.bound
        return ends[0], ends[1]

    def extrapolates(self, high: bool) -> bool:
        return any(tail.high == high for tail in self.tails)

    def tail_shape(self, high: bool) -> float:
        shapes = [t.theta[2] for t in self.tails if t.high == high and not t.is_log]
        return float(max([0.0, *shapes]))

    def draws(self, q: Floats) -> Floats:
        if self.ties.atoms:  # interpolating would shave half a row off each
            return self.inverse(q)
        return self._rounded(self._with_tails(q, Margin.draws(self, q)))

    def inverse(self, q: Floats) -> Floats:
        return self._rounded(self._with_tails(q, Margin.inverse(self, q)))

    def smooth_quantile(self, q: Floats) -> Floats:
        body = super().smooth_quantile(q)
        for tail in self.tails:
            body = (np.minimum if tail.high else np.maximum)(body, tail.threshold)
        return self._with_tails(q, body)

    def redrawn(self, orders: Orders) -> Self:
        tails = []
        for tail in self.tails:
            outwards = np.arange(len(orders.middles))[:: 1 if tail.high else -1]
            count = max(int(np.sum(orders.middles < tail.share)) + 1, _FEWEST_GAPS)
            theta = PARETO.redrawn(tail.theta, *orders.sample(outwards[-count:]))
            # Scale and shape are uncorrelated once the scale is multiplied by about 1 + shape.
            removed = (1 - orders.shape_share) * (theta[2] - tail.theta[2])
            theta = theta + np.multiply.outer([0, 1 / max(1 + tail.theta[2], 0.5), -1], removed)
            passed = orders.warp(np.atleast_1d(1 - tail.share if tail.high else tail.share))
            tails.append(tail._replace(theta=theta, share=1 - passed if tail.high else passed))
        return replace(self, tails=tuple(tails), orders=orders)

    def _below(self, values: Floats) -> Floats:
        below = Margin.cdf(self, values)
        for tail in self.tails:
            if tail.high:
                below = np.where(values > tail.threshold, 1 - tail.beyond(values), below)
            else:
                below = np.where(values < tail.threshold, tail.beyond(values), below)
        return below

    def _with_tails(self, q: Floats, values: Floats) -> Floats:
        for tail in self.tails:
            chance = 1 - q if tail.high else q
            values = np.where(chance < tail.share, tail.value(chance), values)
        return values


def _side(tail: Tail) -> str:
    return "upper" if tail.high else "lower"
