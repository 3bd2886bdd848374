"""The copula and the margins of events that either column may lead.

Such events lack the case in which both columns are low, so no family fits them as one sample. Each
column's own events get a copula instead, and the two are joined by a rule of our own. Where only
one column passes its threshold, that column's copula gives the rate of an event. Where both do, the
rate is the mean of the two copulas'. Both margins stay exact.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.mixture import Corner, Mirrored
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.risk.fitted import FittedMargin
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.orders import Orders
from kdecop_engine.text.display import View, attributes, shown


@shown
@dataclass(frozen=True, eq=False)
class PooledCopula(Copula):
    """For events in which x passes its threshold, or y does, or both do.

    The private formulas take p and q, the shares of events in which x and y are more extreme.
    """

    parts: tuple[Copula, Copula]
    """For the events that each column leads: the copula of that column and the other."""
    shares: tuple[float, float]
    """Of the events that each column leads. Their excess over 1 is the share that both lead."""
    high: Corner
    weight: float = 0.5
    """The say of the first part in the events that both lead."""

    @property
    def label(self) -> str:
        return "copula of events that either column leads"

    def redrawn(self, parts: tuple[Copula, Copula], rows: int, rng: np.random.Generator) -> Self:
        """One part decides, since both have seen the same storms and would not average out."""
        a, b = self.shares
        x_only, y_only, _ = rng.dirichlet(rows * np.array([1 - b, 1 - a, a + b - 1]) + 0.5)
        return replace(
            self, parts=parts, shares=(1 - y_only, 1 - x_only), weight=int(rng.integers(2))
        )

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        p, q = self._turned(u, v)
        mass = self._mass(0, p, q) + self._mass(1, q, p)
        mass = q - mass if self.high[0] else mass
        return u - mass if self.high[1] else mass

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        beyond = self._slope(0, *self._turned(u, v))
        return 1 - beyond if self.high[1] else beyond

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        beyond = self._slope(1, *self._turned(u, v)[::-1])
        return 1 - beyond if self.high[0] else beyond

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        p, q = self._turned(u, v)
        return self._density(0, p, q) + self._density(1, q, p)

    def _turned(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return 1 - u if self.high[0] else u, 1 - v if self.high[1] else v

    def _mass(self, lead: int, p: Floats, q: Floats) -> Floats:
        """What one part adds to the chance of its column within p, and the other within q."""
        places, edge = self._places(lead, p, q), self._edge(lead)
        whole, shared = (self._part(lead).cdf(at) for at in (places, np.minimum(places, [1, edge])))
        return self.shares[lead] * (whole - self._say(1 - lead) * shared)

    def _slope(self, lead: int, p: Floats, q: Floats) -> Floats:
        """The derivative of both parts' mass in p."""
        places, edge = self._places(lead, p, q), self._edge(lead)
        part, other = self._part(lead), self._part(1 - lead)
        own = part.hfunc1(places) - self._say(1 - lead) * part.hfunc1(np.minimum(places, [1, edge]))
        as_partner = other.hfunc2(self._places(1 - lead, q, p)) * self._thinning(1 - lead, p)
        return (p <= self.shares[lead]) * own + as_partner

    def _density(self, lead: int, p: Floats, q: Floats) -> Floats:
        own = self._part(lead).pdf(self._places(lead, p, q)) * self._thinning(lead, q)
        return (p <= self.shares[lead]) * own / self.shares[lead]

    def _places(self, lead: int, p: Floats, q: Floats) -> Floats:
        """The same point among the events that one column leads.

        How far out the other column lies there is known from that column's own events.
        """
        own, other = self.shares[lead], self.shares[1 - lead]
        within = other * self._part(1 - lead).cdf(self._on_edge(1 - lead, q))
        partner = np.where(q <= other, within, q + own - 1) / own
        return np.clip(np.c_[p / own, partner], 0, 1)

    def _thinning(self, lead: int, q: Floats) -> Floats:
        """Of the events with the other column at q, the share that counts for this part."""
        passing = self._part(1 - lead).hfunc1(self._on_edge(1 - lead, q))
        return np.where(q <= self.shares[1 - lead], self._say(lead) * passing, 1.0)

    def _on_edge(self, lead: int, p: Floats) -> Floats:
        return np.c_[np.minimum(p / self.shares[lead], 1), np.full(len(p), self._edge(lead))]

    def _edge(self, lead: int) -> float:
        """The share of one column's events in which the other passes its threshold too."""
        return (sum(self.shares) - 1) / self.shares[lead]

    def _say(self, lead: int) -> float:
        return 1 - self.weight if lead else self.weight

    def _part(self, lead: int) -> Copula:
        return Mirrored(self.parts[lead], (self.high[lead], self.high[1 - lead]))

    def _view(self) -> View:
        return View(f"the {self.label}", attributes(self, "shares"))


