"""What follows from the kind of rows: whether they are a series, and which ends are asked about."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.copulas.mixture import Corner
from kdecop_engine.dependence.corners import judge_corners
from kdecop_engine.dependence.kendall import remembered_interval
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Data, Sample, make_sample, sample_for_inference
from kdecop_engine.sample.order import times_of
from kdecop_engine.sample.ties import FEW_LEVELS
from kdecop_engine.series.calendar import Calendar
from kdecop_engine.series.events import EXTREMES, Events
from kdecop_engine.series.memory import columns_with_memory, serial_problem
from kdecop_engine.text.errors import InputError, check_choice, check_number, for_each

Extremes = tuple[str | None, str | None]
"""For each column, the one of `EXTREMES` that it holds; None for plain values."""

_TREND_LEVEL = 0.005


def settled_rows(
    data: Data | Sample | Events,
    margins: str | Sequence[str],
    block_maxima: bool | Sequence[bool],
    extremes: str | Sequence[str | None] | None,
    **sampling: Any,
) -> tuple[Sample, Extremes]:
    """The sample that a model is fitted to, and what its columns hold.

    `sampling` are the arguments of `make_sample`.
    """
    are_maxima = list(map(bool, for_each("block_maxima", block_maxima)))
    if any(are_maxima) + (extremes is not None) + isinstance(data, Events) > 1:
        raise InputError(
            "Say only once what the rows are: pass events, or block_maxima, or extremes."
        )
    if isinstance(data, Events):
        data, extremes = data.rows, data.extremes
    elif any(are_maxima):
        extremes = ["maxima" if is_maximum else None for is_maximum in are_maxima]
        if ("maxima", "auto") not in zip(extremes, for_each("margins", margins), strict=True):
            raise InputError(
                "block_maxima guides the choice of a margin, and you have named the margin. Leave "
                "out block_maxima, or use margins='auto'."
            )
    x, y = (
        None if kind is None else check_choice("kind of extremes", kind, EXTREMES)
        for kind in for_each("extremes", extremes)
    )
    sample = sample_for_inference(make_sample(data, **sampling))
    if sample.stated_series is None:
        are_events = bool(x or y) or _rate_from_dates(sample) == 1
        if sample.time_series and not counts_as_series(sample, are_events):
            sample = make_sample(sample, time_series=False)
    return sample, (x, y)


def counts_as_series(sample: Sample, are_events: bool) -> bool:
    """Whether a model's intervals allow for serial dependence.

    Years and separate events count as independent unless they show memory: on so short a record,
    allowing for what cannot be measured would double every interval.
    """
    if not (sample.time_series and are_events):
        return sample.time_series
    return sample.remember("shows memory", lambda: _shows_memory(sample))


def settled_rate(
    sample: Sample, extremes: Extremes, events: Events | None, per_year: float | None
) -> float | None:
    """Rows a year: as given, or else as the events or the dates have it."""
    if per_year is not None:
        if check_number("per_year", per_year) <= 0:
            raise InputError(f"per_year must be above 0, not {per_year!r}.")
        return float(per_year)
    if events is not None:
        return events.per_year
    return 1.0 if {"maxima", "minima"} & set(extremes) else _rate_from_dates(sample)


def held_by(sample: Sample, extremes: Extremes, per_year: float | None) -> Extremes:
    """For choosing margins: a yearly column that leans to the right is taken for maxima.

    Ratings are not, nor are values of both signs, such as growth: a GEV would hide their lows.
    """
    if any(extremes) or per_year != 1:
        return extremes
    x, y = ("maxima" if _may_be_maxima(np.sort(column)) else None for column in sample.values.T)
    return x, y


def _may_be_maxima(ascending: Floats) -> bool:
    lean = (ascending - ascending.mean()) @ np.linspace(-1, 1, len(ascending)) ** 2  # as L-skewness
    return lean > 0 and ascending[0] * ascending[-1] >= 0 and len(set(ascending)) > FEW_LEVELS


def sides_of(extremes: Extremes) -> Corner:
    """Whether each column's extremes are its high values, as they are unless taken otherwise."""
    x, y = (kind is None or EXTREMES[kind] for kind in extremes)
    return x, y


def corner_of(high: bool | Sequence[bool] | None, extremes: Extremes) -> Corner:
    """The ends that a caller asks about."""
    sides = for_each("high", sides_of(extremes) if high is None else high)
    if not all(isinstance(side, bool | np.bool_) for side in sides):
        raise InputError(f"high must be True or False, or a pair of them, not {high!r}.")
    return bool(sides[0]), bool(sides[1])


def likeliest_sides(sample: Sample, extremes: Extremes, first_high: bool) -> Corner:
    """The ends that events were taken at; or else the first's, and the one that goes with it.

    That is the end which it meets clearly more often than by chance; or else the same end, unless
    tau is clearly negative.
    """
    if any(extremes):
        return sides_of(extremes)
    clear = (CORNERS[c.corner] for c in judge_corners(sample).values() if c.is_clear)
    is_opposed = sample.tau < 0 and remembered_interval(sample)[1] < 0
    return next((c for c in clear if c[0] == first_high), (first_high, first_high != is_opposed))


def _shows_memory(sample: Sample) -> bool:
    """Mann and Kendall's test finds a slow rise, which hardly makes neighbours alike."""
    from scipy.stats import kendalltau  # slow to import

    frame = pd.DataFrame(sample.values, columns=["x", "y"])
    trends = (kendalltau(np.arange(sample.n), column).pvalue for column in sample.values.T)
    return bool(
        columns_with_memory(frame) or serial_problem(frame, None) or min(trends) < _TREND_LEVEL
    )


def _rate_from_dates(sample: Sample) -> float | None:
    """Rows a year by the dates in the index, if they span a year."""
    times = times_of(sample.index)
    if times is None or times.dtype.kind != "M":
        return None
    calendar = Calendar.of(times[sample.kept])
    return calendar.rate.value if calendar and calendar.rate else None
