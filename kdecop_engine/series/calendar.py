"""What the times of a series say: its step, its years on record, and its rows a year.

In an outage nothing was recorded, though something happened, so it is not time on record. A night,
a weekend or an off-season is left out on purpose, so it is: thirty summers are thirty years.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.series.season import DAYS_A_YEAR, Season, dates_of, days_of
from kdecop_engine.text.errors import InputError, check_number

_MONTH = DAYS_A_YEAR / 12
UNITS = {
    "year": DAYS_A_YEAR,
    "quarter": 3 * _MONTH,
    "month": _MONTH,
    "week": 7.0,
    "day": 1.0,
    "hour": 1 / 24,
    "minute": 1 / 1440,
    "second": 1 / 86_400,
}
_SEPARATION = 3.0
"""Days without an exceedance that part two events; one and a half steps, if that is longer."""
_LONGEST_HOLIDAY = 10.0
"""In days. In a record with days off each week, only a longer gap is an outage."""
_SILENT_GAPS = 15
"""Events at random leave a silence of this many mean gaps once in three million."""
_LOCAL_GAPS = 51
_TOLERATED_REPEATS = 0.02


class Rate(NamedTuple):
    """Rows a year, with a sentence on what that assumes."""

    value: float
    basis: str
    is_uneven: bool = False


@dataclass(frozen=True, eq=False)
class Calendar:
    """The time that a series has on record. All lengths are in days, but for `years`.

    Examples
    --------
    >>> days = pd.date_range("1990", "2019-12-31")
    >>> summers = Calendar.of(days[days.month.isin([6, 7, 8]) & (days.year != 2003)])
    >>> round(summers.years, 6), summers.rate.value
    (29.0, 92.0)
    """

    days: Floats
    """The distinct times in order, as from `days_of`."""
    step: float
    """The usual gap between them."""
    stops: Bools
    """For each gap, whether it is an outage or an off-season."""
    ends: Floats
    """Up to when each time's row is on record."""
    season: Season
    years: float
    basis: str
    is_uneven: bool = False
    separation: float = 0.0
    """Extremes that are further apart are separate events."""
    closed_weekdays: tuple[int, ...] = ()
    rows: int = 0
    observed_rows: int = 0
    """The `rows` in use, and those that were passed over."""

    @staticmethod
    def of(times: ArrayLike, passed_over: ArrayLike | None = None) -> Calendar | None:
        """From times in any order; None unless two of them differ.

        `passed_over` are the times of rows that were observed, but that a filter left out. They
        are on record too, unless the filter only chose one unbroken period.
        """
        used, others = days_of(times), days_of([] if passed_over is None else passed_over)
        used, others = used[np.isfinite(used)], others[np.isfinite(others)]
        if not len(used) or not np.ptp(used):
            return None
        is_interleaved = np.any((others > used.min()) & (others < used.max()))
        observed = np.r_[used, others] if is_interleaved else used
        days = np.unique(observed)
        found = _yearly(days) or _regular(days, bool(repeated_times(observed))) or _irregular(days)
        return replace(found, rows=len(used), observed_rows=len(observed))

    @property
    def rate(self) -> Rate | None:
        """The rows in a year without outages; None if they span less than a year."""
        if len(self.days) < 3 or np.ptp(self.days) < DAYS_A_YEAR:
            return None
        basis, value = self.basis, self.rows / self.years
        if self.observed_rows > self.rows:
            basis += f" The filters keep {self.rows / self.observed_rows:.0%} of those rows."
        if (repeats := self.observed_rows / len(self.days)) > 1 + _TOLERATED_REPEATS:
            basis += f" A date has {repeats:.3g} rows on average, and each counts as an event."
        value = round(value) if value >= 100 else max(float(f"{value:.3g}"), 0.001)
        return Rate(float(value), basis, self.is_uneven)

    @property
    def unit(self) -> str | None:
        """As in "day" or "month", if each row is one of them."""
        if self.is_uneven or self.observed_rows > (1 + _TOLERATED_REPEATS) * len(self.days):
            return None
        return next((name for name, size in UNITS.items() if _is_about(self.step, size)), None)

    @property
    def is_daily(self) -> bool:
        return bool(_is_about(self.step, 1))

    def coverage(self, months: Sequence[np.datetime64]) -> float:
        """The share of these months that is on record, leaving aside their off-season."""
        if self.step > DAYS_A_YEAR / 2:
            return 1.0
        firsts = np.array(months, dtype="M8[M]")
        first, last = (self.season.clock(days_of(edge))[:, None] for edge in (firsts, firsts + 1))
        starts, ends = map(self.season.clock, _stretches(self.days, self.ends, self.stops))
        covered = np.sum(ends.clip(first, last) - starts.clip(first, last))
        return float(covered / max(np.sum(last - first), 1e-9))

    def follow_a_stop(self, times: ArrayLike) -> Bools:
        """Whether an outage or an off-season parts each of its times from the one before.

        No change or return may span those.
        """
        stretch = np.r_[0, self.stops.cumsum()][np.searchsorted(self.days, days_of(times))]
        return np.diff(stretch, prepend=stretch[0]) != 0

    def is_closed(self, times: ArrayLike, holidays: Bools) -> Bools:
        """Which times without a value are days off, in a daily record that has some each week.

        A change or return bridges them. Only those marked in `holidays` can be one on a weekday
        that is usually open.
        """
        days = days_of(times)
        if not (self.closed_weekdays and self.is_daily):
            return np.zeros(len(days), dtype=bool)
        gap = np.searchsorted(self.days, days).clip(1, len(self.stops)) - 1
        may_be_off = holidays | np.isin(_weekdays(days), self.closed_weekdays)
        return np.isfinite(days) & may_be_off & ~self.stops[gap]


