"""The margins and the copula for a result of `block_maxima` or `peaks_over_threshold`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from kdecop_engine.risk.averaging import Model
from kdecop_engine.risk.margin import Bounds, Margin
from kdecop_engine.risk.margin_fitting import fit_margins
from kdecop_engine.risk.model import fitted_model
from kdecop_engine.risk.pooled import PooledCopula, PooledMargin
from kdecop_engine.risk.rows import Extremes, held_by, sides_of
from kdecop_engine.sample import MIN_ROWS, Sample, make_sample
from kdecop_engine.series.events import Events, kind_of_extremes
from kdecop_engine.series.events.peaks import pooled_rate
from kdecop_engine.series.events.result import PARTNERS, PEAKS
from kdecop_engine.text.errors import InputError, for_each

_OWN = ("auto", *PEAKS)
"""The kinds of margin that are for a column's own peaks. Others are fitted to all the events."""


def margins_for(
    sample: Sample,
    margins: str | Sequence[str],
    extremes: Extremes,
    events: Events | None,
    per_year: float | None,
    bounds: Sequence[Bounds | None] | None = None,
) -> list[Margin]:
    """Each from the column's own maxima or peaks, if there are any."""
    if events is None:
        return fit_margins(sample, margins, held_by(sample, extremes, per_year), bounds)
    holds, high, kinds = list(extremes), sides_of(extremes), for_each("margins", margins)
    pooled = [column for column in (0, 1) if events.lead is None and kinds[column] in _OWN]
    for column in pooled:
        holds[column] = "peaks" if high[column] else "troughs"
    values = [
        None if holds[column] in PARTNERS else own.rows.iloc[:, column].to_numpy()
        for column, own in enumerate(events.own)
    ]
    found = fit_margins(sample, margins, holds, bounds, values=values)
    for column in pooled:
        own, others = events.own[column], events.own[1 - column].rows.iloc[:, column].dropna()
        share, threshold = own.rate / events.rate, own.threshold or 0.0
        found[column] = PooledMargin.of(
            found[column], others.to_numpy(), share, threshold, high[column]
        )
    return found


def with_both_leading(events: Events) -> Events:
    """The same events with each column's own extremes, though one only went along."""
    high = sides_of(events.extremes)
    if events.own[0].threshold is None:
        x, y = (kind_of_extremes("maxima", True, side, None) for side in high)
        return replace(events, extremes=(x, y))
    first, second = (own.rows.dropna() for own in events.own)
    is_new = (second.iloc[:, 0] > events.own[0].threshold) != high[0]
    x, y = (kind_of_extremes("peaks", False, side, None) for side in high)
    rows, rate = pd.concat([first, second[is_new]]).sort_index(), pooled_rate(events.own, high)
    return replace(events, rows=rows, rate=rate, extremes=(x, y), lead=None)


def pooled_model(
    events: Events, pooled: Sample, family: str | None, settings: dict[str, Any]
) -> Model:
    """Each part has its leading column first, so that swapping the columns changes neither."""
    parts = []
    for column, own in enumerate(events.own):
        rows = own.rows.iloc[:, [column, 1 - column]].dropna()
        if len(rows) < MIN_ROWS:
            raise InputError(
                f"Only {len(rows)} separate events of '{pooled.names[column]}' have both values, "
                f"and {MIN_ROWS} are needed. Take peaks over a lower threshold, or use a longer "
                "record."
            )
        sample = make_sample(rows, pooled.ties, seed=pooled.seed, time_series=pooled.time_series)
        parts.append((sample, fitted_model(sample, family, settings)))
    first, second = (model.matched or model.copula for _, model in parts)
    a, b = (own.rate / events.rate for own in events.own)
    copula = PooledCopula((first, second), (a, b), sides_of(events.extremes))
    return Model(copula, None, (), tuple(parts))
