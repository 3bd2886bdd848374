"""What the seasons do to the link between two dated columns."""

from typing import Any

import numpy as np

from kdecop_engine.compare.pooling import Pooling, pooling_of
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import part_of
from kdecop_engine.series.months import days_in, seasonal_columns
from kdecop_engine.series.season import DAYS_A_YEAR, dates_of

_CONFIDENCE = 0.99
_WEEKS = 52


def seasonal_pooling(sample: Sample, dates: Any = None) -> Pooling | None:
    """Tau over all rows, and at the same time of year; None unless a column follows the seasons.

    Even a month holds enough of a strong cycle to fake a link, so daily rows go by their week.
    """
    days = days_in(sample, dates)
    rows = np.flatnonzero(np.isfinite(days))
    if not sample.time_series or not seasonal_columns(sample, days):
        return None
    if (part := sample if len(rows) == sample.n else part_of(sample, rows)) is None:
        return None
    days = days[rows]
    months = dates_of(days).astype("M8[M]").astype(int)
    weeks = (days / DAYS_A_YEAR % 1 * _WEEKS).astype(int)
    has_weeks = len(np.unique(np.floor(days))) > 4 * len(np.unique(months))
    codes = weeks if has_weeks and len(rows) >= 10 * _WEEKS else months % 12
    return pooling_of(part, np.unique(codes, return_inverse=True)[1], _CONFIDENCE)