def repeated_times(times: ArrayLike) -> int:
    """How many rows repeat a time; 0 if so few do that they can still be a single series."""
    known = pd.Series(times).dropna()
    count = int(known.duplicated().sum())
    return count if count > _TOLERATED_REPEATS * len(known) else 0


def as_days(name: str, duration: object) -> float:
    """A duration such as "36h", or a number of days."""
    if isinstance(duration, Real):
        return check_number(name, duration, low=0)
    try:
        if isinstance(duration, str | timedelta | np.timedelta64) and not _is_number(duration):
            days = pd.Timedelta(duration).total_seconds() / 86_400
            if days >= 0:
                return float(days)
    except ValueError:
        pass
    raise InputError(
        f"{name} must be a duration such as '36h', or a number of days, not {duration!r}."
    )


def _yearly(days: Floats) -> Calendar | None:
    """One row in each calendar or water year, as annual maxima have."""
    if not 3 <= len(days) <= np.ptp(days) / DAYS_A_YEAR / 0.95 + 2:
        return None
    months = dates_of(days).astype("M8[M]").astype(int)
    years = max(((months - start) // 12 for start in range(12)), key=lambda y: len(set(y)))
    gaps = np.diff(years)
    if len(set(years)) < 0.95 * len(days) or np.median(gaps) > 1:
        return None
    basis = "The dates give one row for each year."
    if (absent := int(np.sum(gaps[gaps > 1] - 1))) > 1:
        basis += f" The {absent:,} years without one count as unmeasured, not as calm."
    return Calendar(days, DAYS_A_YEAR, gaps > 1, days + DAYS_A_YEAR, Season(), len(days), basis)


def _regular(days: Floats, has_repeats: bool) -> Calendar | None:
    """Readings at even steps. Each stands for one step, or for the closure that follows it.

    Events that are dated to the day also fill most days if they are frequent, but they share some.
    """
    gaps = np.diff(days)
    step = float(np.quantile(gaps, 0.45, method="lower"))
    by_months = [size for size in (_MONTH, 3 * _MONTH) if abs(step / size - 1) < 0.1]
    step = by_months[0] if by_months else step
    weekdays, has_nights = _closures(days, step)
    closure = _LONGEST_HOLIDAY if weekdays else 1.0 if has_nights else 0.0
    # An instrument may log less often for a while, and that is no outage.
    pace = _local_step(np.where(gaps > max(DAYS_A_YEAR / 2, 1.5 * step), step, gaps))
    pace = np.where(_is_about(pace, step), step, pace)
    is_even = _is_about(gaps, step) | _is_about(gaps, pace)
    has_one_step = not has_repeats and _is_about(gaps, step).mean() >= 0.5
    if not has_one_step and is_even.mean() < (0.5 if closure or by_months else 0.75):
        return None
    stops = gaps > np.maximum(1.5 * np.maximum(pace, step), closure + 1e-6)
    own = np.append(pace, pace[-1])
    if step == _MONTH:
        months = dates_of(days).astype("M8[M]")
        own = np.where(own == step, days_of(months + 1) - days_of(months), own)
    ends = np.where(np.append(stops, True), days + own, np.append(days[1:], 0))
    is_long = stops & (gaps > _LONGEST_HOLIDAY)
    season = Season.of_stretches(*_stretches(days, ends, is_long))
    spans = ends - days
    years = float(spans.sum() / season.length)

    basis = f"The dates give a row every {_spelled(step)}"
    is_uneven = bool(spans[:-1][is_even & ~_is_about(gaps, step)].sum() > spans.sum() / 10)
    if closure and not is_uneven:
        basis += ", apart from " + ("weekly breaks and holidays" if weekdays else "daily breaks")
    basis += f". {season.remark}" if season.remark else "."
    if (absent := 1 - years / np.ptp(season.clock(np.array([days[0], ends[-1]])))) > 0.02:
        basis += f" Gaps take up {absent:.0%} of the record, and count as outages, not as calm."
    if is_uneven:
        basis += " The steps are uneven: part of the record has other ones, and the rate is a mean."
    separation = 0.0 if step > DAYS_A_YEAR / 2 else max(_SEPARATION, 1.5 * step)
    return Calendar(days, step, stops, ends, season, years, basis, is_uneven, separation, weekdays)


def _irregular(days: Floats) -> Calendar:
    """Events, such as storms or claims. Only a silence too long for its season is an outage."""
    season, step = Season.of_events(days), float(np.median(np.diff(days)))
    gaps = np.diff(season.clock(days))
    usual = np.minimum(gaps, np.quantile(gaps, 0.95, method="lower")).mean()
    is_outage = gaps > max(_SILENT_GAPS * usual, 1 / 12)
    years = float(gaps[~is_outage].mean() * len(days))
    basis = f"The dates are unevenly spaced, so the rate is their mean over {years:.3g} years"
    if is_outage.any():
        basis += f", without {gaps[is_outage].sum():.3g} years of outages"
    basis += ". That holds if each row is one event."
    stops = is_outage | (np.diff(days) >= season.longest_break if season.remark else False)
    ends = np.where(np.append(is_outage, True), days + step, np.append(days[1:], 0))
    return Calendar(days, step, stops, ends, season, years, basis, True, _SEPARATION)


def _closures(days: Floats, step: float) -> tuple[tuple[int, ...], bool]:
    """The days of the week that are left out as a rule, and whether some hours of the day are."""

    def seldom(slots: Ints, count: int) -> tuple[int, ...]:
        rows = np.bincount(slots, minlength=count)
        return tuple(np.flatnonzero(rows < rows.max() / 5).tolist())

    span, parts = np.ptp(days), int(np.clip(round(1 / step), 1, 24))
    weekdays = seldom(_weekdays(days).astype(int), 7) if step < 6 and span > 10 else ()
    hours = seldom(((days + 1e-6) % 1 * parts).astype(int), parts) if span > 2 else ()
    return weekdays, bool(hours)


def _stretches(days: Floats, ends: Floats, stops: Bools) -> tuple[Floats, Floats]:
    """The starts and ends of the unbroken parts of a record."""
    return days[np.r_[True, stops]], ends[np.r_[stops, True]]


def _local_step(gaps: Floats) -> Floats:
    """The running lower quartile, which scattered outages do not raise.

    SciPy's rank filters err on short series, and in 1.15 they can end the process.
    """
    mirrored = pd.Series(np.pad(gaps, _LOCAL_GAPS // 2, mode="reflect"))
    return mirrored.rolling(_LOCAL_GAPS).quantile(0.25, "lower").to_numpy()[_LOCAL_GAPS - 1 :]


def _is_about(length: Floats | float, usual: Floats | float) -> Bools:
    return np.abs(length / usual - 1) < 0.15


def _weekdays(days: Floats) -> Floats:
    """Monday is 0."""
    return (np.floor(days) + 5) % 7


def _spelled(days: float) -> str:
    name = next((name for name, size in UNITS.items() if days > 0.99 * size), "second")
    count = f"{days / UNITS[name]:.3g}"
    return name if count == "1" else f"{count} {name}s"


def _is_number(duration: object) -> bool:
    """pandas would read "3" as nanoseconds."""
    return isinstance(duration, str) and not any(map(str.isalpha, duration)) and ":" not in duration
