"""Telling which rows of the table are meant: by their numbers, dates and labels."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from kdecop_app.content.blocks import Block, Column, Download, Listing, Note
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_app.tables.roles import Role
from kdecop_engine.numerics.arrays import Ints

_MAX_LISTED = 1_000
_ROWS_LOOKED_AT = 5_000
_LONGEST_NAME = 60
"""On average. Longer texts are comments."""


def labelled_rows(work: Workspace, rows: Ints) -> pd.DataFrame:
    """These rows of the sample: the number, any date and label, and last the two values."""
    prepared, numbers = work.prepared, work.row_numbers
    values = prepared.titled.iloc[work.sample.positions[rows]]
    index = values.index
    labels: dict[str, Any] = {}
    if _is_numbered(work):
        labels = {"Position": index + 1} if numbers is None else {"Row": numbers[index]}
    if (all_dates := work.shown_dates) is not None:
        dates = all_dates.loc[index]
        if all_dates.dropna().dt.is_year_start.all():
            labels["Year"] = dates.dt.year.astype("Int64")
        else:
            labels["Date"] = dates.dt.date if dates.dt.normalize().equals(dates) else dates
    if name := label_column(work):
        values = pd.concat([work.table.frame[name].iloc[index].convert_dtypes(), values], axis=1)
    # A column of the user's may itself be called Row, Year or Date.
    named = {f"{key} (table)" if key in values else key: value for key, value in labels.items()}
    return pd.concat([pd.DataFrame(named, index=index), values], axis="columns")


def row_columns(work: Workspace, frame: pd.DataFrame) -> dict[str, Column]:
    """How the cells of `labelled_rows` are written."""
    writers: dict[str, Callable[[Any], str]] = dict.fromkeys(work.sample.names, value_text)
    return {name: Column(name, writers.get(name, str)) for name in frame}


def listed_rows(work: Workspace, rows: Ints, file_name: str, order: str = "") -> Iterator[Block]:
    """The first of them, how to read those, and all as a file. `order` is a sentence on theirs."""
    first = labelled_rows(work, rows[:_MAX_LISTED])
    yield Listing(first, row_columns(work, first))
    yield Note(" ".join([order, *_remarks(work, len(rows))]).strip())
    yield Download("Download these rows", file_name, lambda: to_csv(labelled_rows(work, rows)))


def value_text(value: float | str) -> str:
    """With digits enough to find it in the table."""
    if isinstance(value, str):
        return value
    return f"{value:.7g}" if value % 1 and abs(value) < 1e5 else f"{value:.12g}"


def label_column(work: Workspace) -> str | None:
    """The first column of names, or else of codes, that tells most rows apart; or the clusters."""
    if work.marks:
        return work.marks.label
    if work.analysis.source.origin:  # it holds no names, and numbers may stand in for its labels
        return None
    table, clusters = work.table, work.prepared.clusters

    def naming() -> list[str]:
        head = table.frame.iloc[:_ROWS_LOOKED_AT]
        texts = [str(name) for name, dtype in head.dtypes.items() if dtype.kind == "O"]
        texts = [n for n in texts if head[n].astype(str).str.len().mean() <= _LONGEST_NAME]
        codes = [name for name in table.with_role(Role.LABEL) if not (head[name] % 1).any()]
        names = (name for name in (*texts, *codes) if name not in table.time_parts)
        return [name for name in names if head[name].nunique() > len(head) / 2]

    names = work.remember_for_table("naming columns", naming)
    names = names if clusters is None else [*names, str(clusters.name)]
    return next((name for name in names if name not in (*work.columns, *work.sample.names)), None)


def _is_numbered(work: Workspace) -> bool:
    """A report gives no positions in their place, since those are often the same numbers."""
    return work.marks is None or work.marks.numbers


def _remarks(work: Workspace, count: int) -> Iterator[str]:
    if _is_numbered(work) and work.row_numbers is None:
        yield "Positions count the shared rows from 1: the table's own row numbers were not shared."
    elif _is_numbered(work):
        yield "Rows are numbered as in the table, from 1."
    for step in work.steps:
        if step.kind in EVENTS and step.column:
            yield f"Each event is listed under the row in which {step.column} had its extreme."
    if count > _MAX_LISTED:
        yield f"The first {_MAX_LISTED:,} of {count:,} are shown."
    if work.ranks_only:
        yield "Only ranks were shared, so these are not the original values."
