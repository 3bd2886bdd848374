"""From a file's bytes to a table. The content decides the format, not the file's name."""

import hashlib
import json
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

import pandas as pd

from kdecop_app.tables.finishing import finish
from kdecop_app.tables.formats import packed
from kdecop_app.tables.formats.damage import DamagedError
from kdecop_app.tables.formats.delimited import Grid
from kdecop_app.tables.formats.encoding import to_utf8
from kdecop_app.tables.formats.statistical import is_statistical, read_statistical
from kdecop_app.tables.formats.typed import frame_columns, read_parquet
from kdecop_app.tables.formats.workbook import XLS, open_sheet
from kdecop_app.tables.join import join_tables
from kdecop_app.tables.layout.grid import Extracted, extract
from kdecop_app.tables.limits import MAX_FILE_BYTES, check_file_size
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.options import ReadOptions
from kdecop_app.tables.table import Table
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import counted, quoted

FILE_TYPES = (
    *("csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", "parquet"),
    *("gz", "bz2", "xz", "zip"),
    *("dta", "sav", "zsav", "sas7bdat", "xpt", "rds", "rda", "rdata"),
)

_OTHER_FORMATS = {
    rb"\s*%PDF": "a PDF document",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)": "a web page or XML",
    rb'\s*(\{["\r\n]|\[[{\r\n])': "JSON",
    rb"\x89HDF|CDF[\x01\x02\x05]": "a netCDF or HDF file",
    rb"GRIB.{3}[\x01\x02]": "a GRIB file",
    rb"MATLAB \d": "a MATLAB file",
    rb"SQLite format": "an SQLite database",
    rb"ARROW1\0|FEA1\0": "a Feather file",
    rb"\x80[\x02-\x05][\x95c]": "a Python pickle",
    rb"(?s).{0,500}SPSS PORT FILE": "an SPSS portable file",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file",
    rb"(?s)7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": "a 7z, RAR or tar archive",
}
_MEMBERS_TRIED = 10
_DETECT = ReadOptions()


def read_table(content: bytes, name: str, options: ReadOptions = _DETECT) -> Table:
    """Read text, a workbook, or a Parquet, Stata, SPSS, SAS or R file, which may be compressed.

    Parameters
    ----------
    content : bytes
        The file.
    name : str
        What the user calls it.
    options : ReadOptions
        The choices that are not to be detected.

    Returns
    -------
    Table
        With the `frame`, the `options` as resolved, and `notes` on all that was assumed.

    Examples
    --------
    >>> read_table(b"Gauge 7\\nYear;Peak\\n2001;1.590,5\\n2002;987,0\\n", "peaks.csv").frame
         Year    Peak
    0  2001.0  1590.5
    1  2002.0   987.0
    """
    check_file_size(len(content))
    try:
        table = _from_archive(content, name, options)
    except DamagedError as error:
        raise InputError(
            f"{quoted([name])} is damaged, incomplete or protected by a password. "
            "Open it and save it again, as CSV or XLSX."
        ) from error
    digest = hashlib.sha256(content)
    digest.update(json.dumps(table.options.to_dict(), sort_keys=True).encode())
    return replace(table, digest=digest.hexdigest(), content=content)


def read_path(path: str | Path, options: ReadOptions = _DETECT) -> Table:
    r"""Read a file from disk, as the dashboard would.

    Parameters
    ----------
    path : str or Path
        Text, a workbook, or a Parquet, Stata, SPSS, SAS or R file, which may be compressed. The
        content decides the format, not the name.
    options : ReadOptions
        The choices that are not to be detected.

    Returns
    -------
    Table
        With the `frame`, the `options` as resolved, and `notes` on all that was assumed.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from kdecop_app.tables import read_path
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "peaks.csv")
    ...     _ = path.write_text("Gauge 7\nYear;Peak\n2001;1.590,5\n2002;987,0\n")
    ...     table = read_path(path)
    >>> table.frame["Peak"].tolist(), table.options.separator, table.options.header_row
    ([1590.5, 987.0], ';', 2)
    """
    return read_table(read_bytes(Path(path)), Path(path).name, options)


def read_bytes(path: Path) -> bytes:
    """A file on disk, unless it exceeds the limit."""
    try:
        check_file_size(size := path.stat().st_size)
        with path.open("rb") as file:
            return file.read((size or MAX_FILE_BYTES) + 1)  # a pipe does not state its size
    except OSError as error:
        raise InputError(f"Cannot open '{path}': {error.strerror}. Check the path.") from error


def read_files(files: Sequence[Table], options: Sequence[ReadOptions]) -> Table:
    """Read the `Table.files` of a table again, each in its own way, and join them if several."""
    tables = [
        read_table(f.content or b"", f.name, way) for f, way in zip(files, options, strict=True)
    ]
    return join_tables(*tables) if len(tables) > 1 else tables[0]


