"""Applying a preparation, and accounting for every row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from kdecop_app.preparation.advice import Advice, Fix, advise, offer_time_order
from kdecop_app.preparation.cautions import Doubt, reading_doubts
from kdecop_app.preparation.events import choose_events
from kdecop_app.preparation.order import (
    OLDEST_FIRST,
    follow_a_gap,
    in_time_order,
    order_doubts,
    repeated_dates,
)
from kdecop_app.preparation.selection import select, without_codes
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample.labels import with_levels
from kdecop_engine.sample.order import ROWS_EXAMINED, builds_on_its_past
from kdecop_engine.series.calendar import Rate
from kdecop_engine.series.filters import ar_residuals, garch_residuals, transformed
from kdecop_engine.series.memory import columns_with_memory
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

_AS_IT_IS = Preparation()
_ALIKE_EVENTS = (
    "Neighbouring events are alike, as under a trend or in a season. Intervals allow for that, but "
    "a return period is a mean over the whole record."
)


@shown
@dataclass(frozen=True, eq=False)
class Prepared:
    """The result of `prepare`: the chosen columns, ready to be analysed.

    Attributes
    ----------
    frame : DataFrame
        The rows that pass the filters, in time order, under their positions in the table.
        Incomplete rows are still here, with NaN: a fit drops and counts them. Ordered labels stay
        an ordered Categorical.
    dates : Series or None
        The date of each row of `frame`.
    rows_used : int
        The number of complete rows.
    left_out : dict of str to int
        Why the other rows of the table are not used: a phrase, and the number of rows.
    is_time_series : bool
        What to pass as `time_series` to tests and intervals.
    warnings : tuple of str
        All that belongs beside a result. Read them.
    doubts : tuple of Doubt
        On how the file was read, with remedies.
    series_warning, fix : str, Fix or None
        A warning on serial dependence, and the preparation that answers it.
    event_rate : Rate or None
        If the rows are events from a series, how many come in a year.
    passed_over : Series or None
        The dates of complete rows that a filter left out, which are no outage.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.preparation import prepare
    >>> prepared = prepare(load_example("penguins"), ["bill_length_mm", "body_mass_g"])
    >>> prepared.rows_used, prepared.left_out
    (342, {'a value is missing or infinite': 2})
    """

    frame: pd.DataFrame
    dates: pd.Series | None
    rows_used: int
    left_out: dict[str, int]
    is_time_series: bool
    doubts: tuple[Doubt, ...]
    series_warning: str | None
    fix: Fix | None
    event_rate: Rate | None = None
    passed_over: pd.Series | None = None

    @property
    def all_doubts(self) -> tuple[Doubt, ...]:
        """Those on reading come first, since settling them may settle the rest."""
        remedies = (self.fix,) if self.fix else ()
        return (
            *self.doubts,
            *([Doubt(self.series_warning, remedies)] if self.series_warning else ()),
        )

    @property
    def reading_warnings(self) -> tuple[str, ...]:
        return tuple(doubt.text for doubt in self.doubts if doubt.is_warning)

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that belongs beside a result, a sentence or three each."""
        return (*filter(None, [self.series_warning]), *self.reading_warnings)

    def _view(self) -> View:
        return View(
            "columns that are ready to be analysed",
            attributes(self, "frame rows_used is_time_series"),
            lambda: attributes(self, "left_out") if self.left_out else {},
            self.warnings,
        )