@shown
@dataclass(frozen=True, eq=False)
class PooledMargin(FittedMargin):
    """A `Margin` of events: in a `share` of them it has one of its own `peaks`, past `threshold`.

    In the others it has a `mild` value, as observed while the other column led.
    """

    peaks: Margin
    mild: Margin
    share: Floats
    threshold: float
    high: bool

    @classmethod
    def of(cls, peaks: Margin, others: Floats, share: float, threshold: float, high: bool) -> Self:
        """`others` are the column's values in the other column's events."""
        step = 1e-6 * (np.ptp(peaks.ascending) or 1) * (1 if high else -1)
        mild = others[others <= threshold if high else others >= threshold]
        mild = np.sort(mild if len(set(mild)) > 1 else np.r_[mild, threshold, threshold - step])
        whole = np.sort(np.r_[mild, peaks.ascending])
        parts = peaks, Margin(peaks.name, mild), np.array(share), threshold, high
        return cls(peaks.name, whole, *parts, notes=peaks.notes, stated=peaks.stated)

    @property
    def kind(self) -> str:
        return self.peaks.kind

    @property
    def title(self) -> str:
        return self.peaks.title

    @property
    def parameters(self) -> dict[str, float]:
        return self.peaks.parameters

    @property
    def fitted_rows(self) -> int:
        return self.peaks.fitted_rows

    @property
    def support(self) -> tuple[float, float]:
        lower, upper = self._sides
        return lower.support[0], upper.support[1]

    def extrapolates(self, high: bool) -> bool:
        return self._sides[high].extrapolates(high)

    def tail_shape(self, high: bool) -> float:
        return self._sides[high].tail_shape(high)

    def quantile_plot_data(self) -> pd.DataFrame:
        return self.peaks.quantile_plot_data()

    def smooth_quantile(self, q: Floats) -> Floats:
        (lower, upper), cut = self._sides, self._cut
        below = np.minimum(lower.smooth_quantile(np.minimum(q / cut, 1)), self.threshold)
        above = upper.smooth_quantile(np.maximum((q - cut) / (1 - cut), 0))
        return np.where(q <= cut, below, np.maximum(above, self.threshold))

    def redrawn(self, orders: Orders) -> Self:
        """The gaps' total is a gamma variable, as uncertain as the count of peaks."""
        odds = self.share / (1 - self.share) * orders.gaps.sum(axis=1) / orders.ranks[-1]
        peaks, mild = self.peaks.redrawn(orders), self.mild.redrawn(orders)
        return replace(self, peaks=peaks, mild=mild, share=(odds / (1 + odds))[:, None])

    def _below(self, values: Floats) -> Floats:
        (lower, upper), cut = self._sides, self._cut
        is_lower = values <= self.threshold if self.high else values < self.threshold
        return np.where(is_lower, cut * lower.cdf(values), cut + (1 - cut) * upper.cdf(values))

    @lazy
    def _sides(self) -> tuple[Margin, Margin]:
        return (self.mild, self.peaks) if self.high else (self.peaks, self.mild)

    @property
    def _cut(self) -> Floats:
        return 1 - self.share if self.high else self.share
