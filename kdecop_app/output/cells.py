"""A column of an analysis file: eight bytes a row, and a description in JSON."""

from typing import Any

import numpy as np
import pandas as pd

from kdecop_app.plain import typed
from kdecop_engine.sample.labels import labels_of

CELL_BYTES = 8

_MICROSECONDS = "<M8[us]"
_DATE_RANGE = np.array(["0001-01-01", "9999-12-31T23:59:59.999999"], _MICROSECONDS)


def write_cells(column: pd.Series) -> tuple[dict[str, Any], bytes]:
    if column.dtype.kind == "f":
        return {"kind": "number"}, column.to_numpy("<f8").tobytes()
    if column.dtype.kind == "M":
        return {"kind": "date"}, column.to_numpy(_MICROSECONDS).tobytes()
    if order := labels_of(column):
        return {"kind": "ordered", "labels": order}, column.cat.codes.to_numpy("<i8").tobytes()
    codes, labels = pd.factorize(column)
    return {"kind": "text", "labels": labels.tolist()}, codes.astype("<i8").tobytes()


def read_cells(description: dict[str, Any], content: bytes) -> pd.Series:
    """The inverse of `write_cells`."""
    match description["kind"]:
        case "number":
            return pd.Series(np.frombuffer(content, "<f8").astype(float))
        case "date":
            dates = np.frombuffer(content, _MICROSECONDS)
            if (dates < _DATE_RANGE[0]).any() or (dates > _DATE_RANGE[1]).any():
                raise ValueError("a date is out of range")
            return pd.Series(dates)
        case "text" | "ordered" as kind:
            codes, labels = np.frombuffer(content, "<i8"), typed(description["labels"], list[str])
            column = pd.Categorical.from_codes(codes, labels, ordered=kind == "ordered")
            return pd.Series(
                column if column.ordered else column.reorder_categories(sorted(labels))
            )
    raise ValueError("an unknown kind of column")
