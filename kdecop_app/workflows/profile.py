"""What the Data page says about a table and its columns."""

from datetime import date

import numpy as np
import pandas as pd

from kdecop_app.preparation import category_labels
from kdecop_app.preparation.serial import MIN_SERIES_ROWS
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.notes import counted
from kdecop_app.workflows.views import Picture
from kdecop_engine.fitting.evidence import sample_weaknesses
from kdecop_engine.plots.series import series_plot

PREVIEW_ROWS = 200
_BINS = 16
_MOST_CATEGORIES = {"text": 1000, "number": 50}
_TYPES = {"f": "number", "M": "date", "O": "text"}


def shape_sentence(table: Table) -> str:
    """The number of rows, and of columns of each type."""
    kinds = [dtype.kind for dtype in table.frame.dtypes]
    names = {"f": "numbers", "M": "dates", "O": "text"}
    parts = [f"{kinds.count(kind):,} of {name}" for kind, name in names.items() if kind in kinds]
    size = f"{counted(len(table.frame), 'row')} and {counted(len(kinds), 'column')}"
    return f"{size}: {', '.join(parts)}."


def weaknesses(work: Workspace) -> list[str]:
    """What limits an estimate from the chosen columns. Raises if there can be none."""
    sample = work.sample
    if sample.is_monotone:
        return ["One of the two columns determines the other, so they have no copula density."]
    return list(sample_weaknesses(sample))


def series_sentence(work: Workspace) -> str:
    """Whether the rows count as a time series, where no warning says so."""
    if not work.prepared.is_time_series:
        return "The rows are taken as independent observations, not as a time series."
    if work.prepared.series_warning:
        return ""
    if work.prepared.rows_used < MIN_SERIES_ROWS:
        return "The rows are taken as a time series, but are too few to test for serial dependence."
    return "The rows are taken as a time series. No serial dependence that matters was found."


def column_profile(work: Workspace) -> pd.DataFrame:
    """A row for each column: its type, missing values, share of ties, range and histogram."""
    frame = work.table.frame
    return work.remember_for_table(
        "profile", lambda: pd.DataFrame([_profile(frame[name]) for name in frame])
    )


def category_columns(work: Workspace) -> list[str]:
    """The columns with few enough distinct values to filter on."""
    profile = column_profile(work)
    few = profile["Distinct"].between(2, profile["Type"].map(_MOST_CATEGORIES))
    return profile["Column"][few & (profile["Distinct"] < len(work.table.frame))].tolist()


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


def series_pictures(work: Workspace) -> list[Picture]:
    """The two columns as they are analysed, in time order."""
    frame, dates = work.prepared.frame, work.prepared.dates
    return [
        Picture(f"series-{axis}", series_plot(frame[name], dates), "")
        for axis, name in zip("xy", frame, strict=True)
    ]


def _profile(column: pd.Series) -> dict[str, object]:
    kind = column.dtype.kind
    if kind == "O":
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
    return " to ".join(f"{end:,.7g}".replace("-", "−") for end in ends)
