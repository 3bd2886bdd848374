"""The tail of a weighted sum of the two columns, by integrating conditional distributions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.mixture import Swapped
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.risk.margin import Margin
from kdecop_engine.text.errors import InputError, check_choice, check_number

_EDGES = ndtr(np.r_[np.arange(-7, -5, 0.02), np.arange(-5, 5, 0.004), np.arange(5, 7.01, 0.02)])
_OUTER_LEVELS = 300
_FEWEST_COUNTED = 5


@dataclass(frozen=True, eq=False)
class Term:
    """A column times its weight."""

    margin: Margin
    weight: float

    @property
    def has_no_mean(self) -> bool:
        """In the direction that raises the sum."""
        return self.weight != 0 and self.margin.tail_shape(self.weight > 0) >= 1

    def quantile(self, level: float) -> float:
        share = np.array([level if self.weight > 0 else 1 - level])
        return self.weight * float(self.margin.inverse(share)[0])

    def spread(self, level: float) -> float:
        """From well below the quantile at `level` to well above it."""
        return self.quantile((2 + level) / 3) - self.quantile(level / 3)

    @lazy
    def cells(self) -> tuple[Floats, Floats, Floats]:
        """The middles, widths and mean values of cells that end where the margin has steps."""
        margin = self.margin
        steps = margin.levels[1]
        atoms = [end for block in margin.ties.atoms for end in (block.low, block.high)]
        edges = np.unique(np.r_[0, _EDGES, steps[:_OUTER_LEVELS], steps[-_OUTER_LEVELS:], atoms, 1])
        scores = ndtri(np.clip(edges, 1e-13, 1 - 1e-13))
        middles = ndtr((scores[:-1] + scores[1:]) / 2)
        values = margin.inverse(middles)
        for high, end in ((False, 0), (True, -1)):
            values[end] /= max(1 - margin.tail_shape(high), 1e-3)
        return middles, np.diff(edges), self.weight * values


@dataclass(frozen=True, eq=False)
class WeightedSum:
    copula: Copula
    first: Term
    second: Term

    def quantile(self, level: float) -> float:
        """The lowest value that the sum stays at or below with chance `level`."""
        terms = self.first, self.second
        if not (self.first.weight and self.second.weight):
            return sum(term.quantile(level) for term in terms if term.weight)
        # These limits hold under any copula.
        low, high = (sum(t.quantile(q) for t in terms) for q in (level / 3, (2 + level) / 3))
        if low == high:
            return low
        # The other term's distribution function then changes slowly from cell to cell.
        total = self if self.first.spread(level) <= self.second.spread(level) else self._swapped

        def excess(value: float) -> float:
            return float(total._passing(value).sum() / (1 - level)) - 1 - 1e-9

        room = 1e-6 * (high - low)
        if excess(low - room) <= 0 or excess(high + room) > 0:
            return low if excess(low - room) <= 0 else high
        found = brentq(excess, low - room, high + room, xtol=1e-5 * room, maxiter=200)
        return round(found, 2 - math.floor(math.log10(room))) + 0.0

    def shortfall(self, level: float, limit: float) -> float:
        """The mean of the quantiles above `level`, at which the quantile is `limit`."""
        if self.first.has_no_mean or self.second.has_no_mean:
            return math.inf
        if not (self.first.weight and self.second.weight):
            _, widths, values = (self.first if self.first.weight else self.second).cells
            return limit + float(widths @ np.maximum(values - limit, 0)) / (1 - level)
        # Each term is measured from its own part of the limit, so that no large numbers cancel.
        own = np.array([term.quantile(level) for term in (self.first, self.second)])
        parts = own + (limit - own.sum()) / 2
        above = limit + 1e-7 * (self.first.spread(level) + self.second.spread(level))
        excess = sum(
            total._passing(above) @ (total.first.cells[2] - part)
            for total, part in zip((self, self._swapped), parts, strict=True)
        )
        return limit + max(float(excess), 0.0) / (1 - level)

    def figures(self, levels: Floats) -> Floats:
        """A row of quantiles and a row of shortfalls."""
        limits = list(map(self.quantile, levels))
        return np.array([limits, list(map(self.shortfall, levels, limits))])

    @property
    def support(self) -> Floats:
        terms = (term for term in (self.first, self.second) if term.weight)
        return np.sum([np.sort(np.multiply(t.weight, t.margin.support)) for t in terms], axis=0)

    @property
    def _swapped(self) -> "WeightedSum":
        return WeightedSum(Swapped(self.copula), self.second, self.first)

    def _passing(self, value: float) -> Floats:
        """For each cell of the first term, the chance of lying in it with the sum above `value`."""
        (middles, widths, values), weight = self.first.cells, self.second.weight
        needed = (value - values) / weight
        shares = self.second.margin.cdf(needed if weight > 0 else np.nextafter(needed, -np.inf))
        below = self.copula.hfunc1(np.c_[middles, shares])
        return widths * (1 - below if weight > 0 else below)


class CountedTail(NamedTuple):
    """What the worst `rows` of the record show, without a model."""

    rows: int
    value_at_risk: float
    shortfall: float


@dataclass(frozen=True, eq=False)
class SumTail:
    """The worst share 1 − `level` of a sum. `total` has it turned upwards, and `sign` back."""

    total: WeightedSum
    level: float
    sign: int

    @classmethod
    def of(
        cls,
        copula: Copula,
        margins: tuple[Margin, Margin],
        level: float,
        weights: Sequence[float],
        tail: str,
    ) -> Self:
        sign = 1 if check_choice("tail", tail, ("upper", "lower")) == "upper" else -1
        if not 0 < check_number("level", level) < 1:
            raise InputError(f"level must lie between 0 and 1, as in 0.99, not {level!r}.")
        if np.ndim(np.asarray(weights, dtype=object)) != 1 or len(weights) != 2:
            raise InputError(f"weights must be two numbers, as in (0.5, 0.5), not {weights!r}.")
        signed = [sign * check_number("A weight", weight) for weight in weights]
        if not any(signed):
            raise InputError(
                "Both weights are zero, so there is no sum. Give a column some weight."
            )
        terms = list(map(Term, margins, signed))
        for term in terms:
            if term.weight:
                term.margin.check_chance(1 - level, term.weight > 0)
        return cls(WeightedSum(copula, *terms), level, sign)

    @property
    def value_at_risk(self) -> float:
        return self.sign * self.total.quantile(self.level)

    @property
    def shortfall(self) -> float:
        """Infinite if any column is `without_mean`."""
        return self.sign * self.total.shortfall(self.level, self.total.quantile(self.level))

    @property
    def without_mean(self) -> list[str]:
        """The columns whose fitted tail is too heavy to have a mean."""
        return [t.margin.name for t in (self.total.first, self.total.second) if t.has_no_mean]

    def counted(self, rows: Floats) -> CountedTail | None:
        """None if too few of `rows` lie in the tail."""
        if (count := round((1 - self.level) * len(rows))) < _FEWEST_COUNTED:
            return None
        worst = self.sign * np.sort(self._sums(rows))[-count:]
        return CountedTail(count, float(worst[0]), float(worst.mean()))

    def is_extrapolated(self, value: float, rows: Floats) -> bool:
        """Whether the level is rarer than one of `rows`, or its `value` beyond all their sums."""
        sums = self.sign * self._sums(rows)
        return not sums.min() <= value <= sums.max() or (1 - self.level) * len(rows) < 1

    def _sums(self, rows: Floats) -> Floats:
        return rows @ [self.total.first.weight, self.total.second.weight]