def prepare(table: Table, columns: Sequence[str], preparation: Preparation = _AS_IT_IS) -> Prepared:
    """Take out codes, filter the rows, put them in time order and transform them.

    Parameters
    ----------
    table : Table
        As from `read_path` or `load_example`.
    columns : sequence of str
        The columns to analyse: numbers, or ordered labels.
    preparation : Preparation
        What to do. The default changes no value.

    Returns
    -------
    Prepared
        With the `frame`, its `dates`, the rows `left_out` by reason, and `warnings`.

    Examples
    --------
    >>> from kdecop_app.examples import load_example
    >>> from kdecop_app.preparation import Preparation, prepare
    >>> gentoo = Preparation(category_column="species", categories=("Gentoo",))
    >>> prepare(load_example("penguins"), ["bill_length_mm", "body_mass_g"], gentoo)
    Prepared(frame=<124 × 2 table>, rows_used=123, is_time_series=False)
    """
    if len(set(columns)) < len(columns):
        raise InputError(f"A column is chosen twice ({quoted(columns)}). Choose different columns.")
    for name in columns:
        table.check_numeric(name)
    for name in filter(None, dict(preparation.missing)):
        table.check_numeric(name, or_labels=False)
    ordered = [name for name in columns if name in table.ordered_columns]
    if ordered and (preparation.changes_values or preparation.events != "none"):
        raise InputError(
            f"Changes, returns, filters and events need measured values, not the ordered labels of "
            f"{quoted(ordered)}. Use the values as they are and every row, or choose other columns."
        )
    if preparation.events != "none":
        return _as_events(table, columns, preparation)
    date_column = preparation.date_column or next(iter(table.date_columns), None)
    dates = None if date_column is None else table.dates(date_column)
    values = without_codes(table, columns, preparation)
    selection = select(table, values, dates, preparation)
    left_out = selection.left_out
    passed_over = None if dates is None else dates[selection.passed_over]
    rows = in_time_order(np.flatnonzero(selection.kept), dates, preparation.row_order)
    after_gap = np.zeros(len(rows), dtype=bool)
    if preparation.transform != "none":
        after_gap = follow_a_gap(
            rows, dates if preparation.row_order == "by_date" else None, selection
        )
    doubts = order_doubts(table, columns, rows, date_column, preparation)
    dates = None if dates is None else dates.iloc[rows]
    repeats = repeated_dates(dates, preparation)
    if repeats and preparation.changes_values:
        raise InputError(f"Changes, returns and filters need one row for each date. {repeats}")

    raw = with_levels(values.iloc[rows])
    frame = pd.DataFrame(
        {n: _values(n, raw[n].to_numpy(), preparation, after_gap) for n in raw}, raw.index
    )
    had_values, has_values = (np.isfinite(f.to_numpy()).all(axis=1) for f in (raw, frame))
    left_out["a value is missing or infinite"] = int(np.sum(~had_values))
    left_out["there is no earlier value to compare with"] = int(np.sum(had_values & ~has_values))
    if preparation.transform != "none":
        frame, dates = frame.iloc[1:], None if dates is None else dates.iloc[1:]

    uses_dates = preparation.changes_values or preparation.date_from or preparation.date_to
    concerned = [*columns, *(name for name, _ in preparation.limits)]
    concerned += [date_column] if uses_dates and date_column else []
    reading = tuple(reading_doubts(table, concerned, preparation))
    is_time_series = _is_time_series(table, frame, dates, preparation)
    advice = None
    if is_time_series:
        can_change = not ordered or len(columns) - len(ordered) > 1  # Pairs then drops the labels
        advice = advise(
            frame.drop(columns=ordered) if can_change else frame, dates, preparation, can_change
        )
    if advice and repeats:
        advice = Advice(f"Neighbouring rows are alike, so they are not independent. {repeats}")
    if advice and dates is None and preparation.row_order == "by_date" and not doubts:
        advice = advice._replace(warning=f"{advice.warning} {OLDEST_FIRST}")
    may_be_series = not is_time_series and preparation.time_series is None
    if may_be_series and (alike := columns_with_memory(frame, _others(table, frame))):
        advice = offer_time_order(alike, preparation)
    for name in ordered:
        frame[name] = values[name].iloc[rows]
    return Prepared(
        frame,
        dates,
        int(has_values.sum()),
        {reason: count for reason, count in left_out.items() if count},
        is_time_series,
        (*map(Doubt, doubts), *reading),
        advice.warning if advice else None,
        advice.fix if advice else None,
        passed_over=passed_over,
    )


def _as_events(table: Table, columns: Sequence[str], preparation: Preparation) -> Prepared:
    needed = list(dict.fromkeys((*columns, str(preparation.event_column))))
    series = prepare(table, needed, replace(preparation, events="none"))
    frame, rate, notes = choose_events(
        series.frame, series.dates, series.passed_over, columns, preparation
    )
    used = int(np.isfinite(frame.to_numpy()).all(axis=1).sum())
    is_alike = preparation.time_series is not False and bool(columns_with_memory(frame))
    doubts = (*series.doubts, *(Doubt(note, is_warning=False) for note in notes))
    return Prepared(
        frame,
        None if series.dates is None else series.dates.loc[frame.index],
        used,
        series.left_out | {"they are not the extreme of an event": series.rows_used - used},
        preparation.time_series is not False,
        tuple(_keeping_events(doubt, preparation) for doubt in doubts),
        series_warning=_ALIKE_EVENTS if is_alike else None,
        fix=None,
        event_rate=rate,
    )


def _keeping_events(doubt: Doubt, preparation: Preparation) -> Doubt:
    remedies = (
        way._replace(preparation=replace(way.preparation, events=preparation.events))
        if isinstance(way, Fix)
        else way
        for way in doubt.remedies
    )
    return doubt._replace(remedies=tuple(remedies))


def _values(name: str, values: Floats, preparation: Preparation, after_gap: Bools) -> Floats:
    if preparation.changes_values:
        values = np.where(np.isfinite(values), values, np.nan)
    if preparation.transform != "none":
        values = transformed(name, values, preparation.transform, after_gap)
    if preparation.ar_filter:
        values = ar_residuals(name, values)
    return garch_residuals(name, values) if preparation.garch_filter else values


def _is_time_series(
    table: Table, frame: pd.DataFrame, dates: pd.Series | None, preparation: Preparation
) -> bool:
    if preparation.time_series is not None:
        return preparation.time_series
    if preparation.changes_values or preparation.row_order != "by_date":
        return True
    return dates is not None or builds_on_its_past(frame, _others(table, frame))


def _others(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The table's other columns, in the rows that are examined for serial dependence."""
    return table.frame.drop(columns=list(frame)).iloc[frame.index[-ROWS_EXAMINED:]]
