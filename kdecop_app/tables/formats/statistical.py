"""The data files of Stata, SPSS, SAS and R."""

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from kdecop_app.tables.formats.damage import DamagedError, damage
from kdecop_app.tables.limits import check_shape
from kdecop_app.tables.values.dates import local_times, since_1970
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

_OPENINGS = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": ("Stata", "read_dta"),
    rb"\$FL[23]@": ("SPSS", "read_sav"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"(?:RD[AXB][23]\n)?(?:[XB]\n\0{0,3}[\x02\x03]\0|A\r?\n[23]\r?\n[0-9]{6})": ("R", ""),
}


def is_statistical(content: bytes) -> bool:
    return any(re.match(opening, content) for opening in _OPENINGS)


def read_statistical(
    content: bytes, sheet: str | None
) -> tuple[pd.DataFrame, str | None, tuple[str, ...]]:
    """The table; and for an R file of several, its name and the names of all."""
    program, reader = next(v for opening, v in _OPENINGS.items() if re.match(opening, content))
    try:
        frames = {"": _read_with_readstat(content, reader)} if reader else _read_r(content)
    except DamagedError as error:
        raise InputError(
            f"This {program} data file is damaged, or of a kind that cannot be read. "
            f"Open it in {program}, and export the table as CSV."
        ) from error
    if not frames:
        raise InputError("This R data file holds no data frame. Export one with write.csv().")
    if len(frames) == 1:
        return next(iter(frames.values())), None, ()
    sheet = max(frames, key=lambda name: frames[name].size) if sheet is None else sheet
    if sheet not in frames:
        raise InputError(
            f"There is no table {quoted([sheet])}. Choose one of: {quoted(frames, 20)}."
        )
    return frames[sheet], sheet, tuple(frames)


def _read_with_readstat(content: bytes, reader: str) -> pd.DataFrame:
    """Labelled values stay numbers, and those that the file declares missing are."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    with damage():
        about = read(io.BytesIO(content), metadataonly=True)[1]
        check_shape(about.number_rows or 0, about.number_columns)
        frame = read(io.BytesIO(content))[0]
        for name in frame:  # its own conversion fails outside 1677 to 2262, in pandas 2
            if pd.api.types.infer_dtype(frame[name]) in ("date", "datetime"):
                dates = pa.array(frame[name], from_pandas=True).cast(pa.timestamp("us"))
                frame[name] = dates.to_numpy(zero_copy_only=False)
    return frame


def _read_r(content: bytes) -> dict[str, pd.DataFrame]:
    from rdata import conversion, parser  # slow to import

    classes = {**conversion.DEFAULT_CLASS_MAP, "Date": _r_days, "POSIXct": _r_times}
    with damage(), warnings.catch_warnings(action="ignore"):  # on classes that it does not know
        parsed = parser.parse_data(content, extension=".rda" if content[:2] == b"RD" else ".rds")
        found = conversion.convert(parsed, classes, default_encoding="utf-8")
        named = found if isinstance(found, dict) else {"": found}
        frames = {str(name): _r_frame(value) for name, value in named.items()}
    return {name: frame for name, frame in frames.items() if frame is not None}


def _r_frame(value: Any) -> pd.DataFrame | None:
    if isinstance(value, pd.DataFrame):
        return value
    if getattr(value, "ndim", 0) != 2:
        return None
    is_plain = isinstance(value, np.ndarray)
    return (
        pd.DataFrame(value, columns=[""] * value.shape[1])
        if is_plain
        else value.to_pandas().rename_axis(None)
    )


def _r_days(days: Any, attributes: Mapping[str, Any]) -> Any:
    return since_1970(np.ma.filled(days.astype(float), np.nan), 86_400)


def _r_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = next(iter(attributes.get("tzone", ())), "") or "UTC"
    times = pd.DatetimeIndex(since_1970(np.ma.filled(seconds.astype(float), np.nan), 1), tz="UTC")
    return local_times(times.tz_convert(str(zone)))
