"""From a series to its events: the extreme of each year or season, or each peak."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import Preparation
from kdecop_engine import InputError
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.series.calendar import Rate
from kdecop_engine.series.events import Events, block_maxima, peaks_over_threshold
from kdecop_engine.series.events.result import PARTNERS
from kdecop_engine.series.filters import transformed

_REMEDIES = {
    "maxima": "That leaves {} whole years, and {} are needed. On the Data page, take each peak "
    "over a threshold instead, or use every row.",
    "peaks": "That leaves {} events, and {} are needed. On the Data page, take peaks over a lower "
    "threshold, or use every row.",
}


class Chosen(NamedTuple):
    """See `Prepared`."""

    frame: pd.DataFrame
    """A row for each event, under the table's row number of its leading column's extreme."""
    extremes: dict[str, str]
    rate: Rate | None
    notes: tuple[str, ...]
    events: Events | None


def choose_events(
    frame: pd.DataFrame,
    dates: pd.Series | None,
    passed_over: pd.Series | None,
    columns: Sequence[str],
    preparation: Preparation,
) -> Chosen:
    """Each of `columns` is paired with the leading one, which is the first unless one is named."""

    def take(pair: Sequence[str], leader: int | None, steps: Preparation = preparation) -> Events:
        return _events(frame[list(pair)], dates, passed_over, steps, leader)

    lead = preparation.event_column or columns[0]
    others = [name for name in columns if name != lead] or [lead]
    found = {name: take((lead, name), 0) for name in others}
    if len({events.first_month for events in found.values()}) > 1:  # one year must serve them all
        january = replace(preparation, event_months=(1, 12))
        found |= {n: take((lead, n), 0, january) for n in others if found[n].first_month != 1}
    partners = {n: e.rows.iloc[:, 1].set_axis(frame.index[e.positions]) for n, e in found.items()}
    table, first = pd.DataFrame(partners), found[others[0]]
    if len(table) < MIN_ROWS:
        raise InputError(_REMEDIES[preparation.events].format(len(table), MIN_ROWS))
    table[lead] = frame[lead]
    basis = "Each row is the extreme of one year."
    if preparation.events == "peaks":
        basis = f"There are {len(first.rows):,} peaks in {first.years:.3g} years of record."
    events = None
    if len(columns) == 2 and lead in columns:
        events = take(columns, columns.index(lead) if preparation.event_column else None)
    return Chosen(
        table.loc[frame.index[frame.index.isin(table.index)], list(columns)],
        {name: e.extremes[1] for name, e in found.items()} | {lead: first.extremes[0]},
        Rate(first.per_year, basis) if first.per_year else None,
        first.notes,
        events,
    )


def with_tables(events: Events, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Events:
    """The same events, with a change to their rows and to each column's own."""
    x, y = (replace(own, rows=change(own.rows)) for own in events.own)
    return replace(events, rows=change(events.rows), own=(x, y))


def own_record(events: Events, column: int) -> tuple[pd.Series, pd.Series]:
    """A column's own maxima, and their dates."""
    rows = events.own[column].rows
    return rows.iloc[:, column], rows.index.to_series()


def without_trend(events: Events, name: str) -> Events:
    """A column's maxima lose the trend of its whole record, also where the other has gaps."""

    def detrended(rows: pd.DataFrame) -> pd.DataFrame:
        values = transformed(
            name, rows[name].to_numpy(), "detrended", False, rows.index.to_series()
        )
        return rows.assign(**{name: values})

    events, column = with_tables(events, detrended), events.rows.columns.get_loc(name)
    if events.extremes[column] not in PARTNERS:
        events.rows[name] = events.own[column].rows.dropna()[name].to_numpy()
    return events


def _events(
    pair: pd.DataFrame,
    dates: pd.Series | None,
    passed_over: pd.Series | None,
    preparation: Preparation,
    lead: int | None,
) -> Events:
    high = [name not in preparation.event_lows for name in pair]
    given: dict[str, Any] = {"window": preparation.event_window, "high": high}
    given["passed_over"] = passed_over
    if preparation.events == "peaks":
        levels, gap = list(map(preparation.threshold_of, pair)), preparation.event_gap
        return peaks_over_threshold(
            pair, dates, lead=lead, threshold=levels, separation=gap, **given
        )
    if dates is None:
        raise InputError(
            "Without dates, the rows do not say where a year ends. On the Data page, take each "
            "peak over a threshold instead, or use every row."
        )
    if preparation.event_months:
        season = preparation.season
        given |= {"months": season} if len(season) < 12 else {"first_month": season[0]}
    return block_maxima(pair, dates, lead=lead or 0, **given)
