"""The column whose labels mark repeated measures: the user's, or the one that the engine finds."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.cautions import Doubt
from kdecop_app.preparation.selection import without_codes
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_engine import InputError, find_clusters
from kdecop_engine.sample.clusters import clusters_among

_MOST_CANDIDATES = 20
_ROWS_LOOKED_AT = 5_000


def label_columns(table: Table) -> list[str]:
    """Those of text or whole numbers, with the measurements last."""
    names = []
    for name, column in table.frame.iloc[:_ROWS_LOOKED_AT].items():
        if column.dtype.kind == "O" or (column.dtype.kind == "f" and not (column % 1).any()):
            names.append(str(name))
    return sorted(names, key=table.measured_columns.__contains__)


def clusters_of(
    table: Table, frame: pd.DataFrame, dates: pd.Series | None, preparation: Preparation
) -> pd.Series | None:
    """The label of each prepared row, if the rows come in clusters."""

    def labels(names: list[str]) -> pd.DataFrame:
        return without_codes(table, names, preparation).iloc[frame.index]

    name = preparation.clusters
    is_open = name is None and preparation.events == "none" and frame.shape[1] > 1
    if is_open and (dates is not None or not preparation.time_series):
        names = [n for n in label_columns(table) if n not in frame][:_MOST_CANDIDATES]
        index = frame.index if dates is None else pd.Index(dates)
        find = find_clusters if frame.shape[1] == 2 else clusters_among
        with suppress(InputError):  # the pages will say what is wrong with the columns
            name = find(frame.set_axis(index), labels(names).set_axis(index)) if names else None
    if not isinstance(name, str):
        return None
    table.check_column(name)
    return labels([name])[name]


def cluster_note(
    clusters: pd.Series | None, frame: pd.DataFrame, stated: Preparation
) -> Doubt | None:
    """That the rows are taken as clusters, and how to undo that."""
    if clusters is None:
        return None
    name, labels = stated.name_of(str(clusters.name)), clusters[frame.notna().all(axis="columns")]
    text = "" if stated.clusters else f"Rows with the same '{name}' are alike. "
    text += f"Tests and intervals treat each '{name}' as one cluster ({labels.nunique():,} in all)."
    if alone := int(labels.isna().sum()):
        text += f" A row with no label ({alone:,} here) is a cluster of its own."
    undo = Fix("Use no clusters", replace(stated, clusters=False))
    return Doubt(text, (undo,), is_warning=False)
