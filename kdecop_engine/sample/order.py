"""Whether rows are a time series, and their order in time. Pages and library both ask here."""

import math
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.text.errors import InputError

FEWEST_SERIAL_ROWS = 20
"""Fewer rows are not examined for serial dependence."""
ROWS_EXAMINED = 20_000

_DATED = ("datetime", "date")
_CLOCK_NAME = re.compile(r"t|.*(time|date|day|year|stamp|epoch|second).*", re.I)
_HOUR = np.timedelta64(1, "h")
_ALIKE = 0.6
_LEAST_TURNING = 0.08
"""A column with a smaller share of rises, or of falls, is sorted within groups or labels them."""


def times_of(index: pd.Index | None) -> np.ndarray | None:
    """The times that an index holds, or its first level that has any."""
    for values in () if index is None else map(index.get_level_values, range(index.nlevels)):
        if isinstance(values, pd.PeriodIndex):
            return values.to_timestamp().to_numpy()
        if isinstance(values, pd.TimedeltaIndex):
            return values.to_numpy()
        if isinstance(values, pd.CategoricalIndex):
            values = values.astype(values.categories.dtype)
        if values.dtype.kind == "M" or values.inferred_type in _DATED or _are_iso_dates(values):
            with suppress(ValueError):
                times = pd.to_datetime(values, utc=True, format="ISO8601")
                return pd.DatetimeIndex(times).tz_convert(None).to_numpy()
    return None


def _are_iso_dates(index: pd.Index) -> bool:
    """As `pandas.read_csv` leaves them."""
    return index.inferred_type == "string" and bool(re.match(r"\d{4}-\d\d", str(index[0])))


def time_order(times: np.ndarray) -> Ints:
    """The rows from the earliest to the latest, and then any that have no time."""
    rows = np.arange(len(times))
    if times[0] > times[-1]:
        rows = rows[::-1]  # so that rows of one date are reversed with the rest
    steps = np.diff(times[rows])
    back = steps[~(steps >= 0 * _HOUR)]
    if len(back) <= len(steps) / 50 and (back > -_HOUR).all():
        return rows  # in order, but for clocks that were put back
    return rows[np.argsort(times[rows], kind="stable")]


def check_time_series(time_series: object) -> bool | None:
    if not (time_series is None or (np.isscalar(time_series) and time_series in (False, True))):
        raise InputError(f"time_series must be True, False or None, not {time_series!r}.")
    return None if time_series is None else bool(time_series)


def in_time_order(frame: pd.DataFrame, time_series: bool | None) -> tuple[pd.DataFrame, bool]:
    """For numeric columns: their rows by date if they have any, and whether they are a series."""
    times = times_of(frame.index) if len(frame) else None
    if (time_series := check_time_series(time_series)) is None:
        time_series = times is not None or builds_on_its_past(frame)
    return frame if times is None else frame.iloc[time_order(times)], time_series


def builds_on_its_past(frame: pd.DataFrame, others: pd.DataFrame | None = None) -> bool:
    """Whether rows without dates are a series: in some column, each value builds on the last.

    Neighbours are alike in a sorted or grouped table too, which is no series. `others` are further
    columns of the last rows, which may show that it is one of those.
    """
    frame = frame.iloc[-ROWS_EXAMINED:]
    columns = frame.to_numpy(float, na_value=np.nan).T
    others = frame.iloc[:, :0] if others is None else others
    is_serial = any(_builds(column, others) for column in columns)
    return is_serial and not (is_sorted(frame) or is_sorted(others))


def is_sorted(frame: pd.DataFrame) -> bool:
    """Whether some column is in order, with the uneven gaps of a measurement and not of a clock."""
    for name, column in frame.iloc[-ROWS_EXAMINED:].select_dtypes("number").items():
        if not _CLOCK_NAME.fullmatch(str(name)):
            steps = np.diff(
                (values := column.to_numpy(float, na_value=np.nan))[np.isfinite(values)] / 2
            )
            gaps = np.abs(steps[steps != 0])
            is_monotone = (steps > 0).any() != (steps < 0).any() and len(gaps) > len(steps) / 4
            if is_monotone and np.quantile(gaps, 0.2) < 0.45 * gaps.mean():
                return True
    return False


def _builds(column: Floats, others: pd.DataFrame) -> bool:
    """Two rank estimates of an autoregression's weight ρ must both be clearly above 1/2.

    Neighbours have the correlation ρ, as in Bartels' (1982) test. Neighbouring steps have
    (ρ − 1) / 2, which is noisier, but which a trend or a few shifts in level hardly move.
    """
    rows = np.flatnonzero(np.isfinite(column))
    if len(rows) < FEWEST_SERIAL_ROWS:
        return False
    values = column[rows] / 2  # so that no step overflows
    if _correlation(values[:-1], values[1:]) < _ALIKE:
        return False
    steps = np.diff(values)
    if min(np.mean(steps > 0), np.mean(steps < 0)) < _LEAST_TURNING:
        return False
    if 1 + 2 * _correlation(steps[:-1], steps[1:]) < 0.5 + 1 / math.sqrt(len(steps)):
        return False
    return not any(_scatters_in_runs(steps, labels) for _, labels in others.iloc[rows].items())


def _scatters_in_runs(steps: Floats, labels: pd.Series) -> bool:
    """Whether the labels come in runs, inside which ρ is within three standard errors of 0."""
    inside = np.diff(pd.factorize(labels)[0]) == 0
    if np.mean(pairs := inside[1:] & inside[:-1]) < 0.5:
        return False
    weight = 1 + 2 * _correlation(steps[:-1][pairs], steps[1:][pairs])
    return weight < 3 * math.sqrt(2 / pairs.sum())


def _correlation(first: Floats, second: Floats) -> float:
    """Spearman's; 0 if either is constant."""
    x, y = (
        pd.Series(values).rank().to_numpy() - (len(first) + 1) / 2 for values in (first, second)
    )
    return float(x @ y / max(math.sqrt((x @ x) * (y @ y)), 1))
