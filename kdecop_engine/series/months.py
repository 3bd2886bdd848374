"""The time of year of a sample's rows: their months and seasons, and who follows the seasons."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.sample.order import times_of
from kdecop_engine.sample.rows import aligned
from kdecop_engine.series.memory import season_share
from kdecop_engine.series.season import days_of
from kdecop_engine.text.errors import InputError

PARTS_OF_YEAR = {
    "month": ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
    "season": ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"),
}


def seasons_of(dates: Any, by: str = "season") -> pd.Series:
    """Label dates by their season or month, as groups for `compare_groups`.

    Parameters
    ----------
    dates : Series or DatetimeIndex
        One for each row.
    by : {"season", "month"}
        Seasons are named by their months, and so hold in both hemispheres.

    Returns
    -------
    Series
        Ordered labels, under the index of `dates`, or under the dates if they are an index.

    References
    ----------
    These are the meteorological seasons, as in Trenberth, K. E. (1983). What are the seasons?
    Bulletin of the American Meteorological Society 64, 1276–1282.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_engine import seasons_of
    >>> seasons_of(pd.to_datetime(["2020-12-24", "2021-03-01"])).tolist()
    ['Dec-Feb', 'Mar-May']
    """
    if by not in PARTS_OF_YEAR:
        raise InputError(f"by must be 'season' or 'month', not {by!r}.")
    months = _checked(dates).month.to_numpy(float, na_value=np.nan)
    codes = np.nan_to_num(months - 1 if by == "month" else months % 12 // 3, nan=-1).astype(int)
    labels = pd.Categorical.from_codes(codes, list(PARTS_OF_YEAR[by]), ordered=True)
    index = dates if isinstance(dates, pd.Index) else getattr(dates, "index", None)
    return pd.Series(labels, index if isinstance(index, pd.Index) else None, name=by)


def days_in(sample: Sample, dates: Any = None) -> Floats:
    """Each row's time as from `days_of`, by `dates` or else the index; NaN where it has none."""
    if dates is not None:
        return days_of(_checked(aligned(sample, dates, "dates").iloc[:, 0]))
    times = sample.index if isinstance(sample.index, pd.DatetimeIndex) else times_of(sample.index)
    if times is None or times.dtype.kind != "M":
        return np.full(sample.n, np.nan)
    return days_of(times)[sample.positions]


def seasonal_columns(sample: Sample, days: Floats) -> int:
    """How many of the two clearly follow the seasons."""
    return sum(season_share(column, days) > 0 for column in sample.values.T)


def _checked(dates: Any) -> pd.DatetimeIndex:
    index = pd.Index(dates)
    if isinstance(index, pd.DatetimeIndex):
        return index  # in local time
    if (times := times_of(index) if len(index) else None) is None or times.dtype.kind != "M":
        raise InputError("dates must hold dates. Convert them with pandas.to_datetime.")
    return pd.DatetimeIndex(times)
