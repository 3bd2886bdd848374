"""The data files of Stata, SPSS, SAS and R."""

import io
import re

import pandas as pd
from pandas.io.stata import StataReader

from kdecop_app.tables.formats.damage import DamagedError, damage
from kdecop_app.tables.formats.time_formats import as_displayed
from kdecop_app.tables.formats.typed import with_labels
from kdecop_app.tables.limits import check_shape, check_unpacked_size
from kdecop_app.tables.notes import Remark
from kdecop_engine.text.errors import InputError

_OPENINGS = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": ("Stata", "read_dta"),
    rb"\$FL[23]@": ("SPSS", "read_sav"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"(?:RD[AXB][23]\n)?(?:[XB]\n\0{0,3}[\x02\x03]\0|A\r?\n[23]\r?\n[0-9]{6})": ("R", ""),
}
_XPORT_LINE = 80


def is_statistical(content: bytes) -> bool:
    return any(re.match(opening, content) for opening in _OPENINGS)


def read_statistical(
    content: bytes, sheet: str | None
) -> tuple[pd.DataFrame, str | None, tuple[str, ...], list[Remark]]:
    """The table; for an R file of several, its name and the names of all; and notes."""
    program, reader = next(v for opening, v in _OPENINGS.items() if re.match(opening, content))
    try:
        if program == "R":
            from kdecop_app.tables.formats.r_tables import read_r  # slow to import

            return read_r(content, sheet)
        return _read_with_readstat(content, program, reader), None, (), []
    except DamagedError as error:
        raise InputError(
            f"This {program} data file is damaged or incomplete, or of a kind that cannot be read. "
            f"Download it again, or open it in {program} and export the table as CSV."
        ) from error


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
    long = [n for n in widths if program == "Stata" and types[n] == "string" and not widths[n]]
    with damage():
        frame = _long_strings(content, long) if long else pd.DataFrame()
        if others := [name for name in widths if name not in long]:
            rest = read(io.BytesIO(content), usecols=others, disable_datetime_conversion=True)[0]
            frame = pd.concat([frame, rest], axis="columns")[list(widths)] if long else rest
    for name in frame:
        if types.get(name) != "string":
            form = about.original_variable_types[name] or ""
            frame[name] = as_displayed(frame[name].to_numpy(float), program, form)
        if labels := about.variable_value_labels.get(name):
            frame[name] = with_labels(frame[name], labels)
    return frame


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


def _long_strings(content: bytes, names: list[str]) -> pd.DataFrame:
    """Stata stores each strL once, but both libraries would copy it into every row."""
    reader = StataReader(io.BytesIO(content), columns=names, convert_categoricals=False)
    reader._insert_strls = lambda references: references
    frame = reader.read()
    for name in names:
        codes, keys = pd.factorize(frame[name])
        frame[name] = pd.Categorical([reader.GSO[str(key)] for key in keys])[codes]
    return frame
