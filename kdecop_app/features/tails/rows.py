"""The rows behind a count."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Column, Download, Listing, Note, Text
from kdecop_app.content.feature import section
from kdecop_app.features.tails.counts import counted
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv

_MAX_LISTED = 1_000


@section("tails.rows", "The rows in that corner", in_report=False)
def corner_rows(work: Workspace) -> Iterator[Block]:
    rows = joint_extremes(work)
    if rows.empty:
        yield Text("No row is extreme in both columns at this size of tail.")
        return
    columns = {name: Column(name, _value if name in work.columns else str) for name in rows}
    yield Listing(rows.head(_MAX_LISTED), columns)
    yield Note(" ".join(_remarks(work, len(rows))))
    yield Download("Download these rows", "joint-extremes.csv", lambda: to_csv(rows))


def joint_extremes(work: Workspace) -> pd.DataFrame:
    """The most extreme first, with their numbers and any dates."""
    prepared, numbers = work.prepared, work.row_numbers
    rows = prepared.frame[work.sample.kept].iloc[counted(work).rows]
    labels = {"Position": rows.index + 1} if numbers is None else {"Row": numbers[rows.index]}
    if prepared.dates is not None:
        dates = prepared.dates.loc[rows.index]
        if prepared.dates.dropna().dt.is_year_start.all():
            labels["Year"] = dates.dt.year
        else:
            labels["Date"] = dates.dt.date if dates.dt.normalize().equals(dates) else dates
    # A column of the user's may itself be called Row, Year or Date.
    named = {f"{key} (table)" if key in rows else key: value for key, value in labels.items()}
    return pd.concat([pd.DataFrame(named, index=rows.index), rows], axis="columns")


def _value(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.7g}" if value % 1 and abs(value) < 1e5 else f"{value:.12g}"


def _remarks(work: Workspace, count: int) -> Iterator[str]:
    yield "The most extreme come first."
    if work.row_numbers is None:
        yield "Positions count the shared rows from 1: the table's own row numbers were not shared."
    else:
        yield "Rows are numbered as in the table, from 1."
    if count > _MAX_LISTED:
        yield f"The first {_MAX_LISTED:,} of {count:,} are shown."
    if work.ranks_only:
        yield "Only ranks were shared, so these are not the original values."