def table_from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A table of data that are already in memory."""
    table = _from_frame(frame, name, _DETECT)
    digest = hashlib.sha256(json.dumps(list(table.frame.columns)).encode())
    digest.update(pd.util.hash_pandas_object(table.frame, index=False).to_numpy().tobytes())
    return replace(table, digest=digest.hexdigest())


def _from_archive(content: bytes, name: str, options: ReadOptions) -> Table:
    """Of several files, the largest that holds numbers. The others are mostly notes."""
    archive = packed.open_zip(content) if content.startswith(packed.ZIP) else None
    if archive is None or packed.is_workbook(archive):
        return _from_file(packed.decompressed(content), name, replace(options, member=None))
    sizes = packed.members(archive)
    if options.member is not None and options.member not in sizes:
        wanted = quoted([options.member])
        raise InputError(f"The archive has no file {wanted}. Choose one of: {quoted(sizes, 20)}.")
    if options.member is not None or len(sizes) == 1:
        return _from_member(archive, options.member or next(iter(sizes)), name, options)
    reasons = []
    for member in list(sizes)[:_MEMBERS_TRIED]:
        try:
            if (table := _from_member(archive, member, name, options)).measured_columns:
                return table
        except InputError as error:
            reasons.append(f" In {quoted([member])}: {error}")
    raise InputError(
        f"No table of numbers was found among the archive's {counted(len(sizes), 'file')} "
        f"({quoted(sizes) or 'none'}). Unpack it, or save the table as CSV or XLSX."
        + "".join(reasons[:1])
    )


def _from_member(archive: zipfile.ZipFile, member: str, name: str, options: ReadOptions) -> Table:
    sizes, content = packed.members(archive), packed.read_member(archive, member)
    table = _from_file(content, name, replace(options, member=member if len(sizes) > 1 else None))
    if len(sizes) == 1:
        return table
    alike = (n for n in sizes if PurePath(n).suffix == PurePath(member).suffix and n != member)
    rivals = [other for other in alike if sizes[other] > sizes[member] / 3][:2]
    offers = tuple(Offer(f"Read {quoted([other])}", {"member": other}) for other in rivals)
    text = f"Of the archive's {len(sizes)} files, {quoted([member])} was read."
    note = Remark(text, offers=offers, is_recorded=True)
    return replace(table, members=tuple(sizes), remarks=(note, *table.remarks))


def _from_file(content: bytes, name: str, options: ReadOptions) -> Table:
    if content.startswith(b"PAR1") and b"\0" in content[:1000]:
        return _from_frame(read_parquet(content), name, replace(options, sheet=None))
    if content.startswith((packed.ZIP, XLS)):
        return _from_workbook(content, name, options)
    if is_statistical(content):
        frame, sheet, sheets, notes = read_statistical(content, options.sheet)
        table = _from_frame(frame, name, replace(options, sheet=sheet))
        return _with_sheets(replace(table, remarks=(*notes, *table.remarks)), sheets, "data frames")
    for opening, what in _OTHER_FORMATS.items():
        if re.match(opening, content[:1000]):
            raise InputError(
                f"{quoted([name])} is {what}, not a table. Save the table as CSV or XLSX."
            )
    return _from_text(content, name, options)


def _from_text(content: bytes, name: str, options: ReadOptions) -> Table:
    text, encoding, notes = to_utf8(content, options.encoding)
    grid = Grid(text, options.separator)
    found = extract(grid, replace(options, sheet=None, encoding=encoding, separator=grid.separator))
    return finish(replace(found, notes=notes + found.notes), name)


def _from_workbook(content: bytes, name: str, options: ReadOptions) -> Table:
    grid, strays, sheet, sheets = open_sheet(content, options.sheet)
    found = extract(grid, replace(options, sheet=sheet, encoding=None, separator=None))
    if strays:
        found.notes.append(Remark(f"Skipped {counted(strays, 'stray cell')} far from the table."))
    return _with_sheets(finish(found, name), sheets, "sheets")


def _from_frame(frame: pd.DataFrame, name: str, options: ReadOptions) -> Table:
    columns, notes = frame_columns(frame)
    unused = ("encoding", "separator", "header_row", "table", "skip_hidden")
    return finish(Extracted(columns, replace(options, **dict.fromkeys(unused)), notes), name)


def _with_sheets(table: Table, sheets: tuple[str, ...], what: str) -> Table:
    text = f"Of the file's {len(sheets)} {what}, {quoted([table.options.sheet or ''])} was read."
    notes = (Remark(text, is_recorded=True),) if len(sheets) > 1 else ()
    return replace(table, sheets=sheets, remarks=(*notes, *table.remarks))
