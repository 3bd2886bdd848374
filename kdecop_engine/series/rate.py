"""How many rows make a year, judged from their dates.

An outage is time in which nothing was recorded, though something happened: it must not lower the
rate. A weekend or an off-season is time that the record leaves out on purpose: it must.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.series.calendar import DAY, DAYS_A_YEAR

_CALENDAR_STEPS = {
    "quarter": DAYS_A_YEAR / 4,
    "month": DAYS_A_YEAR / 12,
    "week": 7.0,
    "day": 1.0,
    "hour": 1 / 24,
}
_LONGEST_HOLIDAY = 10
_SHORTEST_OFF_SEASON = 20


class Rate(NamedTuple):
    """Rows a year, with a sentence on what that assumes."""

    value: float
    basis: str
    is_uneven: bool = False


def rate_of(dates: pd.Series, passed_over: pd.Series | None = None) -> Rate | None:
    """The number of rows in a year without outages.

    Parameters
    ----------
    dates : Series
        The dates of the rows in use.
    passed_over : Series, optional
        The dates of rows that were observed, but that a filter left out.

    Returns
    -------
    Rate or None
        None if the dates span less than a year.

    Examples
    --------
    >>> days = pd.Series(pd.date_range("1990", "2020"))
    >>> rate_of(days[~days.dt.year.between(2000, 2009)]).value
    365.0
    >>> rate_of(days[days.dt.month.between(5, 9) & (days.dt.day == 1)]).value
    5.0
    """
    dates = dates.dropna()
    observed = dates if passed_over is None else pd.concat([dates, passed_over.dropna()])
    stamps = pd.DatetimeIndex(observed.unique()).sort_values()
    if len(stamps) < 3 or (stamps[-1] - stamps[0]).days < DAYS_A_YEAR:
        return None
    days = ((stamps - pd.Timestamp("2000")) / DAY).to_numpy()
    rate = _yearly(stamps) or _regular(stamps, days) or _irregular(days)
    basis, share = rate.basis, len(dates) / len(stamps)
    if len(observed) > len(dates):
        basis += f" The filters keep {len(dates) / len(observed):.0%} of those rows."
    if (repeats := len(observed) / len(stamps)) > 1.02:
        basis += f" A date has {repeats:.3g} rows on average, and each counts as an event."
    value = rate.value * share
    value = round(value) if value >= 100 else max(float(f"{value:.3g}"), 0.001)
    return Rate(float(value), basis, rate.is_uneven)


def _yearly(stamps: pd.DatetimeIndex) -> Rate | None:
    """One row in each calendar or water year, as annual maxima have."""
    months = (12 * stamps.year + stamps.month).to_numpy()
    years = max((np.unique((months - start) // 12) for start in range(12)), key=len)
    if len(years) < 0.95 * len(stamps) or np.median(np.diff(years)) > 1:
        return None
    absent = int(years[-1] - years[0] + 1 - len(years))
    gaps = (
        f" The {absent:,} years without one count as unmeasured, not as calm." if absent > 1 else ""
    )
    return Rate(1, f"The dates give one row for each year.{gaps}")


def _regular(stamps: pd.DatetimeIndex, days: Floats) -> Rate | None:
    steps = np.diff(days)
    usual = float(np.quantile(steps, 0.45, method="lower"))
    unit = next((u for u, size in _CALENDAR_STEPS.items() if abs(usual / size - 1) < 0.1), None)
    step = _CALENDAR_STEPS[unit] if unit else usual
    is_usual = np.abs(steps / step - 1) < 0.15
    has_breaks = step < 6 and _has_weekly_breaks(stamps, step)
    is_gap = steps > (_LONGEST_HOLIDAY if step < 6 else 1.5 * step)
    if is_usual.mean() < (0.5 if has_breaks or unit in ("month", "quarter") else 0.75):
        return None
    per_day = np.sum(~is_gap) / steps[~is_gap].sum() if has_breaks else 1 / step
    season = _season(days, is_gap, step)
    every = f"a row every {unit or _spelled(step)}"
    basis = f"The dates give {every}" + (", apart from weekly breaks and holidays" * has_breaks)
    value = per_day * season
    if season < DAYS_A_YEAR:
        months = f"{season / 30.44:.2g}"
        basis += f", in a season of {months} month{'s' * (months != '1')}"
        basis += ". No event is counted outside it"
        value = round(value) if step > 6 else value
    absent = 1 - len(days) / (value * (np.ptp(days) + step + DAYS_A_YEAR - season) / DAYS_A_YEAR)
    if absent > 0.02:
        basis += f". Gaps take up {absent:.0%} of the record, and count as outages, not as calm"
    expected = is_gap | (has_breaks & (steps > step))
    if is_uneven := bool(np.mean(~is_usual & ~expected) > 0.1):
        basis += f". The steps are uneven: only {is_usual.mean():.0%} have that length"
    elif is_uneven := bool(step < 6 and _sparse_share(steps, is_gap) > 0.2):
        basis += ". The steps are uneven: part of the record has much longer ones"
    return Rate(value, f"{basis}.", is_uneven)


def _sparse_share(steps: Floats, is_gap: Bools) -> float:
    """The share of the time in which gap follows gap, as where daily rows were once monthly."""
    return float(steps[1:-1][is_gap[:-2] & is_gap[1:-1] & is_gap[2:]].sum() / steps.sum())


def _irregular(days: Floats) -> Rate:
    """Events, such as storms or claims. Only a very long silence is an outage."""
    steps = np.diff(days)
    typical = np.mean(steps[steps <= np.quantile(steps, 0.95)])
    is_outage = steps > max(1.5 * DAYS_A_YEAR, 12 * typical)
    years = steps[~is_outage].sum() / DAYS_A_YEAR
    basis = f"The dates are unevenly spaced, so the rate is their mean over {years:.3g} years"
    if is_outage.any():
        basis += f", without {steps[is_outage].sum() / DAYS_A_YEAR:.3g} years of outages"
    return Rate(np.sum(~is_outage) / years, f"{basis}. That holds if each row is one event.", True)


def _has_weekly_breaks(stamps: pd.DatetimeIndex, step: float) -> bool:
    """Whether some days of the week, or hours of the day, are always left out."""
    weekdays = np.bincount(stamps.day_of_week, minlength=7)
    hours = np.bincount(
        stamps.hour // max(1, round(24 * step)), minlength=int(1 / max(step, 1 / 24))
    )
    return any(counts.min() < counts.max() / 5 for counts in (weekdays, hours))


def _season(days: Floats, is_gap: Bools, step: float) -> float:
    """The days of the year that are recorded: all, unless some are left out year after year."""
    starts, ends = days[np.r_[True, is_gap]], days[np.r_[is_gap, True]] + step
    first = int(days[0])
    edges = np.zeros(int(ends[-1]) - first + 2)
    np.add.at(edges, (starts - first).astype(int), 1)
    np.add.at(edges, (ends - first).astype(int), -1)
    covered = first + np.flatnonzero(np.cumsum(edges) > 0)
    years = np.bincount((covered % DAYS_A_YEAR).astype(int).clip(max=364), minlength=365)
    most = np.quantile(years, 0.97)
    if most < 2 or np.sum(years <= most / 10) < _SHORTEST_OFF_SEASON:
        return DAYS_A_YEAR
    return float(np.sum(years >= most / 2))


def _spelled(days: float) -> str:
    units = (("years", DAYS_A_YEAR), ("days", 1), ("hours", 1 / 24), ("minutes", 1 / 1440))
    name, size = next(((n, s) for n, s in units if days >= s), ("seconds", 1 / 86_400))
    return f"{days / size:.3g} {name}"
