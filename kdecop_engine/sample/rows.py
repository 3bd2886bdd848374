"""Matching further columns to a sample's rows, and taking parts of those rows."""

from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.sample import MIN_ROWS, Sample, make_sample
from kdecop_engine.text.errors import InputError


def aligned(sample: Sample, columns: Any, name: str) -> pd.DataFrame:
    """`columns` on the sample's rows, by position. They may still have the rows that it dropped."""
    if isinstance(columns, pd.Series):
        columns = columns.to_frame(name if columns.name is None else columns.name)
    if not isinstance(columns, pd.DataFrame):
        try:
            frame = pd.DataFrame(columns)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name} must hold a value for each row, not {type(columns).__name__}. Pass the "
                "column itself, as in frame['species']."
            ) from error
        if not isinstance(columns, dict):
            frame.columns = [name] if frame.shape[1] == 1 else [f"{name} {k + 1}" for k in frame]
        columns = frame
    if len(columns) not in (len(sample.kept), sample.n):
        raise InputError(
            f"{name} has {len(columns):,} rows, but the data have {len(sample.kept):,}. Give one "
            "value for each row, in the same order."
        )
    return columns if len(columns) == sample.n else columns.iloc[sample.kept]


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


def members(codes: Ints, count: int) -> list[Ints]:
    """The rows of each group, in their own order."""
    ends = np.bincount(codes + 1, minlength=count + 1).cumsum()
    return np.split(np.argsort(codes, kind="stable"), ends[:-1])[1:]


def part_of(sample: Sample, rows: Ints) -> Sample | None:
    """These rows ranked among themselves; None if they are too few, or leave a column constant."""
    values = sample.values[rows]
    if len(rows) < MIN_ROWS or (values == values[0]).all(axis=0).any():
        return None
    frame = pd.DataFrame(values, columns=list(sample.names))
    return make_sample(frame, sample.ties, seed=sample.seed)


def thinned(n: int, limit: int, rng: np.random.Generator) -> Ints:
    """All of `n` positions, or a random `limit` of them, in order."""
    return np.arange(n) if n <= limit else np.sort(rng.choice(n, limit, replace=False))
