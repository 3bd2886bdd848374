"""The part of the year that a record covers. `Calendar` finds it, and is the one to ask."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Floats, Ints

DAYS_A_YEAR = 365.25

_ORIGIN = np.datetime64("2000-01-01")
_SHORTEST_BREAK = 20
"""The days that must be left out every year to make an off-season."""
_FIRSTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
_LEAP_DAY = 58
"""29 February shares its place in the year with the day before."""


@dataclass(frozen=True, eq=False)
class Season:
    """How a year's rows are spread over its 365 days; by default, evenly."""

    weights: Floats = field(default_factory=lambda: np.ones(365))
    has_break: bool = False
    """Whether there is an off-season, whose days have no weight."""

    @classmethod
    def of_stretches(cls, starts: Floats, ends: Floats) -> Season:
        """For even readings: all year, unless the same days are left out year after year."""
        days = np.arange(starts[0], ends[-1] - 1e-6) + 1e-6
        covered = days[days < ends[np.searchsorted(starts, days) - 1]]
        years = np.bincount(_days_of_year(covered), minlength=365)
        years[_LEAP_DAY] = min(years[_LEAP_DAY], years[[_LEAP_DAY - 1, _LEAP_DAY + 1]].max())
        is_off = years <= years.max() / 10
        if not _SHORTEST_BREAK <= is_off.sum() < 365 or np.quantile(years[~is_off], 0.25) < 2:
            return cls()
        return cls(1.0 * (years >= years.max() / 2), has_break=True)

    @classmethod
    def of_events(cls, days: Floats) -> Season:
        """As the events fell. They have an off-season if Fisher's (1929) g test finds one."""
        if np.ptp(days) < 2 * DAYS_A_YEAR:
            return cls()
        counts = np.bincount(_days_of_year(days), minlength=365).astype(float)
        empty, n = _days_to_next(counts).max(), len(days)
        return cls(counts, empty >= _SHORTEST_BREAK and n * (1 - empty / 365) ** (n - 1) < 0.001)

    @property
    def length(self) -> float:
        """In days."""
        if not self.has_break:
            return DAYS_A_YEAR
        return float(np.count_nonzero(self.weights) + bool(self.weights[_LEAP_DAY]) / 4)

    @property
    def longest_break(self) -> float:
        """In days; infinite if there is no off-season."""
        return float(_days_to_next(self.weights).max()) if self.has_break else np.inf

    @property
    def first_month(self) -> int:
        """Where a year must start to keep the season in one piece: January, if that will do."""
        ahead, behind = self._distances
        if not self.has_break or ahead[0] + behind[-1] > self.longest_break / 2:
            return 1
        return 1 + int(np.minimum(ahead[_FIRSTS], behind[_FIRSTS - 1]).argmax())

    @property
    def remark(self) -> str:
        """A sentence on the off-season, if there is one."""
        if not self.has_break:
            return ""
        months = f"{12 * np.mean(np.add(*self._distances) <= self.longest_break / 2):.2g}"
        return (
            f"Each year has a season of {months} month{'s' * (months != '1')}, and no event is "
            "counted outside it."
        )

    @property
    def _distances(self) -> tuple[Ints, Ints]:
        """From each day of the year to the nearest with weight: ahead, and behind."""
        return _days_to_next(self.weights), _days_to_next(self.weights[::-1])[::-1]

    def clock(self, days: Floats) -> Floats:
        """Time in years, on a clock that stands still in the off-season."""
        if not np.ptp(self.weights):
            return days / DAYS_A_YEAR
        shares = self.weights / self.weights.sum()
        day, years = _days_of_year(days), dates_of(days).astype("M8[Y]").astype(int)
        is_leap_day = (day == _LEAP_DAY) & (_days_of_year(days - 1) == _LEAP_DAY)
        return years + shares.cumsum()[day] - shares[day] * (1 - days % 1) * ~is_leap_day


def days_of(times: ArrayLike) -> Floats:
    """Local times in days since the year 2000 began; NaN where one is missing."""
    local = pd.DatetimeIndex(times).tz_localize(None).to_numpy()
    # In nanoseconds, as pandas 2 holds them, spans of over 292 years would silently overflow.
    return (local.astype("M8[us]") - _ORIGIN) / np.timedelta64(1, "D")


def dates_of(days: Floats) -> np.ndarray:
    """The reverse of `days_of`, to the day."""
    return _ORIGIN + np.floor(days).astype(int)


def _days_of_year(days: Floats) -> Ints:
    dates = dates_of(days)
    months = dates.astype("M8[M]")
    month, day = months.astype(int) % 12, (dates - months).astype(int)
    return _FIRSTS[month] + day - ((month == 1) & (day == 28))


def _days_to_next(weights: Floats) -> Ints:
    """From each day of the year to the next that has weight, which may be itself."""
    open_days, days = np.flatnonzero(np.tile(weights, 2)), np.arange(365)
    return open_days[np.searchsorted(open_days, days)] - days
