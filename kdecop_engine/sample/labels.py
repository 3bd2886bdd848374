"""Ordered labels, such as "agree" and "disagree". They are analysed as their levels, 1 to k."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.wording import formatted, quoted

Labels = tuple[str, ...]
"""A column's labels from level 1 upwards; none for a column of numbers."""


class Mark(NamedTuple):
    """A label, the middle of its block of ranks on the unit scale, and its share of the rows."""

    label: str
    rank: float
    share: float


Marks = tuple[tuple[Mark, ...], tuple[Mark, ...]]
NO_MARKS: Marks = ((), ())


def labels_of(column: pd.Series | np.ndarray) -> Labels:
    """Those of an ordered Categorical, unless they are rising numbers, which keep their values."""
    dtype = column.dtype
    if not (isinstance(dtype, pd.CategoricalDtype) and dtype.ordered):
        return ()
    are_values = dtype.categories.dtype.kind in "iuf" and dtype.categories.is_monotonic_increasing
    return () if are_values else tuple(map(str, dtype.categories))


def levels_of(column: pd.Series) -> Floats:
    """The level of each row's label, or NaN where it has none."""
    codes = column.cat.codes.to_numpy()
    return np.where(codes < 0, np.nan, codes + 1.0)


def with_levels(frame: pd.DataFrame) -> pd.DataFrame:
    """With each column of ordered labels as its levels."""
    frame = frame.copy(deep=False)
    for place, (_, column) in enumerate(frame.items()):
        if labels_of(column):
            frame.isetitem(place, levels_of(column))
    return frame


def with_labels(levels: Floats, labels: Labels) -> Floats | pd.Categorical:
    """The inverse of `levels_of`, for complete rows. Without labels, the numbers themselves."""
    if not labels:
        return levels
    return pd.Categorical.from_codes(levels.astype(int) - 1, labels, ordered=True)


def value_phrase(value: float, labels: Labels, spec: str = ",.10g") -> str:
    """For a sentence: the label of a level in quotes, or else the number."""
    return quoted([labels[int(value) - 1]]) if is_level(value, labels) else formatted(value, spec)


def is_level(value: float, labels: Labels) -> bool:
    """Whether one of the labels has this level."""
    return value in range(1, len(labels) + 1)


def marks_of(levels: Floats, labels: Labels) -> tuple[Mark, ...]:
    """A mark for each of the labels that occur."""
    if not labels:
        return ()
    shares = np.bincount(levels.astype(int) - 1, minlength=len(labels)) / len(levels)
    middles = shares.cumsum() - shares / 2
    return tuple(mark for mark in map(Mark, labels, middles, shares) if mark.share)
