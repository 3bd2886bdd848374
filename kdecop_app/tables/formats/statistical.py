"""The data files of Stata, SPSS, SAS and R."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from kdecop_app.tables.formats.damage import DamagedError, damage
from kdecop_app.tables.formats.typed import with_labels
from kdecop_app.tables.limits import MAX_SHEET_TEXT_BYTES, check_shape, check_unpacked_size
from kdecop_app.tables.notes import Remark
from kdecop_app.tables.values.dates import dates_of, since_1970
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

_OPENINGS = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": ("Stata", "read_dta"),
    rb"\$FL[23]@": ("SPSS", "read_sav"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"(?:RD[AXB][23]\n)?(?:[XB]\n\0{0,3}[\x02\x03]\0|A\r?\n[23]\r?\n[0-9]{6})": ("R", ""),
}
_XPORT_LINE, _DAY = 80, 86_400
_CLOCKS = "[DM]?TIME|TIMEAMPM|TOD|HHMM|(B|E|IS)8601TM"
_SECONDS_EACH: dict[str, dict[str, float]] = {
    "Stata": {"%-?T?D.*": _DAY, "%-?TC.*": 0.001},
    "SPSS": {"[AEJS]?DATE|DATETIME|YMDHMS|(Q|MO|WK)YR": 1},
    "SAS": {
        "DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|YEAR|YYQC)|NLDATM.*|(B|E|IS)8601D[NTXZ]": 1,
        "DATE|(DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY|YYQ)[BCDNPS]?|MONYY|YYMON|W(EEK|ORD)DAT[EX]"
        "|YEAR|QTR|MONTH|MONNAME|JULIAN|NLDATE.*|(B|E|IS)8601DA": _DAY,
    },
}
_PERIODS_A_YEAR = {"w": 52, "m": 12, "q": 4, "h": 2, "y": 1}


def is_statistical(content: bytes) -> bool:
    return any(re.match(opening, content) for opening in _OPENINGS)


def read_statistical(
    content: bytes, sheet: str | None
) -> tuple[pd.DataFrame, str | None, tuple[str, ...], list[Remark]]:
    """The table; for an R file of several, its name and the names of all; and notes."""
    program, reader = next(v for opening, v in _OPENINGS.items() if re.match(opening, content))
    try:
        if program == "R":
            from kdecop_app.tables.formats.r_tables import r_tables  # slow to import

            tables = r_tables(content)
        else:
            tables = {"": _read_with_readstat(content, program, reader)}
    except DamagedError as error:
        raise InputError(
            f"This {program} data file is damaged or incomplete, or of a kind that cannot be read. "
            f"Download it again, or open it in {program} and export the table as CSV."
        ) from error
    if not tables:
        raise InputError("This R data file holds no data frame. Export one with write.csv().")
    if sheet is None or len(tables) == 1:
        sheet = max(tables, key=lambda name: (tables[name].shape[1] > 1, tables[name].size))
    if sheet not in tables:
        wanted = quoted([sheet])
        raise InputError(f"There is no table {wanted}. Choose one of: {quoted(tables, 20)}.")
    frame = tables[sheet]
    types = [(frame.index.name, frame.index.dtype), *frame.dtypes.items()]
    zones = {n: "UTC" if str(t.tz) == "UTC" else "whole days" for n, t in types if hasattr(t, "tz")}
    notes = [Remark(f"Column '{n}' names no time zone: read as {zones[n]}.", n) for n in zones]
    if skipped := frame.attrs.get("skipped"):
        notes.append(Remark(f"Skipped columns of lists or of very long texts: {quoted(skipped)}."))
    return (frame, sheet, tuple(tables), notes) if len(tables) > 1 else (frame, None, (), notes)


def _read_with_readstat(content: bytes, program: str, reader: str) -> pd.DataFrame:
    """Values that the file declares missing are."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    with damage():
        about = read(io.BytesIO(content), metadataonly=True)[1]
    widths, types = about.variable_storage_width, about.readstat_variable_types
    width = sum(widths.values())
    rows = _xport_rows(content, width) if reader == "read_xport" else about.number_rows or 0
    check_shape(rows, len(widths))
    check_unpacked_size(rows * width)
    if content.startswith(b"<stata_dta>") and b"</stata_dta>" not in content:
        raise DamagedError
    # Stata stores each long string once, but the library would copy it into every row.
    long = [name for name in widths if types[name] == "string" and not widths[name]]
    too_long = re.compile(rb"\0[^\0]{%d}" % (MAX_SHEET_TEXT_BYTES // (rows * len(long) + 1)))
    skipped = long if long and too_long.search(content, content.find(b"<strls>")) else []
    with damage():
        kept = [name for name in widths if name not in skipped]
        frame = read(io.BytesIO(content), usecols=kept, disable_datetime_conversion=True)[0]
    frame.attrs["skipped"] = skipped
    for name in frame:
        if types[name] != "string":
            form = about.original_variable_types[name] or ""
            frame[name] = _as_displayed(frame[name].to_numpy(float), program, form)
        if labels := about.variable_value_labels.get(name):
            measures = about.variable_measure  # nominal is the default, unless others are ordinal
            is_nominal = measures.get(name) == "nominal" and "ordinal" in measures.values()
            frame[name] = with_labels(frame[name], labels, not is_nominal)
    return frame


def _as_displayed(values: np.ndarray, program: str, form: str) -> Any:
    """A time is stored as a number, and only its display format says of what."""
    if period := re.match("%-?t([wmqhy])", form):
        count = _PERIODS_A_YEAR[period[1]]
        years, part = np.divmod(values + 1960 * count * (count > 1), count)
        if count == 52:
            return dates_of(years) + (7 * part).astype("timedelta64[D]")
        return dates_of(years, 1 + part * 12 / count)
    name = form.upper().rstrip("0123456789.")
    unit = next((s for forms, s in _SECONDS_EACH[program].items() if re.fullmatch(forms, name)), 0)
    if name.startswith("%TCHH") and not (values >= 1000 * _DAY).any():
        values, name = values / 1000, "TIME"
    if re.fullmatch(_CLOCKS, name):  # a duration, if it does not fit into a day
        times = pd.DatetimeIndex(since_1970(values, 1))
        return times - pd.Timestamp("1970") if (abs(values // _DAY) > 0).any() else times.time
    days_to_1970 = 141_428 if program == "SPSS" else 3653
    return since_1970(values - days_to_1970 * _DAY / unit, unit) if unit else values


def _xport_rows(content: bytes, width: int) -> int:
    """The rows run to the end of the file, whose last line is filled with blanks."""
    header = re.search(rb"(?s)HEADER RECORD\*{7}OBS(.{57})", content)
    if header is None or not width or len(content) % _XPORT_LINE:
        raise DamagedError
    if content.find(b"HEADER RECORD*******MEMB", header.end()) > 0:
        raise InputError("This SAS file holds several tables. Export the one that you need.")
    rows, rest = divmod(len(content) - header.start() - _XPORT_LINE, width)
    stated = re.match(rb"V8.*! *([0-9]{1,15}) ", header[1])
    if content[len(content) - rest :].strip(b" \0") or (stated and rows < int(stated[1])):
        raise DamagedError
    return rows
