"""Two columns in time order, each with the record of its own that events are taken from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeAlias

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.order import time_order
from kdecop_engine.sample.rows import positions_in
from kdecop_engine.series.calendar import Calendar, as_days
from kdecop_engine.series.season import DAYS_A_YEAR, days_of
from kdecop_engine.text.errors import InputError, check_number, for_each

Duration: TypeAlias = str | timedelta | float
"""As in "36h" or "3D"; a bare number counts days."""

DEFAULT_PEAK_SHARE = 0.02
"""Of a column's rows, those that pass its threshold unless one is given."""

_MOST_YEARS = 100_000
_FEWEST_ROWS_BETWEEN = 3


@dataclass(frozen=True, eq=False)
class Times:
    """The usable rows that have a time, earliest first."""

    positions: Ints
    stamps: pd.DatetimeIndex
    days: Floats
    calendar: Calendar

    @classmethod
    def of(cls, stamps: pd.DatetimeIndex, usable: Bools, passed_over: object) -> Times:
        kept = np.flatnonzero(usable & stamps.notna())
        others = None if passed_over is None else _local_times("passed_over times", passed_over)
        if (calendar := Calendar.of(stamps[kept], others)) is None:
            raise InputError(
                "A series needs complete rows at two different times or more. Add rows."
            )
        order = kept[time_order(stamps[kept].to_numpy())]
        days = np.maximum.accumulate(days_of(stamps[order]))  # clocks may have been put back
        return cls(order, stamps[order], days, calendar)

    def separation(self, given: object) -> float:
        return self.calendar.separation if given is None else as_days("separation", given)

    def cluster_starts(self, hits: Ints, separation: float) -> Ints:
        """The positions in `hits`, which are rows, at which a new event starts."""
        return np.flatnonzero(np.diff(self.days[hits], prepend=-np.inf) > separation + 1e-9)

    def near(self, row: int, before: float, after: float) -> Ints:
        """The rows within so many days of this one."""
        if not (before or after):
            return np.array([row])
        day = self.days[row]
        return np.arange(*np.searchsorted(self.days, [day - before - 1e-9, day + after + 1e-9]))


