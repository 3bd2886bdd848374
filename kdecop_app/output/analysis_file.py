"""The analysis file: a ZIP archive of the choices and of the columns that they use."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kdecop_app.features.share.options import Contents
from kdecop_app.output.archive import DOCUMENT, ZIP_FAULTS, cell_bytes, pack, read_document
from kdecop_app.output.cells import read_cells, write_cells
from kdecop_app.output.document import (
    check_version,
    read_choices,
    read_origin,
    reading,
    write_choices,
)
from kdecop_app.output.extract import Extract, extract, shared_frame
from kdecop_app.output.migration import FILE_VERSION, Cells, current_file, current_workspace
from kdecop_app.output.saved_work import WORK_FORMAT, read_work
from kdecop_app.plain import typed
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.source import Source
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.limits import MAX_ROWS, check_shape
from kdecop_app.tables.notes import Remark
from kdecop_engine import InputError, __version__
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.text.errors import check_integer

SUFFIX = ".kdecop"

_FORMAT = "kdecop-analysis"
_ROW_NUMBERS = "row-numbers"


def write_analysis_file(
    work: Workspace,
    ranks_only: bool = True,
    *,
    dates: bool = False,
    labels: bool = False,
    row_numbers: bool = False,
    pairs: bool = False,
) -> bytes:
    """The file that `read_analysis_file` opens, in this release or any later one.

    Parameters
    ----------
    work : Workspace
        An analysis with its table, as `read_analysis_file` gives it.
    ranks_only : bool
        Leave out the values, and every setting or remark that could tell of them or quote a cell.
    dates, labels, row_numbers : bool
        Include each row's date, its group, and its number in the table.
    pairs : bool
        Include the columns that Pairs screens.

    Returns
    -------
    bytes
        The content of a `.kdecop` file.

    Examples
    --------
    >>> from kdecop_app.sharing import read_analysis_file, write_analysis_file
    >>> from kdecop_app.state.workspace import Workspace
    >>> content = write_analysis_file(Workspace.of_example("penguins"), row_numbers=True)
    >>> read_analysis_file(content).ranks_only
    True
    """
    return file_with(work, Contents(not ranks_only, dates, labels, row_numbers, pairs))


def file_with(work: Workspace, contents: Contents) -> bytes:
    """The analysis file that holds `contents`."""
    shared = extract(work, contents)
    frame = shared_frame(work, shared)
    cells = {name: write_cells(column) for name, column in frame.items()}
    roles = {name: role for role, name in work.roles.items() if name in frame}
    roles |= dict(zip(work.columns, "xy", strict=True))
    table = [{"name": name, "role": roles.get(name), **kind} for name, (kind, _) in cells.items()]
    document = _document(shared) | {"rows": len(frame), "table": table}
    members = {f"columns/{place}": content for place, (_, content) in enumerate(cells.values())}
    if shared.has_row_numbers and (numbers := work.row_numbers) is not None:
        members[_ROW_NUMBERS] = numbers[frame.index].astype("<i8").tobytes()
    return pack(document, members.items())


def fingerprint(work: Workspace, contents: Contents) -> str:
    """The same for two analyses if their files would hold the same."""
    shared = extract(work, contents)
    steps = list(map(asdict, work.steps))  # with ranks, the document names no filter
    facts = (
        work.analysis.source.digest,
        steps,
        list(shared.measured),
        shared.labels,
        _document(shared),
    )
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def is_analysis_file(content: bytes, name: str) -> bool:
    """Whether a file is meant as an analysis file or saved work, by its name or first member."""
    first_member = content[30 : 30 + len(DOCUMENT)] if content.startswith(b"PK") else b""
    return name.lower().endswith(SUFFIX) or first_member == DOCUMENT.encode()


def read_analysis_file(content: bytes) -> Workspace:
    """Open an analysis file, or a file from “Save my work”, of this or any earlier release.

    Parameters
    ----------
    content : bytes
        The content of a `.kdecop` file.

    Returns
    -------
    Workspace
        The analysis, with the shared columns as its table; saved work has the whole table. It has
        `prepared`, `sample`, `fit` and `ranks_only`.

    Examples
    --------
    >>> from kdecop_app.sharing import read_analysis_file, write_analysis_file
    >>> from kdecop_app.state.workspace import Workspace
    >>> content = write_analysis_file(Workspace.of_example("penguins"))  # as from the Share page
    >>> read_analysis_file(content).fit.n
    342
    """
    if not content.startswith(b"PK"):
        raise InputError(
            f"This is not an analysis file. Choose a {SUFFIX} file from kdecop's Share page."
        )
    remedy = "Download it again, or ask its author for another copy."
    with (
        reading("analysis file", remedy, *ZIP_FAULTS),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        document = read_document(archive)
        if document["format"] == WORK_FORMAT:
            return read_work(document, archive)
        if document["format"] != _FORMAT:
            raise ValueError("another format")
        check_version("analysis file", document["version"], FILE_VERSION)
        rows = check_integer("The number of rows", document["rows"], 1, MAX_ROWS)
        document, cells = current_file(document, partial(cell_bytes, archive))
        origin = read_origin(document["origin"])
        remarks = tuple(map(_warning, document["origin"]["reading_warnings"]))
        name, digest = typed(document["name"], str), hashlib.sha256(content).hexdigest()
        analysis = read_choices(document, Source(name, digest, origin=origin))
        frame = _frame(cells, document, rows)
        if not frame.columns.is_unique:
            raise ValueError("one name for two columns")
        table = Table(frame, name, digest, remarks=remarks)
        if typed(document["row_numbers"], bool):
            table = replace(table, row_numbers=_row_numbers(cells, rows))
        for column in document["columns"]:
            table.check_numeric(column)
    return current_workspace(Workspace(Dataset(table), analysis), document)


def _document(shared: Extract) -> dict[str, Any]:
    warnings = [{"text": note.text, "column": note.column} for note in shared.remarks]
    return {
        "format": _FORMAT,
        "version": FILE_VERSION,
        "written_by": f"kdecop {__version__}",
        "name": shared.analysis.source.name,
        "row_numbers": shared.has_row_numbers,
        "origin": asdict(shared.origin) | {"reading_warnings": warnings},
        **write_choices(shared.analysis),
    }


def _warning(stored: dict[str, Any]) -> Remark:
    return Remark(typed(stored["text"], str), typed(stored["column"], str | None), is_warning=True)


def _frame(cells: Cells, document: dict[str, Any], rows: int) -> pd.DataFrame:
    described = typed(document["table"], list)
    check_shape(rows, len(described))
    columns = [
        read_cells(column, cells(f"columns/{place}", rows))
        for place, column in enumerate(described)
    ]
    names = [typed(column["name"], str) for column in described]
    return pd.concat(columns, axis="columns").set_axis(names, axis="columns")


def _row_numbers(cells: Cells, rows: int) -> Ints:
    return np.frombuffer(cells(_ROW_NUMBERS, rows), "<i8").astype(np.int64)
