"""Putting rows in time order, and saying when that order is in doubt."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kdecop_app.preparation.selection import Selection
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_engine.numerics.arrays import Bools, Ints
from kdecop_engine.sample.order import ROWS_EXAMINED, time_order
from kdecop_engine.series.calendar import Calendar, repeated_times
from kdecop_engine.text.wording import counted

OLDEST_FIRST = "There are no dates, so the first row is taken as the oldest."


def in_time_order(rows: Ints, dates: pd.Series | None, row_order: str) -> Ints:
    if row_order == "newest_first":
        return rows[::-1]
    if row_order == "oldest_first" or dates is None:
        return rows
    return rows[time_order(dates.to_numpy()[rows])]


def other_columns(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Those that `frame` lacks, in its rows that are examined for serial dependence."""
    return table.frame.drop(columns=list(frame)).iloc[frame.index[-ROWS_EXAMINED:]]


def follow_a_gap(rows: Ints, dates: pd.Series | None, selection: Selection) -> Bools:
    """Which of the ordered `rows` have lost the row before them, and so can have no return.

    It was unreadable or out of range, or the record has an outage or an off-season there.
    """
    undated, passed = np.cumsum(selection.undated), np.cumsum(selection.kept)
    gaps = (np.abs(np.diff(passed[rows])) == 1) & (np.diff(undated[rows]) != 0)
    if dates is None:
        return np.r_[False, gaps | (np.diff(np.cumsum(selection.out_of_range)[rows]) != 0)]
    times, dropped = dates.to_numpy()[rows], np.sort(dates.to_numpy()[selection.out_of_range])
    gaps |= np.searchsorted(dropped, times[1:]) > np.searchsorted(dropped, times[:-1], "right")
    calendar = Calendar.of(times)
    return np.r_[False, gaps] | (calendar.follow_a_stop(times) if calendar else False)


def repeated_dates(dates: pd.Series | None, preparation: Preparation) -> str | None:
    """What to say if the dates cannot be those of a single series."""
    if dates is None or preparation.row_order != "by_date":
        return None
    if not (count := repeated_times(dates)):
        return None
    return (
        f"In column '{dates.name}', {counted(count, 'row')} repeat an earlier date. The table "
        "may hold several series. On the Data page, spread it, keep one category, or take the time "
        "order from the file."
    )


def order_doubts(
    table: Table,
    columns: Sequence[str],
    rows: Ints,
    date_column: str | None,
    preparation: Preparation,
) -> list[str]:
    """Warnings that `rows` may be out of time order, if the values depend on that order."""
    if not preparation.changes_values or preparation.row_order != "by_date":
        return []
    if date_column is None:
        clocks = [
            name
            for name in table.frame
            if name not in columns and _may_run_backwards(table.frame[name].iloc[rows[:1000]])
        ]
        return [
            f"Column '{name}' may tell the time, but was not read as dates. {OLDEST_FIRST} If it "
            "is the newest, rises pass for falls. Set the time order on the Data page."
            for name in clocks[:1]
        ]
    jumps = np.abs(np.diff(np.searchsorted(np.sort(rows), rows))) > 1
    if jumps.sum() <= len(rows) / 4:
        return []
    return [
        f"The rows are far from the order of '{date_column}', and were sorted by it. If the file "
        "is in time order, its dates were misread. In that case, take the time order from the file "
        "on the Data page."
    ]


def skipping_doubts(
    dates: pd.Series | None, passed_over: pd.Series | None, preparation: Preparation
) -> list[str]:
    """A warning if many changes or returns, at these `dates`, span rows of other categories."""
    if dates is None or passed_over is None or not preparation.takes_differences:
        return []
    times, others = dates.to_numpy(), np.sort(passed_over.to_numpy())
    spans = np.diff(others.searchsorted(times)) > 0
    if not preparation.categories or spans.sum() <= len(times) / 10:
        return []
    return [
        "Each change or return runs from one kept row to the next, so it spans the rows that the "
        "filter removed. To avoid that, use all rows and split them on Compare."
    ]


def _may_run_backwards(column: pd.Series) -> bool:
    """Numbers that only fall, or varied text with digits, whose direction is not known."""
    column = column.dropna()
    if column.dtype.kind == "f":
        return column.is_monotonic_decreasing and column.nunique() > 1
    return column.nunique() > len(column) / 2 and bool(column.str.contains("[0-9]").all())
