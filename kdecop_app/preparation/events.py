"""From a series to its events: the extreme of each year or season, or each peak."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import Preparation
from kdecop_engine import InputError
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.series.calendar import Rate
from kdecop_engine.series.events import Events, block_maxima, peaks_over_threshold


class Chosen(NamedTuple):
    frame: pd.DataFrame
    """A row for each event, under the table's row number of its leading column's extreme."""
    rate: Rate
    notes: tuple[str, ...]


def choose_events(
    frame: pd.DataFrame,
    dates: pd.Series | None,
    passed_over: pd.Series | None,
    columns: Sequence[str],
    preparation: Preparation,
) -> Chosen:
    """Each of `columns` is paired with the leading column, which `frame` has too."""
    if dates is None:
        raise InputError(
            "Taking events from a series needs its dates, and this table has none. Switch the "
            "events off on the Data page."
        )
    lead = str(preparation.event_column)
    others = [name for name in columns if name != lead] or [lead]
    found = [_events(frame[lead], frame[name], dates, passed_over, preparation) for name in others]
    values: dict[str, pd.Series] = {}
    for name, events in zip(others, found, strict=True):
        rows = events.rows.set_axis(frame.index[events.positions])
        values |= {lead: values.get(lead, rows.iloc[:, 0]), name: rows.iloc[:, 1]}
    table, first = pd.DataFrame(values), found[0]
    if len(table) < MIN_ROWS:
        raise InputError(
            f"That leaves {len(table)} events, and {MIN_ROWS} are needed. On the Data page, take "
            "peaks over a lower threshold, or use every row."
        )
    in_order = frame.index[frame.index.isin(table.index)]
    basis = "Each row is the extreme of one year."
    if preparation.events == "peaks":
        basis = f"There are {len(first.rows):,} peaks in {first.years:.3g} years of record."
    rate = Rate(float(f"{first.per_year:.4g}"), basis)
    return Chosen(table.loc[in_order, list(columns)], rate, first.notes)


def _events(
    lead: pd.Series,
    other: pd.Series,
    dates: pd.Series,
    passed_over: pd.Series | None,
    preparation: Preparation,
) -> Events:
    pair = pd.DataFrame({"lead": lead, "other": other})
    high = [column.name not in preparation.event_lows for column in (lead, other)]
    if preparation.events == "maxima":
        season = preparation.season
        take = partial(
            block_maxima,
            months=season if len(season) < 12 else None,
            first_month=None if season[0] == 1 else season[0],
        )
    else:
        level = preparation.event_threshold
        take = partial(
            peaks_over_threshold, lead=0, threshold=level, separation=preparation.event_gap
        )
    names = [lead.name, other.name if other.name != lead.name else "itself"]
    return take(
        pair.set_axis(names, axis="columns"),
        dates,
        window=preparation.event_window,
        high=high,
        passed_over=passed_over,
    )
