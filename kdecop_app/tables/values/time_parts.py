"""Time that is given in several columns, such as year, month and day, or a date and an hour."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from kdecop_app.tables.values.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    dates_of,
    in_hours,
    with_century,
)
from kdecop_app.tables.values.words import meanings, names_part
from kdecop_engine.numerics.arrays import Floats

TIME_NAME = re.compile(
    r"(.*[ _]|<)?(time|zeit|uhrzeit|heure|hora|ora|tijd|tid|klokkeslett|czas|čas|hhmm|hrmn)\b.*",
    re.I,
)
_UNNAMED = re.compile(r"Column [0-9]+|[VX][0-9]+")
_RANGES = {
    "month": (1, 12),
    "quarter": (1, 4),
    "day of the year": (1, 366),
    "day": (1, 31),
    "hour": (0, 24),
    "minute": (0, 59),
}
_FINER = {
    "year": ("month", "day of the year", "quarter"),
    "month": ("day",),
    "day of the year": ("hour",),
    "day": ("hour",),
    "hour": ("minute",),
}


def holds_years(values: Floats) -> bool:
    """Whether all values are whole numbers that could be years."""
    return _within(values[:20], FIRST_YEAR, LAST_YEAR, 0) and _within(values, FIRST_YEAR, LAST_YEAR)


def assemble_time(
    frame: pd.DataFrame, clocks: Collection[str]
) -> tuple[np.ndarray, list[str]] | None:
    """The dates and the columns that give them, if that takes more than one.

    `clocks` are the columns whose cells looked like 10:30, and now hold hours.
    """
    for first, unit, dates in _starts(frame):
        used = [first]
        while finer := _refined(frame, clocks, used, unit, dates):
            name, unit, dates = finer
            used.append(name)
        if len(used) > 1:
            return dates, used
    return None


def _starts(frame: pd.DataFrame) -> Iterator[tuple[str, str, np.ndarray]]:
    """The first column of dates, if it has no times; failing that, each column of years."""
    for name in frame.select_dtypes("datetime"):
        days = frame[name].to_numpy()
        if (days == days[0]).all() and any(names_part(other, "year") for other in frame):
            continue  # when the file was made
        if not (days[:5000] > days[:5000].astype("datetime64[D]")).any():
            yield name, "day", days
        return
    for name in frame.columns[:20]:
        if frame[name].dtype.kind != "f":
            continue
        years, is_named = frame[name].to_numpy(), names_part(name, "year")
        if is_named and _within(years, 0, 99):
            years = with_century(years)
        if holds_years(years) and (is_named or _is_unnamed(name) or names_part(name, "year", True)):
            if np.isnan(years).mean() > 0.5:  # written only where it changes
                years = pd.Series(years).ffill().to_numpy()
            yield name, "year", dates_of(years)


def _refined(
    frame: pd.DataFrame, clocks: Collection[str], used: list[str], unit: str, dates: np.ndarray
) -> tuple[str, str, np.ndarray] | None:
    """A column that gives the next finer part: by its name, or by its place and its values."""
    names = list(frame.columns)
    neighbours = names[names.index(used[-1]) + 1 :][:1]
    for part in _FINER.get(unit, ()):
        for name in (name for name in names[:30] if name not in used):
            is_named = names_part(name, part) or _is_foreign_part(frame, name, part, used[0], dates)
            is_named &= name.lower() != "min" or "max" not in map(str.lower, names)
            is_clock = part == "hour" and (name in clocks or bool(TIME_NAME.fullmatch(name)))
            is_next = name in neighbours and (_is_unnamed(name) or frame[name].dtype.kind == "O")
            if not (is_named or is_clock or is_next):
                continue
            values = _clock(frame[name], name in clocks) if is_clock else None
            is_whole_time = values is not None
            if values is None and (values := _numbers(frame[name], part, is_named)) is None:
                continue
            is_sure = TIME_NAME.fullmatch(name) if is_whole_time else is_named
            if _counts_on(dates, values) or (is_sure and _repeats(dates, part)):
                return name, "minute" if is_whole_time else part, _added(dates, part, values)
    return None


def _is_foreign_part(
    frame: pd.DataFrame, name: str, part: str, first: str, dates: np.ndarray
) -> bool:
    """The values are looked at first, since the names in other languages are slow to load."""
    column = frame[name]
    if column.dtype.kind == "f" and not _within(column.to_numpy()[:20], *_RANGES[part], 0):
        return False
    if _is_unnamed(name) or (values := _numbers(column, part, True)) is None:
        return False
    is_english = frame[first].dtype.kind == "M" or bool(re.search("(?i)year|yr|yy", first))
    return (not is_english or _counts_on(dates, values)) and names_part(name, part, True)


def _is_unnamed(name: str) -> bool:
    return bool(_UNNAMED.fullmatch(name))


def _within(values: Floats, low: int, high: int, least: int = 1) -> bool:
    known = values[~np.isnan(values)]
    return len(known) >= least and bool(
        ((known >= low) & (known <= high) & (known == known.round())).all()
    )


def _clock(column: pd.Series, is_in_hours: bool) -> Floats | None:
    """A time of day in hours, also from numbers like 1430."""
    if column.dtype.kind != "f":
        return None
    values = column.to_numpy()
    if is_in_hours:
        return None if (values > 24).any() else values
    if _within(values, 0, 240_000) and (values > 2400).any() and not (values % 100).any():
        values = values / 100  # the seconds
    is_hhmm = _within(values, 0, 2400) and (values > 100).any() and not (values % 100 > 59).any()
    return values // 100 + values % 100 / 60 if is_hhmm else None


def _numbers(column: pd.Series, part: str, is_named: bool) -> Floats | None:
    """A part as numbers, also from cells like 'Januar', 'M01' or 'Q3'."""
    if column.dtype.kind == "f":
        values = column.to_numpy()
        if is_named and part in ("hour", "day of the year"):  # perhaps with a fraction
            return values if _within(np.floor(values), *_RANGES[part]) else None
        is_possible = is_named or part in ("month", "day", "hour", "minute")
        return values if is_possible and _within(values, *_RANGES[part]) else None
    if part not in ("month", "quarter") or column.dtype.kind != "O":
        return None
    codes, labels = pd.factorize(column)
    if not 2 <= len(labels) <= 30:
        return None
    form = r"M?(0?[1-9]|1[0-2])" if part == "month" else r"(?:Q0?|T|(?=.*Q))([1-4])(?:\D*Q.*)?"
    numbers = {label: int(found[1]) for label in labels if (found := re.fullmatch(form, label))}
    if part == "month" and not numbers:
        known = meanings([label.rstrip(".") for label in labels])
        numbers = {label: n for label in labels if (n := known.get(label.rstrip("."), 0)) > 0}
    values = np.array([*(numbers.get(label, np.nan) for label in labels), np.nan])[codes]
    return values if np.isfinite(values).mean() > 0.7 else None


def _repeats(dates: np.ndarray, part: str) -> bool:
    """An hour beside dates that never repeat, such as the hour of a peak, is a measurement."""
    return part != "hour" or pd.Series(dates[:5000]).duplicated().mean() > 0.25


def _counts_on(dates: np.ndarray, values: Floats) -> bool:
    """Whether the values run one way within each date, as the next part of a time does."""
    same = dates[1:] == dates[:-1]
    steps = np.diff(values)[same]
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    if same.sum() < len(dates) / 4:
        return False
    return bool(max(rises, falls) > 0 and min(rises, falls) <= 0.1 * max(rises, falls))


def _added(dates: np.ndarray, part: str, values: Floats) -> np.ndarray:
    if part in ("hour", "minute", "day of the year"):
        hours = {"hour": values, "minute": values / 60, "day of the year": 24 * (values - 1)}
        minutes = np.round(hours[part] * 60)  # 0.17 hours are ten minutes
        is_rounded = len(pd.unique(minutes)) == len(pd.unique(values))
        return dates + in_hours(minutes / 60 if is_rounded else hours[part])
    index = pd.DatetimeIndex(dates)
    year, month = index.year.to_numpy(float), index.month.to_numpy(float)
    if part == "day":
        return dates_of(year, month, values)
    return dates_of(year, values if part == "month" else 3 * values - 2)
