"""Checking that data are two columns of numbers, and keeping the complete rows."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample.labels import (
    labels_of,
    levels_of,
    value_phrase,
)
from kdecop_engine.text.errors import InputError

MIN_ROWS = 10

Data: TypeAlias = ArrayLike | pd.DataFrame


def complete_rows(data: Data) -> tuple[tuple[str, str], Floats, Bools]:
    """The two names, a copy of the rows in which both values are finite, and a mask of those."""
    names, columns = _two_columns(data)
    x, y = (numbers_in(name, column) for name, column in zip(names, columns, strict=True))
    kept = np.isfinite(x) & np.isfinite(y)
    n = int(np.count_nonzero(kept))
    if n < MIN_ROWS:
        gaps = f" ({len(kept) - n:,} more lack a value)" if n < len(kept) else ""
        raise InputError(
            f"At least {MIN_ROWS} complete rows are needed, and '{names[0]}' and '{names[1]}' "
            f"have {n}{gaps}. Add rows or choose other columns."
        )
    values = np.array([x, y] if n == len(kept) else [x[kept], y[kept]]).T
    for name, column, given in zip(names, values.T, columns, strict=True):
        if column.min() == column.max():
            value = value_phrase(column[0], labels_of(given), "g")
            raise InputError(
                f"Column '{name}' is constant: it is {value} in every complete row, so it "
                "cannot depend on anything. Choose another column."
            )
    return names, values, kept


def _two_columns(data: Data) -> tuple[tuple[str, str], list[pd.Series | np.ndarray]]:
    remedy = "Pass a DataFrame of two columns, or an array of shape (n, 2)."
    if isinstance(data, pd.DataFrame):
        if data.shape[1] != 2:
            raise InputError(f"Exactly two columns are needed, not {data.shape[1]}. {remedy}")
        return (str(data.columns[0]), str(data.columns[1])), [data.iloc[:, 0], data.iloc[:, 1]]
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise InputError(f"The rows differ in length. {remedy}") from error
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(f"Exactly two columns are needed, not shape {array.shape}. {remedy}")
    return ("x", "y"), [array[:, 0], array[:, 1]]


def numbers_in(name: str, column: pd.Series | np.ndarray) -> Floats:
    """A column as floats, with NaN where a value is missing. Ordered labels give their levels."""
    if labels_of(column):
        return levels_of(column)
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return column.astype(float, copy=False)
    series = pd.Series(column, dtype=object if column.dtype == object else None)
    problem = f"Column '{name}' must hold real numbers"
    remedy = "Convert it, make its labels an ordered Categorical, or choose another column."
    if series.dtype.kind in "cmM":
        raise InputError(f"{problem}, not {series.dtype}. {remedy}")
    try:
        return series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{problem} ({error}). {remedy}") from error
