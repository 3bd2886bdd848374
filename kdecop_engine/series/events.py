"""Separate events from a time series: block maxima, peaks over a threshold, and clusters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.binomial import exact_interval, poisson_interval
from kdecop_engine.numerics.serial import inflation
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.order import time_order
from kdecop_engine.sample.rows import positions_in
from kdecop_engine.series.calendar import Calendar, as_days
from kdecop_engine.series.season import DAYS_A_YEAR, days_of
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import (
    InputError,
    check_confidence,
    check_integer,
    check_number,
    for_each,
)

Duration: TypeAlias = str | timedelta | float
"""As in "36h" or "3D"; a bare number counts days."""

DEFAULT_PEAK_SHARE = 0.02
EXTREMES = {
    **dict.fromkeys(("maxima", "peaks", "highs"), True),
    **dict.fromkeys(("minima", "troughs", "lows"), False),
}
"""What a column of events can hold, and whether those are high values."""


@shown
@dataclass(frozen=True, eq=False)
class Events:
    """One row for each event of a series, from `block_maxima` or `peaks_over_threshold`.

    Attributes
    ----------
    rows : DataFrame
        The two columns, indexed by the time of the leading column's extreme.
    positions : array
        For each of `rows`, the position in the given frame of the row with that extreme.
    per_year : float
        Events a year of record.
    years : float
        The length of the record, without outages or dropped years. A season counts as a year.
    extremes : (str, str)
        What each column holds: the "maxima" or "minima" of whole years or seasons, "peaks" or
        "troughs" past a threshold, or its "highs" or "lows" near the other column's extreme.
    dropped : tuple of int
        The years left out as incomplete, each named for the year in which it starts.
    notes : tuple of str
        Sentences on what was left out.
    threshold : float or None
        The one that peaks passed.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import block_maxima
    >>> days = pd.date_range("2001-01-01", "2004-03-01")
    >>> block_maxima(pd.DataFrame({"flow": days.day_of_year, "rain": days.day}, index=days))
    Events(rows=<3 × 2 table>, per_year=1, years=3)
      Warning: 1 year is left out for having less than 80% on record: 2004.
    """

    rows: pd.DataFrame
    positions: Ints
    per_year: float
    years: float
    extremes: tuple[str, str]
    dropped: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    threshold: float | None = None

    def _view(self) -> View:
        return View(
            "one row for each event of a series",
            attributes(self, "rows per_year years"),
            lambda: {"rows": self.rows.reset_index(allow_duplicates=True)},
            self.notes,
        )


@shown
@dataclass(frozen=True)
class Clusters:
    """The result of `count_clusters`: how often an event holds, and how often it comes anew.

    Attributes
    ----------
    hits, total : int
        The rows in which it holds, and all rows that have a time.
    share, share_interval : float, (float, float)
        Their ratio: the share of time.
    count : int
        The separate events.
    mean_size : float
        Hits in each separate event, on average; NaN if there was none.
    days_between, days_between_interval : float, (float, float)
        Days of record for each separate event; infinite if there was none.
    record_days, separation_days : float
        The record, with weekends and off-seasons but without outages; and the gap that two hits
        must exceed to be separate.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import count_clusters
    >>> days = pd.date_range("2001-01-01", periods=360)
    >>> found = count_clusters(days.day <= 3, days)
    >>> found.share, found.mean_size
    (0.1, 3.0)
    """

    hits: int
    total: int
    share: float
    share_interval: tuple[float, float]
    count: int
    days_between: float
    days_between_interval: tuple[float, float]
    record_days: float
    separation_days: float

    @property
    def mean_size(self) -> float:
        """Rows in a cluster; NaN if there was none."""
        return self.hits / self.count if self.count else math.nan

    def _view(self) -> View:
        return View(
            "how often an event holds, and how often it comes anew",
            attributes(self, "share share_interval count days_between days_between_interval"),
            lambda: attributes(self, "hits total mean_size record_days separation_days"),
        )


def block_maxima(
    frame: pd.DataFrame,
    times: ArrayLike | None = None,
    *,
    lead: int = 0,
    window: Duration | None = None,
    high: bool | Sequence[bool] = True,
    months: Sequence[int] | None = None,
    first_month: int | None = None,
    least_coverage: float = 0.8,
    passed_over: ArrayLike | None = None,
) -> Events:
    """The extreme of one column in each year or season, with the other column's near it.

    Parameters
    ----------
    frame : DataFrame
        Two columns, in any order of time. Rows that lack a time or a value count as outages.
    times : array of dates, optional
        By default the frame's index. A pandas column is matched to the frame by its index.
    lead : {0, 1}
        The column whose extreme sets the time.
    window : duration, optional
        The other column's extreme is taken this far either side, as in "36h" or 2 (days); 0 gives
        its value in the same row. By default it is taken over the whole year or season.
    high : bool or (bool, bool)
        Whether each column's extremes are maxima.
    months : list of int, optional
        The season, as in [12, 1, 2]. A season that spans New Year stays in one piece.
    first_month : int, optional
        Where a whole year starts: 10 for water years. By default in January, or in the off-season
        of a record of winters.
    least_coverage : float
        A year or season with a smaller share on record is dropped. An off-season, which the
        record leaves out every year, does not count against it.
    passed_over : array of dates, optional
        The times of rows that were observed, but that you filtered out. They are no outage.

    Returns
    -------
    Events
        The `rows` to fit, with `per_year`, the years that were `dropped`, and `notes`.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import block_maxima
    >>> days = pd.date_range("2001-01-01", "2004-03-01")
    >>> frame = pd.DataFrame({"flow": days.day_of_year, "rain": days.day}, index=days)
    >>> events = block_maxima(frame, window=0)
    >>> events.rows["flow"].tolist(), events.dropped
    ([365.0, 365.0, 365.0], (2004,))
    """
    series = _Series.of(frame, times, lead, high, passed_over)
    least = check_number("least_coverage", least_coverage, 0, 1)
    stamps, calendar = series.times.stamps, series.times.calendar
    season, start = _season(
        months, calendar.season.first_month if first_month is None else first_month
    )
    reach = None if window is None else as_days("window", window)
    in_season = np.isin(stamps.month, season)
    years = stamps.year.to_numpy() - (stamps.month.to_numpy() < start)
    peaks, spans, dropped = [], [], []
    for year in np.unique(years[in_season]).tolist():
        own = [np.datetime64(f"{year + (month < start):04}-{month:02}") for month in season]
        if calendar.coverage(own) < least - 1e-6:
            dropped.append(year)
            continue
        rows = np.flatnonzero(in_season & (years == year))
        peaks.append(rows[series.signed[rows, lead].argmax()])
        spans.append(rows if reach is None else series.times.near(peaks[-1], reach))
    what = "year" if months is None and not calendar.season.has_break else "season"
    if not peaks:
        raise InputError(
            f"No {what} has {least:.0%} of its time on record, so there are no maxima to take. "
            "Use peaks over a threshold, or a longer series."
        )
    listed = ", ".join(map(str, dropped[:8])) + ", …" * (len(dropped) > 8)
    note = (
        f"{len(dropped)} {what}{'s are' if len(dropped) > 1 else ' is'} left out for having less "
        f"than {least:.0%} on record: {listed}."
    )
    rows, positions = series.events(peaks, spans)
    notes = series.notes + (note,) * bool(dropped)
    kinds = series.extremes("maxima", window)
    return Events(rows, positions, 1.0, len(peaks), kinds, tuple(dropped), notes)


def peaks_over_threshold(
    frame: pd.DataFrame,
    times: ArrayLike | None = None,
    *,
    threshold: float | None = None,
    lead: int = 0,
    separation: Duration | None = None,
    window: Duration | None = None,
    high: bool | Sequence[bool] = True,
    passed_over: ArrayLike | None = None,
) -> Events:
    """The peak of each run of one column past a threshold, with the other column's extreme near it.

    Parameters
    ----------
    frame, times, lead, high, passed_over
        As for `block_maxima`.
    threshold : float, optional
        The leading column must be above it, or below it if its extremes are low. By default it is
        the value that 2% of that column pass.
    separation : duration, optional
        Exceedances further apart than this are separate events. By default three days, or one
        and a half steps of a weekly or monthly series.
    window : duration, optional
        The other column's extreme is taken this far either side of the peak. By default it is
        taken from the event's first exceedance to its last.

    Returns
    -------
    Events
        The `rows` to fit, and how many come `per_year` of record.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import peaks_over_threshold
    >>> days = pd.date_range("2001-01-01", "2004-12-31")
    >>> frame = pd.DataFrame({"flow": days.day, "rain": days.month}, index=days)
    >>> round(peaks_over_threshold(frame, threshold=25).per_year, 1)
    12.0
    """
    series = _Series.of(frame, times, lead, high, passed_over)
    limit = series.usual_threshold if threshold is None else check_number("threshold", threshold)
    reach = None if window is None else as_days("window", window)
    passes = series.signed[:, lead] > series.signs[lead] * limit
    if not passes.any():
        column = series.values.iloc[:, lead]
        raise InputError(
            f"No value of '{column.name}' passes {limit:,.10g}: it runs from {column.min():g} to "
            f"{column.max():g}. Choose a threshold inside that range."
        )
    hits = np.flatnonzero(passes)
    starts = series.times.cluster_starts(hits, series.times.separation(separation))
    runs = [np.arange(run[0], run[-1] + 1) for run in np.split(hits, starts[1:])]
    peaks = [run[series.signed[run, lead].argmax()] for run in runs]
    spans = runs if reach is None else [series.times.near(peak, reach) for peak in peaks]
    years = series.times.calendar.years
    found, kinds = series.events(peaks, spans), series.extremes("peaks", window)
    return Events(*found, len(peaks) / years, years, kinds, (), series.notes, limit)


def kind_of_extremes(events: str, leads: bool, high: bool, window: Duration | None) -> str:
    """The one of `EXTREMES` that a column holds, where `events` is "maxima" or "peaks"."""
    if events == "maxima" and (leads or window is None):
        return "maxima" if high else "minima"
    if leads:
        return "peaks" if high else "troughs"
    return "highs" if high else "lows"


def count_clusters(
    hits: ArrayLike,
    times: ArrayLike,
    *,
    separation: Duration | None = None,
    confidence_level: float = 0.95,
    passed_over: ArrayLike | None = None,
) -> Clusters:
    """The share of time in which an event holds, and the time between separate events.

    Parameters
    ----------
    hits : array of bool
        Whether it holds in each row. Leave out rows in which that is unknown.
    times : array of dates
        One for each row, in any order. Two pandas columns are matched by their index.
    separation, passed_over
        As for `peaks_over_threshold`.
    confidence_level : float
        Of both intervals.

    Returns
    -------
    Clusters
        The `share` of time, the `count` of separate events and the `days_between` them, with
        `share_interval` and `days_between_interval`.

    References
    ----------
    The time between events has Garwood's interval for a Poisson count, which takes separate
    events to be independent. The share has Clopper and Pearson's, at an effective sample size:
    Korn and Graubard (1998), as described for `svyciprop` in R's survey package.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import count_clusters
    >>> days = pd.date_range("2001-01-01", periods=360)
    >>> found = count_clusters(days.day <= 2, days)
    >>> found.hits, found.count, found.days_between
    (24, 12, 30.0)
    """
    level, flags = check_confidence(confidence_level), np.asarray(hits)
    if flags.dtype != bool or flags.ndim != 1:
        raise InputError("hits must be one column of True and False, as from (frame['x'] > 5).")
    index = hits.index if isinstance(hits, pd.Series) else None
    when = _Times.of(times, index, np.ones(len(flags), dtype=bool), passed_over)
    flags, gap = flags[when.positions], when.separation(separation)
    starts = when.cluster_starts(np.flatnonzero(flags), gap)
    count, total = len(starts), int(flags.sum())
    sizes = np.diff(starts, append=total)
    # Whole clusters are the independent units, so the share varies like their sizes' sum.
    effect = float(sizes @ sizes) / max(total, 1) * (1 - flags.mean())
    effect = max(effect, inflation(flags.astype(float), level))
    shares = exact_interval(total, len(flags), effect, level)
    rates = (count, *poisson_interval(count, level)[::-1])
    days = round(when.calendar.years * DAYS_A_YEAR, 6)
    between, shortest, longest = (days / rate if rate else math.inf for rate in rates)
    share = total / len(flags)
    return Clusters(
        total, len(flags), share, shares, count, between, (shortest, longest), days, gap
    )


@dataclass(frozen=True, eq=False)
class _Times:
    """The usable rows that have a time, earliest first."""

    positions: Ints
    stamps: pd.DatetimeIndex
    days: Floats
    calendar: Calendar

    @classmethod
    def of(
        cls, times: object, index: pd.Index | None, usable: Bools, passed_over: object
    ) -> _Times:
        """`index` is that of the rows, if they come from pandas."""
        stamps = _local_times("times", times if index is None else _matched(times, index))
        if len(stamps) != len(usable):
            raise InputError(
                f"There are {len(stamps):,} times for {len(usable):,} rows. Give one each."
            )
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

    def near(self, row: int, reach: float) -> Ints:
        if not reach:
            return np.array([row])
        days, reach = self.days, reach + 1e-9
        return np.arange(*np.searchsorted(days, [days[row] - reach, days[row] + reach]))


@dataclass(frozen=True, eq=False)
class _Series:
    """The complete rows in time order."""

    values: pd.DataFrame
    times: _Times
    signs: Floats
    signed: Floats
    """The values, turned so that extremes are high."""
    lead: int
    usual_threshold: float

    @classmethod
    def of(
        cls, frame: pd.DataFrame, times: object, lead: int, high: object, passed_over: object
    ) -> _Series:
        if not isinstance(frame, pd.DataFrame) or frame.shape[1] != 2:
            raise InputError("Events need a DataFrame of exactly two columns, and their times.")
        lead = check_integer("lead", lead, 0, 1)
        values = np.column_stack([numbers_in(str(name), column) for name, column in frame.items()])
        known = np.isfinite(values)
        times = frame.index if times is None else times
        when = _Times.of(times, frame.index, known[:, 0] & known[:, 1], passed_over)
        signs = np.where(np.array(for_each("high", high), dtype=bool), 1.0, -1.0)
        share = 1 - DEFAULT_PEAK_SHARE if signs[lead] > 0 else DEFAULT_PEAK_SHARE
        threshold = float(np.quantile(values[known[:, lead], lead], share))
        values = values[when.positions]
        table = pd.DataFrame(values, columns=frame.columns)
        return cls(table, when, signs, values * signs, lead, threshold)

    @property
    def notes(self) -> tuple[str, ...]:
        calendar = self.times.calendar
        uneven = "The dates are unevenly spaced, so only very long gaps count as outages."
        return tuple(filter(None, [calendar.season.remark, uneven * calendar.is_uneven]))

    def extremes(self, events: str, window: Duration | None) -> tuple[str, str]:
        x, y = (kind_of_extremes(events, c == self.lead, self.signs[c] > 0, window) for c in (0, 1))
        return x, y

    def events(self, peaks: Sequence[int], spans: Sequence[Ints]) -> tuple[pd.DataFrame, Ints]:
        signed, other = self.signed[list(peaks)], 1 - self.lead
        signed[:, other] = [self.signed[span, other].max() for span in spans]
        index = self.times.stamps[list(peaks)].rename("time")
        rows = pd.DataFrame(signed * self.signs, index=index, columns=self.values.columns)
        return rows, self.times.positions[list(peaks)]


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
        if given.dtype.kind not in "biufm":
            starts = given.to_timestamp() if isinstance(given, pd.PeriodIndex) else given
            return pd.DatetimeIndex(starts).tz_localize(None)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} cannot be read as dates. {remedy}") from error
    raise InputError(f"The {name} are numbers, not dates. {remedy}")


def _season(months: Sequence[int] | None, first_month: int) -> tuple[list[int], int]:
    """The months, and the one in which the year starts: the first after the longest break."""
    start = check_integer("first_month", first_month, 1, 12)
    if months is None:
        return list(range(1, 13)), start
    season = sorted({check_integer("A month", month, 1, 12) for month in np.ravel(months).tolist()})
    if not season:
        raise InputError("A season needs at least one month, from 1 to 12.")
    breaks = np.diff(season, prepend=season[-1] - 12)
    return season, start if len(season) == 12 else season[breaks.argmax()]
