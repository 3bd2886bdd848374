"""How much time a series has on record, which outages do not add to."""

from dataclasses import dataclass
from datetime import timedelta
from numbers import Real

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.text.errors import InputError, check_number

DAY = pd.Timedelta(days=1).as_unit("s")
"""In nanoseconds, as pandas 2 would hold it, spans of over 292 years would silently overflow."""
DAYS_A_YEAR = 365.25

_SEPARATION = 3.0
_LONG_WEEKEND = 5.0
_IRREGULAR_GAPS = 15
_WEEKS_TO_TELL = 4
_LOCAL_GAPS = 51


@dataclass(frozen=True, eq=False)
class Calendar:
    """Times in days since the first. Each row stands for the time to the next, or for one step."""

    days: Floats
    passed: Floats
    """The time on record before each row, and at the end of the last."""
    step: float
    """The usual gap between rows."""

    @classmethod
    def of(cls, times: pd.DatetimeIndex) -> "Calendar":
        """From ascending times, at least two of which differ."""
        times = times.as_unit("us")
        days = ((times - times[0]) / DAY).to_numpy()
        gaps = np.diff(days)
        step = float(np.quantile(gaps[gaps > 0], 0.5, method="lower"))
        # An instrument may log less often for a while, and that is no outage.
        local = np.maximum(_running_median(gaps), step)
        longest = np.maximum(_longest_gap(days, gaps[gaps > 0], step), 1.5 * local)
        spans = np.append(np.where(gaps > longest, local, gaps), local[-1])
        return cls(days, np.r_[0, spans.cumsum()], step)

    @property
    def length(self) -> float:
        return round(float(self.passed[-1]), 6)

    def covered(self, start: float, end: float) -> float:
        """The days on record that the rows from `start` up to `end` stand for."""
        first, last = np.searchsorted(self.days, np.array([start, end]) - 1e-9)
        return float(self.passed[last] - self.passed[first])

    def separation(self, given: object) -> float:
        """The gap that parts two events, in days. Rows a year apart are always separate."""
        if given is not None:
            return as_days("separation", given)
        if self.step > DAYS_A_YEAR / 2:
            return 0.0
        return _SEPARATION if self.step <= _SEPARATION / 1.5 else 1.5 * self.step

    def cluster_starts(self, hits: Ints, separation: float) -> Ints:
        """The positions in `hits`, which are rows, at which a new event starts."""
        return np.flatnonzero(np.diff(self.days[hits], prepend=-np.inf) > separation + 1e-9)


def as_days(name: str, duration: object) -> float:
    """A duration such as "36h", or a number of days."""
    if isinstance(duration, Real):
        return check_number(name, duration, low=0)
    try:
        if isinstance(duration, str | timedelta | np.timedelta64) and not _is_number(duration):
            days = pd.Timedelta(duration) / DAY
            if days >= 0:
                return float(days)
    except ValueError:
        pass
    raise InputError(
        f"{name} must be a duration such as '36h', or a number of days, not {duration!r}."
    )


def _running_median(gaps: Floats) -> Floats:
    """SciPy's `median_filter` errs on short series, and in 1.15 it can end the process."""
    mirrored = pd.Series(np.pad(gaps, _LOCAL_GAPS // 2, mode="reflect"))
    return mirrored.rolling(_LOCAL_GAPS).median().to_numpy()[_LOCAL_GAPS - 1 :]


def _is_number(duration: object) -> bool:
    """pandas would read "3" as nanoseconds."""
    return isinstance(duration, str) and not any(map(str.isalpha, duration)) and ":" not in duration


def _longest_gap(days: Floats, gaps: Floats, step: float) -> float:
    """Any longer gap is an outage. Nights and weekends on which a market is shut are not."""
    if np.mean(np.abs(gaps / step - 1) < 0.12) < 0.6:
        return _IRREGULAR_GAPS * float(np.mean(np.minimum(gaps, _IRREGULAR_GAPS * step)))
    if step <= 1 and days[-1] >= 7 * _WEEKS_TO_TELL:
        weekdays = np.bincount(((days + 1e-9) % 7).astype(int), minlength=7)
        if weekdays.min() < 0.6 * weekdays.max():
            return _LONG_WEEKEND
    return 1.5 * step
