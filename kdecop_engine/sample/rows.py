"""Matching further columns to a sample's rows, and finding the rows of each group."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.sample.order import time_order, times_of
from kdecop_engine.text.errors import InputError

if TYPE_CHECKING:
    from kdecop_engine.sample import Sample

_FEWEST_CLUSTERS = 6
"""Random signs for fewer could not give a p-value below 5%."""


def aligned(sample: Sample, columns: Any, name: str) -> pd.DataFrame:
    """`columns` on the sample's rows. They may still have the rows that it dropped.

    Where both come from pandas, they are matched by index; otherwise by position.
    """
    parts = columns.values() if isinstance(columns, dict) else [columns]
    has_index = any(isinstance(part, pd.Series | pd.DataFrame) for part in parts)
    frame = _as_frame(columns, name)
    if has_index and sample.index is not None:
        return frame.iloc[positions_in(frame.index, sample.index, sample.positions, name)]
    if len(frame) == sample.n:
        return frame if sample.given_order is None else frame.iloc[sample.given_order]
    _check_length(frame, len(sample.kept), name)
    return frame.iloc[sample.positions]


def _check_length(frame: pd.DataFrame, rows: int, name: str) -> None:
    if len(frame) != rows:
        raise InputError(
            f"{name} has {len(frame):,} rows, but the data have {rows:,}. Give one value for each "
            "row, in the same order."
        )


def positions_in(other: pd.Index, own: pd.Index, rows: Ints, name: str) -> Ints:
    """Where the labels of these `rows` of the data's `own` index stand in the `other` one."""
    if other.equals(own):
        return rows
    if other.equals(own[np.sort(rows)]):
        return np.argsort(np.argsort(rows))
    remedy = f"Take both from one table, or pass {name}.to_numpy() to match them by position."
    if not (other.is_unique and own.is_unique):
        raise InputError(
            f"{name} cannot be matched to the data: their indexes differ, and repeat labels. "
            + remedy
        )
    found = other.get_indexer(own[rows]) if other.nlevels == own.nlevels else np.full(len(rows), -1)
    if lacking := int(np.sum(found < 0)):
        raise InputError(
            f"{name} cannot be matched to the data: its index lacks {lacking:,} of their "
            f"{len(rows):,} complete rows. {remedy}"
        )
    return found


def _as_frame(columns: Any, name: str) -> pd.DataFrame:
    if isinstance(columns, pd.Series):
        return columns.to_frame(name if columns.name is None else columns.name)
    try:
        frame = pd.DataFrame(columns)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold a value for each row, not {type(columns).__name__}. Pass the "
            "column itself, as in frame['species']."
        ) from error
    if not isinstance(columns, dict | pd.DataFrame):
        frame.columns = [name] if frame.shape[1] == 1 else [f"{name} {k + 1}" for k in frame]
    return frame


def group_codes(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Each row's group, or −1 where its label is missing or blank, and the labels in order."""
    try:
        codes, found = pd.factorize(column, sort=True)
    except TypeError:  # labels that have no order, such as dates among words
        codes, found = pd.factorize(column.map(str, na_action="ignore"), sort=True)
    labels = found.tolist()
    real = np.array([not isinstance(label, str) or bool(label.strip()) for label in labels], bool)
    numbers = np.r_[np.where(real, real.cumsum() - 1, -1), -1]
    return numbers[codes], [label for label, keep in zip(labels, real, strict=True) if keep]


def cluster_codes(labels: pd.DataFrame) -> Ints:
    """Each row's cluster, from 0. A row without a label is a cluster of its own."""
    if labels.shape[1] != 1:
        raise InputError(
            f"clusters must be one column of labels, not {labels.shape[1]}. Choose one."
        )
    codes, found = group_codes(labels.iloc[:, 0])
    if len(found) < _FEWEST_CLUSTERS:
        raise InputError(
            f"At least {_FEWEST_CLUSTERS} clusters are needed, and '{labels.columns[0]}' has "
            f"{len(found)} among the rows used. Choose another column, or compare these as groups."
        )
    return np.where(codes < 0, len(found) + np.cumsum(codes < 0) - 1, codes)


def clusters_in_time_order(frame: pd.DataFrame, clusters: Any) -> Ints | None:
    """The `cluster_codes` of a frame's rows, in the order that `in_time_order` gives them."""
    if clusters is None:
        return None
    labels, rows = _as_frame(clusters, "clusters"), np.arange(len(frame))
    if isinstance(clusters, pd.Series | pd.DataFrame):
        labels = labels.iloc[positions_in(labels.index, frame.index, rows, "clusters")]
    _check_length(labels, len(frame), "clusters")
    codes, times = cluster_codes(labels), times_of(frame.index)
    return codes if times is None else codes[time_order(times)]


def members(codes: Ints, count: int) -> list[Ints]:
    """The rows of each group, in their own order."""
    ends = np.bincount(codes + 1, minlength=count + 1).cumsum()
    return np.split(np.argsort(codes, kind="stable"), ends[:-1])[1:]
