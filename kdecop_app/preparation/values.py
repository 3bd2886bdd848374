"""The rows and values that a settled preparation gives, and an account of every other row."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_app.preparation.clusters import clusters_of
from kdecop_app.preparation.order import follow_a_gap, in_time_order, repeated_dates
from kdecop_app.preparation.selection import dates_of, select, without_codes
from kdecop_app.preparation.settings import DIFFERENCES, Preparation
from kdecop_app.preparation.transforms import settled
from kdecop_app.tables import Table
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.sample.labels import with_levels
from kdecop_engine.series.calendar import Calendar
from kdecop_engine.series.filters import ar_filtered, garch_filtered, transformed
from kdecop_engine.text.errors import InputError


class Values(NamedTuple):
    """See `Prepared`. Ordered labels are their levels here."""

    frame: pd.DataFrame
    raw: pd.DataFrame
    """The same rows before any transform or filter."""
    dates: pd.Series | None
    rows: Ints
    """Those that pass the filters, in time order, with a first one that has no return."""
    left_out: dict[str, int]
    passed_over: pd.Series | None


def prepared_values(
    table: Table, columns: Sequence[str], preparation: Preparation, on_days_of: Sequence[str] = ()
) -> Values:
    """Filter the rows, put them in time order and transform them."""
    values, dates = without_codes(table, columns, preparation), dates_of(table, preparation)
    leading = without_codes(table, on_days_of or preparation.with_holidays(columns), preparation)
    selection = select(table, values, leading, dates, preparation)
    passed_over = None if dates is None else dates[selection.passed_over]
    rows = in_time_order(np.flatnonzero(selection.kept), dates, preparation.row_order)
    after_gap = np.zeros(len(rows), dtype=bool)
    if preparation.takes_differences:
        clock = dates if preparation.row_order == "by_date" else None
        after_gap = follow_a_gap(rows, clock, selection)
    dates = None if dates is None else dates.iloc[rows]
    needs_order = preparation.takes_differences or preparation.has_filter
    if needs_order and (repeats := repeated_dates(dates, preparation)):
        raise InputError(f"Changes, returns and filters need one row for each date. {repeats}")

    raw = with_levels(values.iloc[rows])
    may_be_stacked = preparation.takes_differences and dates is None
    if may_be_stacked and (labels := clusters_of(table, raw, None, preparation)) is not None:
        after_gap |= np.diff(pd.factorize(labels)[0], prepend=0) != 0
    whole = [name for name in columns if preparation.transform_of(name) not in DIFFERENCES]
    first = int(preparation.takes_differences and len(whole) < 2)  # no pair can use the first row
    frame = pd.DataFrame(
        {n: column_values(n, raw[n].to_numpy(), preparation, after_gap, dates) for n in raw},
        raw.index,
    )
    steps = [ar_filtered] * preparation.ar_filter + [garch_filtered] * preparation.garch_filter
    for name, step in product(frame, steps):
        frame[name] = step(name, np.r_[[np.nan] * first, frame[name].to_numpy()[first:]]).residuals
    had_values, has_values = (np.isfinite(f.to_numpy()).all(axis=1) for f in (raw, frame))
    left_out = selection.left_out | {
        "a value is missing or infinite": int(np.sum(~had_values)),
        "there is no earlier value to compare with": int(np.sum(had_values & ~has_values)),
    }
    if first:
        frame, raw, dates = frame.iloc[1:], raw.iloc[1:], None if dates is None else dates.iloc[1:]
    left_out = {preparation.in_own_names(why): count for why, count in left_out.items() if count}
    return Values(frame, raw, dates, rows, left_out, passed_over)


def column_values(
    name: str, values: Floats, preparation: Preparation, after_gap: Bools, dates: pd.Series | None
) -> Floats:
    if preparation.changes_values:
        values = np.where(np.isfinite(values), values, np.nan)
    if (kind := preparation.transform_of(name)) != "none":
        values = transformed(name, values, kind, after_gap, dates)
    return values


def prepare_pairs(
    table: Table, columns: Sequence[str], preparation: Preparation
) -> dict[tuple[str, str], pd.DataFrame]:
    """The rows of each pair as `prepare` gives them for it alone, if that can make a difference.

    It can for daily returns, which run between the days that both columns share.

    Parameters
    ----------
    table : Table
        As from `read_path` or `load_example`.
    columns : sequence of str
        The columns whose pairs are wanted.
    preparation : Preparation
        What to do.

    Returns
    -------
    dict
        A DataFrame for each pair of names, or nothing. Pass it to `screen_pairs` as `own_rows`.

    Examples
    --------
    >>> import pandas as pd
    >>> from kdecop_app.preparation import Preparation, prepare_pairs
    >>> from kdecop_app.tables import table_from_frame
    >>> days = pd.bdate_range("2024-01-01", periods=30)
    >>> prices = pd.DataFrame({name: range(100, 130) for name in "ABC"}, days, dtype=float)
    >>> prices.loc["2024-01-10", "C"] = None
    >>> table = table_from_frame(prices, "prices")
    >>> pairs = prepare_pairs(table, ["A", "B", "C"], Preparation(transform="log_returns"))
    >>> len(pairs["A", "B"]), len(pairs["A", "C"])
    (29, 28)
    """
    preparation, dates = settled(table, columns, preparation), dates_of(table, preparation)
    if dates is None or not preparation.takes_differences or preparation.events != "none":
        return {}
    holes, calendar = without_codes(table, columns, preparation).isna(), Calendar.of(dates)
    if not (calendar and calendar.is_daily and (holes.any(axis=None) or dates.hasnans)):
        return {}
    # Columns with the same holidays and transform are prepared together.
    sorts = {n: (holes[n].to_numpy().tobytes(), preparation.transform_of(n)) for n in columns}
    frames: dict[frozenset[object], pd.DataFrame] = {}
    pairs = {}
    for x, y in combinations(columns, 2):
        if (key := frozenset((sorts[x], sorts[y]))) not in frames:
            alike = [name for name in columns if sorts[name] in key]
            own = settled(table, alike, preparation)
            frames[key] = prepared_values(table, alike, own, own.with_holidays((x, y))).frame
        pairs[x, y] = frames[key][[x, y]]
    return pairs
