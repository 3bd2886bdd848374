"""The peak of each separate event that passes a threshold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtr

from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.series.calendar import as_days
from kdecop_engine.series.events.record import Duration, Record
from kdecop_engine.series.events.result import Events, OwnEvents, kind_of_extremes
from kdecop_engine.text.errors import InputError, check_integer, check_number, for_each

_LAG_LEVEL = 0.01


def peaks_over_threshold(
    frame: pd.DataFrame,
    times: ArrayLike | None = None,
    *,
    rows_a_year: float | None = None,
    threshold: float | Sequence[float | None] | None = None,
    lead: int | None = None,
    separation: Duration | None = None,
    window: Duration | None = None,
    high: bool | Sequence[bool] = True,
    passed_over: ArrayLike | None = None,
) -> Events:
    """The peak of each run of a column past its threshold, with the other column's extreme near it.

    Parameters
    ----------
    frame, times, high, passed_over
        As for `block_maxima`.
    rows_a_year : float, optional
        For rows in time order without dates. If that is unknown too, durations count rows.
    threshold : float or (float, float), optional
        For the leading column, or one for each. A peak is above it, or below it if the column's
        extremes are low. By default it is the value that 2% of the column pass.
    lead : {0, 1}, optional
        The one column that leads events. By default either may, unless you give a single
        `threshold`, which is then the first column's.
    separation : duration, optional
        Exceedances further apart than this are separate events. By default three days, or one
        and a half steps of a weekly or monthly series. With rows of unknown length, it is
        estimated from the gaps between exceedances.
    window : duration, optional
        The other column's extreme is taken this far either side of the peak. By default it is
        taken from the event's first exceedance to its last, and over any lag by which one
        column's peaks clearly follow the other's.

    Returns
    -------
    Events
        For `fit_joint`. It has the `rows`, and how many come `per_year`.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import peaks_over_threshold
    >>> days = pd.date_range("2001-01-01", "2004-12-31")
    >>> frame = pd.DataFrame({"flow": days.day, "rain": days.month}, index=days)
    >>> round(peaks_over_threshold(frame, threshold=25).per_year, 1)
    12.0
    """
    record = Record.of(frame, times, rows_a_year, high, passed_over)
    lead = None if lead is None else check_integer("lead", lead, 0, 1)
    if np.isscalar(threshold):
        lead = lead or 0
        given: Sequence[Any] = [threshold if column == lead else None for column in (0, 1)]
    else:
        given = for_each("threshold", threshold)
    reach = None if window is None else as_days("window", window)
    limits, runs = [], []
    for column, sign in enumerate(record.signs):
        limit = record.usual_threshold(column)
        limit = limit if given[column] is None else sign * check_number("threshold", given[column])
        limits.append(float(sign * limit))
        runs.append(record.runs(record.signed[:, column] > limit, separation))
        if not runs[column] and lead in (None, column):
            values = sign * record.signed[np.isfinite(record.signed[:, column]), column]
            raise InputError(
                f"No value of '{record.names[column]}' passes {sign * limit:,.10g}: it runs from "
                f"{values.min():g} to {values.max():g}. Choose a threshold inside that range."
            )
    peaks = [[record.highest(column, run) for run in runs[column]] for column in (0, 1)]
    lag = _lag(record, peaks, record.times.separation(separation)) if reach is None else 0.0
    own, extents = [], []
    for column, delay in enumerate((lag, -lag)):
        spans = [
            np.union1d(run, record.times.near(peak, max(-delay, 0), max(delay, 0)))
            if reach is None
            else record.times.near(peak, reach, reach)
            for run, peak in zip(runs[column], peaks[column], strict=True)
        ]
        table = record.table(record.paired(column, peaks[column], spans), peaks[column])
        own.append(OwnEvents(*table, record.length(column), limits[column]))
        stretches = zip(spans if delay > 0 else runs[column], peaks[column], strict=True)
        extents += [(rows[0], rows[-1], peak) for rows, peak in stretches]
    if lead is None:
        rows, positions = _storms(record, own, np.array(extents), reach or 0.0)
        rate = pooled_rate(own, record.signs > 0)
    else:
        rows, positions, rate = own[lead].rows, own[lead].positions, own[lead].rate
    is_whole = rows.notna().all(axis="columns").to_numpy()
    x, y = (kind_of_extremes("peaks", c == lead, record.signs[c] > 0, window) for c in (0, 1))
    found = rows[is_whole], positions[is_whole], rate, record.length(2), (x, y)
    return Events(
        *found, (own[0], own[1]), lead, (), record.notes + _lag_notes(record, lag), record.has_years
    )


def _lag(record: Record, peaks: Sequence[list[int]], gap: float) -> float:
    """The days within which most of y's peaks follow x's; negative if they come before them.

    It is 0 unless a sign test finds one order commoner among peaks that are within `gap`. Chance
    and a shared season bring peaks near each other too, but in no order.
    """
    x, y = (record.times.days[rows] for rows in peaks)
    nearby = np.searchsorted(y, x[:, None] + [-gap - 1e-9, gap + 1e-9])
    lags = np.concatenate([[], *(y[a:b] - day for day, (a, b) in zip(x, nearby, strict=True))])
    fewer, more = sorted((lags[lags < 0], lags[lags > 0]), key=len)
    if not len(more) or 2 * bdtr(len(fewer), len(fewer) + len(more), 0.5) > _LAG_LEVEL:
        return 0.0
    return float(np.sign(more[0]) * np.quantile(np.abs(more), 0.9, method="higher"))


def _lag_notes(record: Record, lag: float) -> tuple[str, ...]:
    first, second = record.names[:: 1 if lag > 0 else -1]
    note = (
        f"'{second}' tends to peak after '{first}', so both peaks count as one event. Set the "
        "window to 0 to pair only values of the same row."
    )
    return (note,) if lag else ()


def pooled_rate(own: Sequence[OwnEvents], high: Sequence[bool] | Bools) -> float:
    """Both columns' rates, less that of the events in which both pass their thresholds.

    That is the mean of what the two samples show, with half an event added to each outcome so
    that none is taken to be impossible.
    """
    rates = []
    for column, events in enumerate(own):
        other = events.rows.iloc[:, 1 - column].dropna() - own[1 - column].threshold
        count = np.sum(other > 0 if high[1 - column] else other < 0)
        rates.append(events.rate * (count + 0.5) / (len(other) + 1))
    most = min(events.rate * len(events.rows) / (len(events.rows) + 0.5) for events in own)
    return own[0].rate + own[1].rate - min(float(np.mean(rates)), most)


def _storms(
    record: Record, own: Sequence[OwnEvents], extents: Ints, reach: float
) -> tuple[pd.DataFrame, Ints]:
    """Both columns' events, as one where they overlap. `extents` are first, last and peak rows."""
    order = np.lexsort(extents.T[::-1])
    signed = np.vstack([events.rows.to_numpy() * record.signs for events in own])[order]
    first, last = record.times.days[extents[order, :2]].T
    starts = np.flatnonzero(first > np.r_[-np.inf, np.maximum.accumulate(last)[:-1]] + reach)
    peaks = np.minimum.reduceat(extents[order, 2], starts)
    return record.table(np.fmax.reduceat(signed, starts), peaks)
