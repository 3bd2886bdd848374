"""The analysis file: a ZIP archive of the choices and the two columns."""

import hashlib
import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from kdecop_app.output.document import (
    check_version,
    read_choices,
    reading,
    texts,
    typed,
    write_choices,
)
from kdecop_app.output.extract import extract, shared_columns
from kdecop_app.state.analysis import Origin, Source
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.limits import MAX_ROWS
from kdecop_engine import InputError, __version__

SUFFIX = ".kdecop"

_FORMAT, _VERSION = "kdecop-analysis", 1
_DOCUMENT, _COLUMNS = "analysis.json", "columns.f64"
_ROW_BYTES = 16
_MAX_DOCUMENT_BYTES = 1 << 20
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def write_analysis_file(work: Workspace, ranks_only: bool = True) -> bytes:
    """The file that `read_analysis_file` opens, in this release or any later one."""
    origin, analysis = extract(work, ranks_only)
    columns = shared_columns(work, origin.ranks_only)
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "written_by": f"kdecop {__version__}",
        "name": analysis.source.name,
        "rows": len(columns),
        "origin": asdict(origin),
        **write_choices(analysis),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DOCUMENT, json.dumps(document, indent=2, allow_nan=False))
        archive.writestr(_COLUMNS, columns.astype("<f8").tobytes())
    return buffer.getvalue()


def is_analysis_file(content: bytes, name: str) -> bool:
    """Whether a file is meant as an analysis file, by its name or its first member."""
    first_member = content[30 : 30 + len(_DOCUMENT)] if content.startswith(b"PK") else b""
    return name.lower().endswith(SUFFIX) or first_member == _DOCUMENT.encode()


def read_analysis_file(content: bytes) -> Workspace:
    """The analysis in a file, with its two columns as the table."""
    if not content.startswith(b"PK"):
        raise InputError(
            f"This is not an analysis file. Choose a {SUFFIX} file from kdecop's Share page."
        )
    remedy = "Download it again, or ask its author for another copy."
    with (
        reading("analysis file", remedy, *_ZIP_FAULTS),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        document = json.loads(_member(archive, _DOCUMENT, _MAX_DOCUMENT_BYTES))
        if document["format"] != _FORMAT:
            raise ValueError("another format")
        check_version("analysis file", document["version"], _VERSION)
        numbers = _member(archive, _COLUMNS, MAX_ROWS * _ROW_BYTES)
        columns = np.frombuffer(numbers, "<f8").reshape(document["rows"], 2).astype(float)
        name, digest = typed(document["name"], str), hashlib.sha256(content).hexdigest()
        analysis = read_choices(document, Source(name, digest, origin=_origin(document["origin"])))
        frame = pd.DataFrame(columns, columns=analysis.columns)
        if not frame.columns.is_unique:
            raise ValueError("one name for both columns")
    return Workspace(Dataset(Table(frame, name, digest)), analysis)


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    member = archive.getinfo(name)
    if member.file_size > limit or member.compress_type > zipfile.ZIP_DEFLATED:
        raise ValueError(f"{name} is too large, or packed in another way")
    with archive.open(member) as stream:
        return stream.read(limit + 1)


def _origin(given: dict[str, Any]) -> Origin:
    warning = given["series_warning"]
    return Origin(
        typed(given["ranks_only"], bool),
        texts(given["steps"]),
        texts(given["notes"]),
        texts(given["reading_warnings"]),
        None if warning is None else typed(warning, str),
    )
