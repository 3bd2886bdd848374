"""Which rows a preparation keeps, and which of their values count."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_app.tables.spread import category_labels
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.series.calendar import Calendar, repeated_times
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

CLOSED_DAY = "a column has no value on that day, as on a market holiday"


class Selection(NamedTuple):
    kept: Bools
    left_out: dict[str, int]
    undated: Bools
    """The rows of the chosen categories that were dropped for want of a date."""
    out_of_range: Bools
    passed_over: Bools
    """Complete rows of this series, within the chosen dates, that a filter left out."""


def date_column_of(table: Table, preparation: Preparation) -> str | None:
    return preparation.date_column or next(iter(table.date_columns), None)


def dates_of(table: Table, preparation: Preparation) -> pd.Series | None:
    name = date_column_of(table, preparation)
    return None if name is None else table.dates(name)


def without_codes(table: Table, columns: Sequence[str], preparation: Preparation) -> pd.DataFrame:
    """These columns, with the codes that stand for missing values taken out."""
    frame = table.frame[list(columns)].copy(deep=False)
    for name in columns:
        if frame[name].dtype.kind == "f" and (codes := preparation.codes_of(name)):
            # A fill value like 9.96921e36 is shown, and so typed, without its last digits.
            near = [np.isclose(frame[name], c, 1e-6 if abs(c) > 1e10 else 1e-10, 0) for c in codes]
            frame[name] = frame[name].mask(np.any(near, axis=0))
    return frame


def in_categories(table: Table, preparation: Preparation) -> Bools:
    """Which rows pass the filter by category, for a preparation that has one."""
    table.check_column(name := str(preparation.category_column))
    return category_labels(table.frame[name]).isin(preparation.categories).to_numpy()


def select(
    table: Table,
    values: pd.DataFrame,
    leading: pd.DataFrame,
    dates: pd.Series | None,
    preparation: Preparation,
) -> Selection:
    """Apply the filters in turn to `values`. Returns bridge the holidays of `leading`."""
    kept, left_out = np.ones(len(table.frame), dtype=bool), dict[str, int]()

    def keep(condition: pd.Series | Bools, reason: str) -> Bools:
        dropped = kept & ~np.asarray(condition)
        left_out[reason] = int(dropped.sum())
        kept[dropped] = False
        return dropped

    undated, out_of_range, elsewhere = (np.zeros_like(kept) for _ in range(3))
    if (name := preparation.category_column) is not None and preparation.categories:
        is_chosen = in_categories(table, preparation)
        elsewhere = keep(is_chosen, f"'{name}' is not {quoted(preparation.categories)}")
    first, last = preparation.date_from, preparation.date_to
    if dates is None and (first or last):
        raise InputError("The table has no column of dates. Remove the date range.")
    if dates is not None:
        if elsewhere.any() and repeated_times(dates) > repeated_times(dates[kept]):
            elsewhere[:] = False  # the other categories are other series
        if first or last or (preparation.changes_values and preparation.row_order == "by_date"):
            undated = keep(dates.notna(), "the date is missing")
        if first:
            keep(is_late := dates >= pd.Timestamp(first), f"the date is before {first}")
            elsewhere &= is_late.to_numpy()
        if last:
            is_early = dates.dt.normalize() <= pd.Timestamp(last)
            keep(is_early, f"the date is after {last}")
            elsewhere &= is_early.to_numpy()
        if preparation.takes_differences:
            keep(
                ~_closed_days(table, leading, dates, kept),
                CLOSED_DAY,
            )
    for name, (low, high) in preparation.limits:
        table.check_numeric(name, or_labels=False)
        column = without_codes(table, [name], preparation)[name]
        is_within = column.between(
            -np.inf if low is None else low, np.inf if high is None else high
        )
        out_of_range |= keep(is_within, f"'{name}' is {_outside(low, high)}, or missing")
    if not kept.any():
        steps = ", ".join(preparation.describe())
        raise InputError(f"No row passes the filters ({steps}). Widen or remove them.")
    passed_over = (elsewhere | out_of_range) & values.notna().all(axis="columns").to_numpy()
    return Selection(kept, left_out, undated, out_of_range, passed_over)


def _outside(low: float | None, high: float | None) -> str:
    ends = (("below", low), ("above", high))
    return " or ".join(f"{side} {end:.12g}" for side, end in ends if end is not None)


def _closed_days(table: Table, values: pd.DataFrame, dates: pd.Series, kept: Bools) -> Bools:
    """Empty weekends and holidays, in a daily record that has no values on some day of the week.

    In any other record, an empty cell is a measurement that failed. A pair keeps the days that
    both columns share; among many columns that could leave few.
    """
    holes = values.isna().to_numpy()
    empty = (holes.any(axis=1) if holes.shape[1] == 2 else holes.all(axis=1)) & kept
    calendar = Calendar.of(dates[kept & ~empty]) if empty.any() else None
    if calendar is None:
        return np.zeros_like(kept)
    is_blank = empty if table.unreadable is None else ~table.unreadable
    return empty & calendar.is_closed(dates, is_blank)  # a weekend may be marked by a word
