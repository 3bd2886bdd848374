"""Many joint distributions that the data allow, from which every interval is read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula, rectangle_mass
from kdecop_engine.copulas.mixture import Swapped
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.orders import Orders
from kdecop_engine.sample.sampling import IndependentRows
from kdecop_engine.text.display import View, attributes, shown

_ALIGNED_WIDTH = 0.85
"""Small errors with a correlation of 0.45 or more then leave the plain interval as it is."""


@dataclass(frozen=True, eq=False)
class MarginDraws:
    """Replicates of one margin, in consecutive groups: one for each of its rivals.

    For the error of a trend or a forecast, each takes a value v to shift + scale × v.
    """

    groups: tuple[tuple[Ints, Margin], ...]
    shifts: Floats
    scales: Floats
    fixed: Floats | None
    """The limits and atoms, which stay put and which no value crosses. None if nothing moves."""

    @classmethod
    def of(cls, margin: Margin, orders: Orders, noise: Floats) -> "MarginDraws":
        """`noise` has two standard normal numbers for each replicate."""
        rivals = margin.rivals or ((margin, 1.0),)
        chosen = in_proportion([weight for _, weight in rivals], len(orders.gaps))
        groups = ((np.flatnonzero(chosen == i), rivals[i][0]) for i in np.unique(chosen))
        drawn = tuple((rows, own.redrawn(orders.of_replicates(rows))) for rows, own in groups)
        scales = np.exp(margin.scale_error * noise[:, 1:])
        shifts = margin.shift_error * noise[:, :1] + (1 - scales) * margin.ascending.mean()
        fixed = np.unique([-np.inf, *margin.support, *(a.value for a in margin.ties.large), np.inf])
        return cls(
            drawn, shifts, scales, fixed if margin.shift_error or margin.scale_error else None
        )

    def cdf(self, values: Floats) -> Floats:
        """A row for each replicate."""
        if self.fixed is None:
            return np.vstack([margin.cdf(values) for _, margin in self.groups])
        before = _kept_between(self.fixed, values, (values - self.shifts) / self.scales)
        return np.vstack([margin.cdf(before[rows]) for rows, margin in self.groups])

    def smooth_quantile(self, q: Floats) -> Floats:
        """`q` has a row for each replicate."""
        values = np.vstack([margin.smooth_quantile(q[rows]) for rows, margin in self.groups])
        if self.fixed is None:
            return values
        return _kept_between(self.fixed, values, self.shifts + self.scales * values)


def _kept_between(fixed: Floats, values: Floats, moved: Floats) -> Floats:
    above = np.searchsorted(fixed[:-1], values, side="right")
    low, high = fixed[above - 1], np.nextafter(fixed[above], -np.inf)
    return np.where(np.isin(values, fixed), values, np.clip(moved, low, high))


@shown
@dataclass(frozen=True, eq=False)
class Replicates:
    """The margins' replicates take the `copulas` in turn."""

    copulas: tuple[Copula, ...]
    x: MarginDraws
    y: MarginDraws
    count: int
    sampling: IndependentRows
    rows_as_one: float
    """How many rows were counted as one."""
    kept: dict[object, Floats] = field(default_factory=dict, init=False, repr=False)
    """The last sum's draws, which its value at risk and its shortfall share."""

    def stretch(self, events: Iterable[Bools], confidence_level: float) -> float:
        """The factor that widens an interval if `events` cluster more than was allowed for."""
        most = max(self.sampling.inflation(event, confidence_level) for event in events)
        return math.sqrt(max(most / self.rows_as_one, 1))

    def interval(self, x: Floats, y: Floats, either: bool, confidence_level: float) -> Floats:
        """For the chance that both columns, or either, lie within their limits.

        A joint chance follows the rarer column, so noise in either margin lowers it, and its
        percentiles fall short. The interval therefore also holds a narrower one in which both
        margins err together.
        """
        ends = [self.x.cdf(x), self.y.cdf(y)]
        together = [own[np.argsort(own[:, 1] - own[:, 0], kind="stable")] for own in ends]
        scores = ndtri((1 + confidence_level) / 2) * np.array([-1, 1])
        plain = np.quantile(self._chances(ends, either), ndtr(scores))
        aligned = np.quantile(self._chances(together, either), ndtr(_ALIGNED_WIDTH * scores))
        return np.array([min(plain[0], aligned[0]), max(plain[1], aligned[1])])

    def _chances(self, spans: list[Floats], either: bool) -> Floats:
        low, high = np.stack(spans, axis=-1).swapaxes(0, 1)
        chances, step = np.empty(self.count), len(self.copulas)
        for first, copula in enumerate(self.copulas):
            chances[first::step] = rectangle_mass(copula, low[first::step], high[first::step])
        return np.clip((high - low).sum(axis=1) - chances if either else chances, 0, 1)

    def swapped(self) -> "Replicates":
        return replace(self, copulas=tuple(map(Swapped, self.copulas)), x=self.y, y=self.x)

    def _view(self) -> View:
        return View("the draws behind intervals and bands", attributes(self, "count rows_as_one"))


def limits(draws: Floats, confidence_level: float, stretch: float | Floats) -> Floats:
    """Percentiles along the first axis, `stretch` times as far from the median. They may be ∞."""
    tail = (1 - confidence_level) / 2
    low, middle, high = np.quantile(draws, [tail, 0.5, 1 - tail], axis=0, method="nearest")
    ends = np.array([low, high])
    with np.errstate(invalid="ignore"):
        return ends + np.nan_to_num((stretch - 1) * (ends - middle), posinf=0, neginf=0)


def limits_around(
    estimate: ArrayLike, draws: Floats, confidence_level: float, stretch: float, support: ArrayLike
) -> Floats:
    """For design events and return levels: `limits` that are stretched from the estimate."""
    tail = (1 - confidence_level) / 2
    reach = stretch * np.subtract(np.quantile(draws, [tail, 1 - tail], axis=0), estimate)
    low, high = np.clip(np.add(estimate, reach), *np.asarray(support))
    return np.array([np.minimum(low, estimate), np.maximum(high, estimate)])


def in_proportion(weights: Floats | list[float], count: int) -> Ints:
    """`count` ascending positions in `weights`, each about as often as its weight says."""
    return np.searchsorted(np.cumsum(weights) / np.sum(weights), (np.arange(count) + 0.5) / count)
