"""Tables whose columns have types already: Parquet files and DataFrames."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.layout.names import distinct_names
from kdecop_app.tables.limits import check_shape, check_unpacked_size
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.values.cells import TEXT_TYPE, Cells, Column, Parsed
from kdecop_app.tables.values.dates import local_times
from kdecop_engine.text.errors import InputError

_NUMBER_OBJECTS = ("decimal", "floating", "mixed-integer-float")


@damage()
def read_parquet(content: bytes) -> pd.DataFrame:
    file = pyarrow.parquet.ParquetFile(pa.BufferReader(content))
    about = file.metadata
    check_shape(about.num_rows, about.num_columns)
    check_unpacked_size(
        sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    )
    batches, size = [], 0
    for batch in file.iter_batches(batch_size=4096):  # repeated text is stored only once
        size += batch.nbytes
        check_unpacked_size(size)
        batches.append(batch)
    return pa.Table.from_batches(batches, file.schema_arrow).to_pandas()


def frame_columns(frame: pd.DataFrame) -> tuple[dict[str, Column], list[Remark]]:
    """The columns as floats, local dates or untyped cells. A named or dated index comes first."""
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
    return {name: _convert(frame.iloc[:, i]) for i, name in enumerate(names)}, notes


def _joined(name: object) -> str:
    """Each level of a name, as in ("Close", "AAA")."""
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _convert(column: pd.Series) -> Column:
    if column.dtype.kind == "M":
        if isinstance(column.dtype, pd.ArrowDtype):  # pandas 2 would put days in nanoseconds
            column = pa.array(column).to_pandas(date_as_object=False)
        dates = local_times(pd.DatetimeIndex(column))
        is_real = (dates >= np.datetime64("1000")) & (dates < np.datetime64("3000"))
        return Parsed(np.where(is_real, dates, np.datetime64("NaT", "us")))
    if column.dtype.kind == "m":
        return Parsed(column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan) / 3600)
    if column.dtype.kind in "iuf" or pd.api.types.infer_dtype(column) in _NUMBER_OBJECTS:
        return Parsed(column.to_numpy(dtype=float, na_value=np.nan, copy=True))
    if column.dtype == object or column.dtype == "category":  # bytes need not be text
        column = column.astype(object).map(_readable, na_action="ignore")
    text = pa.Table.from_pandas(column.astype(TEXT_TYPE).to_frame("text")).column("text")
    return Cells(pc.utf8_trim_whitespace(pc.fill_null(text.cast(pa.string()), "")))


def _readable(cell: object) -> object:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else cell
