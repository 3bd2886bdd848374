"""What the Data page says about a table and its columns."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from kdecop_app.content.blocks import Block, Bullets, Column, Listing, Note, Text
from kdecop_app.content.feature import Section, section
from kdecop_app.features.data.rows import rows_in_use
from kdecop_app.features.warnings import unread_columns
from kdecop_app.preparation import category_labels
from kdecop_app.preparation.selection import without_codes
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_engine.sample.labels import labels_of
from kdecop_engine.text.wording import counted, formatted

_BINS = 16
_MOST_CATEGORIES = {"text": 1000, "ordered": 1000, "number": 50}
_TYPES = {"f": "number", "M": "date", "O": "text", "L": "ordered"}
_SHOWN = {
    "Column": Column("Column", letters=70),
    "Type": Column("Type"),
    "Missing": Column("Missing", "{:,}".format),
    "Distinct": Column("Distinct", "{:,}".format, "The number of different values."),
    "Ties": Column(
        "Ties",
        "{:.0%}".format,
        "The share of values that occur more than once. Equal values cannot be ranked, so many "
        "ties hide detail.",
    ),
    "Range": Column("Range", letters=1000),
    "Histogram": Column("Histogram", None, "For text, the bars are the commonest values."),
}


def _notes(work: Workspace, said: Collection[str] = ()) -> Iterator[Block]:
    heading = {*source_notes(work), *said}
    named = work.analysis.preparation.in_own_names
    if texts := [text for text in work.table.notes if not {text, named(text)} & heading]:
        yield Bullets(texts)


def _further_notes(work: Workspace) -> Iterator[Block]:
    top = (*rows_in_use.blocks(work), *unread_columns(work))
    return _notes(work, [block.text for block in top if isinstance(block, Text)])


reading_notes = Section("data.reading", "What was read", _notes, needs="table")
further_notes = replace(reading_notes, build=_further_notes)
"""For the Data page: without those that stand at its top."""


@section("data.columns", "Columns", needs="table")
def columns(work: Workspace) -> Iterator[Block]:
    yield Listing(column_profile(work), _SHOWN)
    yield Note("A lone bar far from the rest is often a typing slip, or a code such as −999.")


def shape_sentence(table: Table) -> str:
    """The number of rows, and of columns of each type."""
    kinds = [_kind(column) for _, column in table.frame.items()]
    names = {"f": "numbers", "M": "dates", "L": "ordered labels", "O": "text"}
    parts = [f"{kinds.count(kind):,} of {name}" for kind, name in names.items() if kind in kinds]
    size = f"{counted(len(table.frame), 'row')} and {counted(len(kinds), 'column')}"
    return f"{size}: {', '.join(parts)}."


def column_profile(work: Workspace) -> pd.DataFrame:
    """A row for each column: its type, missing values, share of ties, range and histogram."""
    table, preparation = work.table, work.analysis.preparation

    def compute() -> pd.DataFrame:
        frame = without_codes(table, table.frame.columns, preparation)
        return pd.DataFrame([_profile(column) for _, column in frame.items()])

    return work.remember_for_table(("profile", preparation.missing), compute)


def category_columns(work: Workspace) -> list[str]:
    """The columns with few enough distinct values to filter on."""
    profile = column_profile(work)
    few = profile["Distinct"].between(2, profile["Type"].map(_MOST_CATEGORIES))
    return profile["Column"][few & (profile["Distinct"] < len(work.table.frame))].tolist()


def text_categories(work: Workspace) -> list[str]:
    """Those of `category_columns` that hold text."""
    return [name for name in category_columns(work) if work.table.frame[name].dtype.kind == "O"]


def categories(work: Workspace, name: str) -> list[str]:
    """The distinct values of a column, in order."""
    column = work.table.frame[name]
    return work.remember_for_table(
        ("categories", name),
        lambda: category_labels(column.dropna().drop_duplicates().sort_values()).tolist(),
    )


def date_span(table: Table, name: str) -> tuple[date, date]:
    """The first and last day in a column of dates."""
    dates = table.dates(name)
    return dates.min().date(), dates.max().date()


def _kind(column: pd.Series) -> str:
    return "L" if labels_of(column) else column.dtype.kind


def _profile(column: pd.Series) -> dict[str, object]:
    kind = _kind(column)
    if kind == "L":
        counts = column.value_counts(sort=False).to_numpy()
        bars, span = counts, " < ".join(labels_of(column)[:_BINS]) + " < …" * (len(counts) > _BINS)
    elif kind == "O":
        counts = column.value_counts().to_numpy()
        bars, span = counts[:_BINS], ""
    else:
        values, counts = np.unique(column[np.isfinite(column)].to_numpy(), return_counts=True)
        bars, span = _histogram(values, counts), _span(values)
    known = int(counts.sum())
    return {
        "Column": column.name,
        "Type": _TYPES[kind] if known else "empty",
        "Missing": len(column) - known,
        "Distinct": len(counts),
        "Ties": counts[counts > 1].sum() / known if known else np.nan,
        "Range": span,
        "Histogram": (bars / bars.max(initial=1)).tolist(),
    }


def _histogram(ascending: np.ndarray, counts: np.ndarray) -> np.ndarray:
    if len(ascending) < 2:
        return counts
    halves = ascending.astype(float) / 2  # so that the range cannot overflow
    shares = (halves - halves[0]) / max(halves[-1] - halves[0], np.finfo(float).tiny)
    return np.histogram(shares, _BINS, weights=counts)[0]


def _span(ascending: np.ndarray) -> str:
    if not len(ascending):
        return ""
    ends = ascending[[0, -1]]
    if ends.dtype.kind == "M":
        return " to ".join(np.datetime_as_string(ends, "D"))
    return " to ".join(formatted(end, ",.0f" if 1e7 <= abs(end) < 1e15 else ",.7g") for end in ends)
