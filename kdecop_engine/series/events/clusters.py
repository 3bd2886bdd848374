"""How often an event holds in a series, and how often it comes anew."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.numerics.binomial import exact_interval, poisson_interval
from kdecop_engine.numerics.serial import inflation
from kdecop_engine.series.events.record import Duration, Times, stamps_of
from kdecop_engine.series.season import DAYS_A_YEAR
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_confidence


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
    stamps = stamps_of(times, index, len(flags))
    when = Times.of(stamps, np.ones(len(flags), dtype=bool), passed_over)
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
