"""The extreme of each year or season."""

from __future__ import annotations

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.series.calendar import as_days
from kdecop_engine.series.events.record import DEFAULT_PEAK_SHARE, Duration, Record
from kdecop_engine.series.events.result import Events, OwnEvents, kind_of_extremes
from kdecop_engine.series.season import DAYS_A_YEAR
from kdecop_engine.text.errors import InputError, check_integer, check_number

_SEASON_LEVEL = 0.001
_NEAR_DAYS = 45
"""A storm this close to the start of a month counts against beginning the year there."""


def block_maxima(
    frame: pd.DataFrame,
    times: ArrayLike | None = None,
    *,
    rows_a_year: float | None = None,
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
        Two columns, in any order of time. A missing value is an outage of that column alone.
    times : array of dates, optional
        By default the frame's index. A pandas column is matched to the frame by its index.
    rows_a_year : float, optional
        For rows in time order without dates. Their first row then counts as 1 January.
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
        Where a whole year starts: 10 for water years. By default in the quiet season, which is
        January unless the record shows a quieter one, and no storm gives two years' maxima.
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
    record = Record.of(frame, times, rows_a_year, high, passed_over)
    if not record.has_years:
        raise InputError(
            "The rows are indexed by numbers, not dates, so they do not say where a year ends. "
            "Give their dates, or the rows a year."
        )
    lead = check_integer("lead", lead, 0, 1)
    least = check_number("least_coverage", least_coverage, 0, 1)
    reach = None if window is None else as_days("window", window)
    is_free = first_month is None and months is None
    season, start = _season(months, _quiet_month(record) if is_free else first_month or 1)
    blocks = _blocks(record, season, start)
    peaks = [
        {
            year: record.highest(column, rows)
            for year, rows in blocks.items()
            if np.isfinite(record.signed[rows, column]).any()
            and record.calendars[column].coverage(_months(year, season, start)) >= least - 1e-6
        }
        for column in (0, 1)
    ]
    if is_free:
        peaks = [_once_a_storm(record, column, peaks[column], blocks) for column in (0, 1)]

    def led_by(column: int) -> OwnEvents:
        own, other = peaks[column], peaks[1 - column]
        if reach is None:
            spans = [np.array([other.get(year, row)]) for year, row in own.items()]
        else:
            spans = [record.times.near(row, reach, reach) for row in own.values()]
        signed = record.paired(column, list(own.values()), spans)
        signed[[reach is None and year not in other for year in own], 1 - column] = np.nan
        return OwnEvents(*record.table(signed, list(own.values())), len(own))

    own = led_by(0), led_by(1)
    is_whole = own[lead].rows.notna().all(axis="columns").to_numpy()
    what = "year" if months is None and not record.calendars[2].season.has_break else "season"
    if not is_whole.any():
        raise InputError(
            f"No {what} has {least:.0%} of its time on record, so there are no maxima to take. "
            "Use peaks over a threshold, or a longer series."
        )
    shared = (y for y, rows in blocks.items() if np.isfinite(record.signed[rows]).any(0).all())
    dropped = tuple(sorted(set(shared) - set(np.array(list(peaks[lead]))[is_whole].tolist())))
    notes = record.notes
    if is_free and start != 1 and what == "year" and record.is_dated:
        notes += (f"Each year begins in {calendar.month_name[start]}, in the quiet season.",)
    if dropped:
        listed = ", ".join(map(str, dropped[:8])) + ", …" * (len(dropped) > 8)
        notes += (
            f"{len(dropped)} {what}{'s are' if len(dropped) > 1 else ' is'} left out for having "
            f"less than {least:.0%} on record: {listed}.",
        )
    x, y = (kind_of_extremes("maxima", c == lead, record.signs[c] > 0, window) for c in (0, 1))
    rows, positions = own[lead].rows[is_whole], own[lead].positions[is_whole]
    found = rows, positions, 1.0, len(rows), (x, y)
    return Events(*found, own, lead, dropped, notes, first_month=start)


def _blocks(record: Record, season: list[int], start: int) -> dict[int, Ints]:
    """The rows of each year's season, by the year in which it starts."""
    stamps = record.times.stamps
    rows = np.flatnonzero(np.isin(stamps.month, season))
    years = (stamps.year.to_numpy() - (stamps.month.to_numpy() < start))[rows]
    return {year: rows[years == year] for year in np.unique(years).tolist()}


def _months(year: int, season: list[int], start: int) -> list[np.datetime64]:
    return [np.datetime64(f"{year + (month < start):04}-{month:02}") for month in season]


def _quiet_month(record: Record) -> int:
    """The month that the fewest storms are near, if clearly more are near New Year."""
    if (season := record.calendars[2].season).has_break:
        return season.first_month
    x, y = (record.signed[:, column] > record.usual_threshold(column) for column in (0, 1))
    runs = record.runs(x | y)
    days = record.times.stamps[[run[len(run) // 2] for run in runs]].day_of_year.to_numpy()
    nearness = np.cos(2 * np.pi * (days[:, None] / DAYS_A_YEAR - np.arange(12) / 12))
    quietest = int(np.exp(4 * nearness).sum(axis=0).argmin())
    counts = np.sum(nearness > np.cos(2 * np.pi * _NEAR_DAYS / DAYS_A_YEAR), axis=0)
    chance = bdtr(counts[quietest], counts[quietest] + counts[0], 0.5)
    return quietest + 1 if chance < _SEASON_LEVEL else 1


def _once_a_storm(
    record: Record, column: int, peaks: dict[int, int], blocks: dict[int, Ints]
) -> dict[int, int]:
    """If one storm gave two years' maxima, the year of the lesser takes its highest outside it."""
    values, peaks = record.signed[:, column], dict(peaks)
    for year in [year for year in peaks if year + 1 in peaks]:
        first, second = peaks[year], peaks[year + 1]
        lesser = year if values[first] < values[second] else year + 1
        rows = np.r_[blocks[year], blocks[year + 1]]
        passes = np.zeros(len(values), dtype=bool)
        threshold = np.quantile(values[rows], 1 - DEFAULT_PEAK_SHARE, method="lower")
        passes[rows] = values[rows] > threshold
        for run in (run for run in record.runs(passes) if run[0] <= first < second <= run[-1]):
            if np.isfinite(values[others := np.setdiff1d(blocks[lesser], run)]).any():
                peaks[lesser] = record.highest(column, others)
    return peaks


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