@dataclass(frozen=True, eq=False)
class Record:
    """The rows in which either column has a value, in time order. Its methods count those rows."""

    names: pd.Index
    times: Times
    signs: Floats
    signed: Floats
    """The values, turned so that extremes are high; −∞ where one is missing."""
    calendars: tuple[Calendar, Calendar, Calendar]
    """Of each column's own rows, and of those that both have."""
    labels: pd.Index
    """What an event is indexed by: its time, or without dates its label in the frame."""
    is_dated: bool
    has_years: bool
    """If not, each row stands for a day."""

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        times: object,
        rows_a_year: float | None,
        high: object,
        passed_over: object,
    ) -> Record:
        if not isinstance(frame, pd.DataFrame) or frame.shape[1] != 2:
            raise InputError("Events need a DataFrame of exactly two columns, and their times.")
        values = np.column_stack([numbers_in(str(name), column) for name, column in frame.items()])
        is_dated = times is not None or frame.index.dtype.kind not in "iu"
        if is_dated and rows_a_year is not None:
            raise InputError("The rows have dates, which give the rows a year. Leave that out.")
        if is_dated:
            stamps = stamps_of(frame.index if times is None else times, frame.index, len(frame))
        else:
            stamps = _even_stamps(len(frame), rows_a_year)
        known = np.isfinite(values)
        shared = Times.of(stamps, known[:, 0] & known[:, 1], passed_over)
        when, x, y = (
            shared if usable.sum() == len(shared.days) else Times.of(stamps, usable, passed_over)
            for usable in (known[:, 0] | known[:, 1], *known.T)
        )
        signs = np.where(np.array(for_each("high", high), dtype=bool), 1.0, -1.0)
        return cls(
            frame.columns,
            when,
            signs,
            np.where(known, values * signs, -np.inf)[when.positions],
            (x.calendar, y.calendar, shared.calendar),
            when.stamps.rename("time") if is_dated else frame.index[when.positions],
            is_dated,
            is_dated or rows_a_year is not None,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.is_dated:
            return ("The rows have no dates, so they are taken as even steps in time.",)
        calendar = self.calendars[2]
        uneven = "The dates are unevenly spaced, so only very long gaps count as outages."
        return tuple(filter(None, [calendar.season.remark, uneven * calendar.is_uneven]))

    def length(self, calendar: int) -> float:
        """Of one of `calendars`: in years, or else in rows."""
        own = self.calendars[calendar]
        return own.years if self.has_years else own.rows

    def usual_threshold(self, column: int) -> float:
        """Turned like `signed`."""
        own = self.signed[:, column]
        return float(np.quantile(own[np.isfinite(own)], 1 - DEFAULT_PEAK_SHARE))

    def runs(self, passes: Bools, separation: Duration | None = None) -> list[Ints]:
        """For each separate event, the rows from the first that `passes` to the last."""
        if not len(hits := np.flatnonzero(passes)):
            return []
        gap = self.times.separation(separation)
        if separation is None and not self.has_years:
            gap = max(_FEWEST_ROWS_BETWEEN, _rows_between(np.diff(self.times.days[hits])))
        starts = self.times.cluster_starts(hits, gap)
        return [np.arange(run[0], run[-1] + 1) for run in np.split(hits, starts[1:])]

    def highest(self, column: int, rows: Ints) -> int:
        return int(rows[self.signed[rows, column].argmax()])

    def paired(self, lead: int, peaks: Sequence[int], spans: Sequence[Ints]) -> Floats:
        """The leading column at its `peaks`, with the other's extreme in each of `spans`."""
        signed = self.signed[list(peaks)]
        signed[:, 1 - lead] = [self.signed[span, 1 - lead].max() for span in spans]
        return signed

    def table(self, signed: Floats, rows: Sequence[int] | Ints) -> tuple[pd.DataFrame, Ints]:
        """Events in the data's units, under the labels of these `rows`; and their positions."""
        values, at = np.where(np.isfinite(signed), signed * self.signs, np.nan), list(rows)
        return pd.DataFrame(values, self.labels[at], self.names), self.times.positions[at]


def stamps_of(times: object, index: pd.Index | None, count: int) -> pd.DatetimeIndex:
    """The time of each of `count` rows. `index` is theirs, if they come from pandas."""
    stamps = _local_times("times", times if index is None else _matched(times, index))
    if len(stamps) != count:
        raise InputError(f"There are {len(stamps):,} times for {count:,} rows. Give one each.")
    return stamps


def _even_stamps(count: int, rows_a_year: float | None) -> pd.DatetimeIndex:
    """From the year 1 on, so that one calendar serves rows with and without dates."""
    rate = DAYS_A_YEAR if rows_a_year is None else check_number("rows_a_year", rows_a_year, low=0)
    if count > rate * _MOST_YEARS:
        raise InputError(
            f"At {rate:g} a year, these rows would span over {_MOST_YEARS:,} years. Check the rows "
            "a year."
        )
    microseconds = (np.arange(count) + 0.5) * (DAYS_A_YEAR / rate * 86_400e6)
    return pd.DatetimeIndex(np.datetime64("0001-01-01", "us") + microseconds.astype("m8[us]"))


def _rows_between(gaps: Floats) -> float:
    """Ferro and Segers' (2003) intervals estimator says how many of the gaps part two events."""
    if not len(gaps) or gaps.max() <= 2:
        return 0.0
    index = 2 * np.sum(gaps - 1) ** 2 / (len(gaps) * np.sum((gaps - 1) * (gaps - 2)))
    count = int(index * (len(gaps) + 1))
    return float(np.sort(gaps)[::-1][count]) if count < len(gaps) else 0.0


def _matched(times: object, index: pd.Index) -> object:
    """The times of the rows with this index, if pandas says which they are."""
    if isinstance(times, pd.Series):
        return times.iloc[positions_in(times.index, index, np.arange(len(index)), "times")]
    is_reordered = (
        isinstance(times, pd.DatetimeIndex)
        and isinstance(index, pd.DatetimeIndex)
        and times.sort_values().equals(index.sort_values())
    )
    return index if is_reordered else times


def _local_times(name: str, times: object) -> pd.DatetimeIndex:
    remedy = "Pass a column of dates, for instance from pandas.to_datetime."
    try:
        given = pd.Index(times)
        starts = given.to_timestamp() if isinstance(given, pd.PeriodIndex) else given
        stamps = None if given.dtype.kind in "biufm" else pd.DatetimeIndex(starts).tz_localize(None)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} cannot be read as dates. {remedy}") from error
    if stamps is None:
        raise InputError(f"The {name} are numbers, not dates. {remedy}")
    if given.inferred_type == "string":  # pandas puts the month first in each text that allows it
        firsts = given.str.extract(r"^\s*(\d\d?)[./-]\d\d?[./-]", expand=False).astype(float)
        if firsts.max() > 12 or (firsts.notna().any() and stamps.day.max() <= 12):
            raise InputError(
                f"The {name} are text in which the day may come before the month. Convert them "
                "with pandas.to_datetime, and give it their format."
            )
    return stamps
