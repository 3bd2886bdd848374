"""Applying a preparation, and accounting for every row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kdecop_app.preparation.advice import Advice, Fix, advise, offer_time_order
from kdecop_app.preparation.order import OLDEST_FIRST, in_time_order, order_doubts, repeated_dates
from kdecop_app.preparation.serial import (
    explained_by_groups,
    has_memory,
    looks_like_levels,
    looks_sorted,
)
from kdecop_app.preparation.series import ar_residuals, garch_residuals, transformed
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_app.tables.notes import quoted
from kdecop_engine.errors import InputError
from kdecop_engine.numerics.arrays import Bools, Floats

_AS_IT_IS = Preparation()
_ROWS_FOR_MEMORY = 20_000
_CLOCK_NAME = re.compile(r"t|.*(time|date|day|year|stamp|epoch|second).*", re.I)


@dataclass(frozen=True, eq=False)
class Prepared:
    """The chosen columns, ready to be analysed."""

    frame: pd.DataFrame
    """The rows that pass the filters, in time order, under their row numbers in the table.
    Incomplete rows are still here, with NaN: a fit drops and counts them."""
    dates: pd.Series | None
    """The date of each row of `frame`."""
    rows_used: int
    """The number of complete rows."""
    left_out: dict[str, int]
    """Why the other rows of the table are not used: a phrase, and the number of rows."""
    is_time_series: bool
    reading_warnings: tuple[str, ...]
    series_warning: str | None
    fix: Fix | None
    """The answer to `series_warning`, if there is one."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that belongs beside a result, a sentence or three each."""
        return (*filter(None, [self.series_warning]), *self.reading_warnings)


def prepare(table: Table, columns: Sequence[str], preparation: Preparation = _AS_IT_IS) -> Prepared:
    """Filter the rows, put them in time order and transform the numeric `columns`."""
    if len(set(columns)) < len(columns):
        raise InputError(f"A column is chosen twice ({quoted(columns)}). Choose different columns.")
    for name in columns:
        table.check_numeric(name)
    date_column = preparation.date_column or next(iter(table.date_columns), None)
    dates = None if date_column is None else table.dates(date_column)
    kept, left_out = _filter(table, dates, preparation)
    rows = in_time_order(np.flatnonzero(kept), dates, preparation.row_order)
    doubts = order_doubts(table, columns, rows, date_column, preparation)
    dates = None if dates is None else dates.iloc[rows]
    repeats = repeated_dates(dates, preparation)
    if repeats and preparation.changes_values:
        raise InputError(f"Changes, returns and filters need one row for each date. {repeats}")

    raw = table.frame[list(columns)].iloc[rows]
    frame = pd.DataFrame({n: _values(n, raw[n].to_numpy(), preparation) for n in raw}, raw.index)
    had_values, has_values = (np.isfinite(f.to_numpy()).all(axis=1) for f in (raw, frame))
    left_out["a value is missing or infinite"] = int(np.sum(~had_values))
    left_out["there is no earlier value to compare with"] = int(np.sum(had_values & ~has_values))
    if preparation.transform != "none":
        frame, dates = frame.iloc[1:], None if dates is None else dates.iloc[1:]

    is_time_series = _is_time_series(table, frame, dates, preparation)
    advice = advise(frame, preparation) if is_time_series else None
    if advice and repeats:
        advice = Advice(f"Neighbouring rows are alike, so they are not independent. {repeats}")
    if advice and dates is None and preparation.row_order == "by_date" and not doubts:
        advice = advice._replace(warning=f"{advice.warning} {OLDEST_FIRST}")
    may_be_series = not is_time_series and preparation.time_series is None
    if may_be_series and (alike := _columns_with_memory(table, frame)):
        advice = offer_time_order(alike, preparation)
    uses_dates = preparation.changes_values or preparation.date_from or preparation.date_to
    concerned = (*columns, date_column) if uses_dates and date_column else tuple(columns)
    return Prepared(
        frame,
        dates,
        int(has_values.sum()),
        {reason: count for reason, count in left_out.items() if count},
        is_time_series,
        (*doubts, *table.warnings(concerned)),
        advice.warning if advice else None,
        advice.fix if advice else None,
    )


def category_labels(column: pd.Series) -> pd.Series:
    """A column as the texts that `Preparation.categories` lists."""
    codes, values = pd.factorize(column)
    labels = [repr(v).removesuffix(".0") if isinstance(v, float) else str(v) for v in values]
    return pd.Series(pd.Categorical.from_codes(codes, labels), column.index)


def _filter(
    table: Table, dates: pd.Series | None, preparation: Preparation
) -> tuple[Bools, dict[str, int]]:
    conditions = {}
    if (name := preparation.category_column) is not None and preparation.categories:
        table.check_column(name)
        reason = f"'{name}' is not {quoted(preparation.categories)}"
        conditions[reason] = category_labels(table.frame[name]).isin(preparation.categories)
    first, last = preparation.date_from, preparation.date_to
    if dates is None and (first or last):
        raise InputError("The table has no column of dates. Remove the date range.")
    if dates is not None:
        if first or last or (preparation.changes_values and preparation.row_order == "by_date"):
            conditions["the date is missing"] = dates.notna()
        if first:
            conditions[f"the date is before {first}"] = dates >= pd.Timestamp(first)
        if last:
            conditions[f"the date is after {last}"] = dates.dt.normalize() <= pd.Timestamp(last)
    kept, left_out = np.ones(len(table.frame), dtype=bool), {}
    for reason, condition in conditions.items():
        left_out[reason] = int(np.sum(kept & ~condition.to_numpy()))
        kept &= condition.to_numpy()
    if not kept.any():
        steps = ", ".join(preparation.describe())
        raise InputError(f"No row passes the filters ({steps}). Widen or remove them.")
    return kept, left_out


def _values(name: str, values: Floats, preparation: Preparation) -> Floats:
    if preparation.changes_values:
        values = np.where(np.isfinite(values), values, np.nan)
    if preparation.transform != "none":
        values = transformed(name, values, preparation.transform)
    if preparation.ar_filter:
        values = ar_residuals(name, values)
    return garch_residuals(name, values) if preparation.garch_filter else values


def _is_time_series(
    table: Table, frame: pd.DataFrame, dates: pd.Series | None, preparation: Preparation
) -> bool:
    if preparation.time_series is not None:
        return preparation.time_series
    if dates is not None or preparation.changes_values or preparation.row_order != "by_date":
        return True
    categories = table.frame.select_dtypes(exclude=["number", "datetime"])
    wanders = any(
        looks_like_levels(values)
        and not any(explained_by_groups(values, categories[n][frame.index]) for n in categories)
        for values in frame.to_numpy().T
    )
    return wanders and not _is_sorted(table)


def _is_sorted(table: Table) -> bool:
    """Whether the rows are in the order of some measurement."""
    measurements = (name for name in table.numeric_columns if not _CLOCK_NAME.fullmatch(name))
    return any(looks_sorted(table.frame[name].to_numpy()) for name in measurements)


def _columns_with_memory(table: Table, frame: pd.DataFrame) -> list[str]:
    """Those whose neighbouring rows are alike, where no sorting or grouping explains it."""
    frame = frame.iloc[:_ROWS_FOR_MEMORY]
    alike = [name for name in frame if has_memory(frame[name].to_numpy())]
    if not alike or _is_sorted(table):
        return []
    others = table.frame.iloc[frame.index]
    labels = [others[name] for name in others if name not in frame]
    return [name for name in alike if has_memory(frame[name].to_numpy(), labels)]
