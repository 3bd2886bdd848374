"""Tables whose columns have types already: Parquet files and DataFrames."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.limits import check_shape, check_unpacked_size
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.values.answers import is_answer
from kdecop_app.tables.values.dates import local_times
from kdecop_engine.text.errors import InputError

_TEXT_TYPES = ("string", "large_string", "binary", "large_binary")
_NUMBER_OBJECTS = ("decimal", "floating", "mixed-integer-float")


@damage()
def read_parquet(content: bytes) -> pd.DataFrame:
    """Text that takes under a byte a row repeats, and stays labels. Other text is measured."""
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
    check_shape(file.metadata.num_rows, file.metadata.num_columns)
    groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    parts = [group.column(i) for group in groups for i in range(group.num_columns)]
    check_unpacked_size(sum(max(p.total_uncompressed_size, 8 * p.num_values) for p in parts))
    texts = {p.path_in_schema for p in parts if p.physical_type.endswith("BYTE_ARRAY")}
    coded = {field.name for field in file.schema_arrow if str(field.type) in _TEXT_TYPES}
    coded -= {p.path_in_schema for p in parts if p.total_compressed_size > p.num_values}
    coded -= {p.path_in_schema for p in parts if "DELTA" in str(p.encodings)}
    texts -= {*coded, *(f.name for f in file.schema_arrow if pa.types.is_dictionary(f.type))}
    size = 0
    for batch in file.iter_batches(batch_size=1024, columns=list(texts)):
        check_unpacked_size(size := size + batch.nbytes)
    table = pyarrow.parquet.ParquetFile(pa.BufferReader(content), read_dictionary=coded).read()
    table.validate(full=True)  # text may not be UTF-8
    return table.to_pandas()


def frame_columns(frame: pd.DataFrame) -> tuple[pa.Table, list[Remark]]:
    """The columns as floats, local dates, text or labels. A named or dated index comes first."""
    if frame.empty:
        raise InputError("The table is empty. Choose one with rows and columns.")
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("Date")
    frame = frame.reset_index(drop=not any(frame.index.names), allow_duplicates=True)
    check_shape(*frame.shape)
    names, notes = distinct_names([_joined(name) for name in frame.columns])
    notes += [
        Remark(f"Column '{name}' holds durations, which were read as hours.", name)
        for name, dtype in zip(names, frame.dtypes, strict=True)
        if dtype.kind == "m"
    ]
    return pa.table({name: _convert(frame.iloc[:, i]) for i, name in enumerate(names)}), notes


def with_labels(values: Any, labels: dict[Any, str], is_ordered: bool = True) -> Any:
    """Labels, if each value has one of its own and they say more than the values do.

    Other columns keep their numbers, but "Don't know" takes the place of its own.
    """
    codes, levels = pd.factorize(values, sort=True)
    labels = labels | {code: f"{labels[code]} (no answer)" for code in _beside_a_scale(labels)}
    names = [labels.get(level, "") for level in levels]
    is_whole = all(names) and len(set(names)) == len(names)
    if is_whole and not (pd.to_numeric(names, errors="coerce") == levels).all():
        return pd.Categorical.from_codes(codes, names, is_ordered and levels.dtype.kind != "O")
    if all(map(is_answer, filter(None, names))):
        return values
    cells = (n if n and not is_answer(n) else str(v) for n, v in zip(names, levels, strict=True))
    return pd.Categorical([*cells, None])[codes]


def _beside_a_scale(labels: dict[Any, str]) -> list[Any]:
    """Codes like -1, 8 and 9 beside a scale of 1 to 5, in whatever language they are labelled."""
    codes = np.sort([code for code in labels if not isinstance(code, str)])
    runs = np.split(codes, np.flatnonzero(np.diff(codes) != 1) + 1)
    scale = next((run for run in runs if 1 in run and len(run) > 1), codes)
    others = np.setdiff1d(codes, scale)
    is_two_sided = np.isin(-scale, others).all()  # as -2, -1, 1, 2 is
    are_codes = ((others < 0) | (others % 10 >= 7)).all() and not is_two_sided
    return [code for code in others if is_answer(labels[code])] if are_codes else []


def _joined(name: object) -> str:
    """Each level of a name, as in ("Close", "AAA")."""
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _convert(column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        if isinstance(column.dtype, pd.ArrowDtype):  # pandas 2 would put days in nanoseconds
            column = pa.array(column).to_pandas(date_as_object=False)
        dates = local_times(pd.DatetimeIndex(column))
        is_real = (dates >= np.datetime64("1000")) & (dates < np.datetime64("3000"))
        return pa.array(np.where(is_real, dates, np.datetime64("NaT", "us")))
    if column.dtype.kind == "m":
        return pa.array(column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan) / 3600)
    if column.dtype.kind in "iuf" or pd.api.types.infer_dtype(column) in _NUMBER_OBJECTS:
        return pa.array(column.to_numpy(dtype=float, na_value=np.nan, copy=True))
    if column.dtype == "category" and column.cat.ordered:
        return pa.array(column.array.rename_categories(_readable))
    if isinstance(column.dtype, pd.StringDtype):
        return pc.utf8_trim_whitespace(pa.table({"text": column.array})["text"].cast(pa.string()))
    try:
        codes, labels = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists, which cannot be hashed
        codes, labels = pd.factorize(column.astype(object).map(_readable, na_action="ignore"))
    texts = pa.array([_readable(label).strip() for label in labels], pa.string())
    return pa.DictionaryArray.from_arrays(codes, texts, mask=codes < 0)


def _readable(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
