"""Whether a series' extremes come in runs, so that its rows are not separate events."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.sample import Sample
from kdecop_engine.series.calendar import DAYS_A_YEAR, Calendar, repeated_times

FREQUENT = 24
"""With so many rows a year, one storm can fill several."""

_LEVEL = 0.01
_TAIL = 0.03
"""The share of a column in which long runs are looked for."""
_SOME_RUNS, _LONG_RUNS = 0.9, 0.65
"""Extremal indices. Counting rows as events makes a return period too short by that factor."""


def are_frequent(times: ArrayLike, passed_over: ArrayLike | None = None) -> bool:
    """Whether the times are short, even steps. A list of claims or of storms has none."""
    calendar = Calendar.of(times, passed_over)
    if calendar is None or calendar.is_uneven or repeated_times(times):
        return False
    return calendar.step * FREQUENT <= DAYS_A_YEAR


def count_runs(hits: Bools) -> int:
    """The unbroken runs of True, which stand for events where there are no dates."""
    return int(np.sum(hits & ~np.r_[False, hits[:-1]]))


def extremal_index(hits: Bools) -> float:
    """The runs estimator, as a share of the runs that independent rows would make.

    It is 1 unless Wald and Wolfowitz's exact test finds too few runs for chance.
    """
    from scipy.stats import hypergeom  # slow to import

    n, count, runs = len(hits), int(hits.sum()), count_runs(hits)
    if runs == count or hypergeom.cdf(runs, n, n - count + 1, count) > _LEVEL:
        return 1.0
    return runs / (count * (n - count + 1) / n)


def come_in_runs(sample: Sample, hits: Bools, highs: Sequence[bool]) -> bool:
    """Judged by the event's own rows, and by both columns' tails since those may be few."""
    is_clustered = sample.time_series and extremal_index(hits) < _SOME_RUNS
    return is_clustered or have_long_runs(sample, highs)


def have_long_runs(sample: Sample, highs: Sequence[bool]) -> bool:
    """Whether even one column's extremes, high or low, last for several rows."""
    tails = (
        u > 1 - _TAIL if high else u < _TAIL for u, high in zip(sample.u.T, highs, strict=True)
    )
    return sample.time_series and min(map(extremal_index, tails)) < _LONG_RUNS
