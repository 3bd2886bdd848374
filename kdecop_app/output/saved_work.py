"""Saved work: the whole table, every setting and the report's findings, for their author alone."""

import hashlib
import io
import re
import zipfile
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

from kdecop_app.examples import EXAMPLES
from kdecop_app.limits import MB
from kdecop_app.output.archive import ZIP_FAULTS, pack, read_document
from kdecop_app.output.document import (
    check_version,
    read_choices,
    read_origin,
    reading,
    write_choices,
)
from kdecop_app.output.migration import WORK_VERSION
from kdecop_app.output.whole_table import read_table, without_files, write_table
from kdecop_app.plain import typed
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.limits import MAX_FILE_MB, check_unpacked_size
from kdecop_app.tables.notes import Remark
from kdecop_engine import InputError, __version__

WORK_FORMAT = "kdecop-work"

_MAX_BYTES = MAX_FILE_MB * MB
"""The upload limit, as the strictest browser counts it: in millions of bytes."""
_WITHOUT_FILES = Remark(
    "The original file was too large to be saved with this table. To read it in another way or to "
    "join another file, upload the original."
)


def work_file_name(work: Workspace) -> str:
    """It says that the file is not for sending."""
    stem = " ".join(PurePath(file.name).stem for file in work.table.files)
    return "-".join([*re.findall(r"\w+", stem[:60]), "my-work.private.kdecop"])


def write_work(work: Workspace) -> bytes:
    """A file that can be uploaded again: each is opened once before it is handed over."""
    table = own_copy(work).table if work.analysis.source.example else work.table
    if content := _if_it_opens(work, table):
        return content
    if any(file.content for file in table.files):
        table = without_files(table)
        if content := _if_it_opens(work, replace(table, remarks=(*table.remarks, _WITHOUT_FILES))):
            return content
    raise InputError(
        "This table is too large to be saved in a file that can be uploaded again, where the limit "
        f"is {MAX_FILE_MB} MB. Upload only the rows and columns that you need, and save that."
    )


def read_work(document: dict[str, Any], archive: zipfile.ZipFile) -> Workspace:
    """The inverse of `write_work`. Call it inside `reading`."""
    check_version("file of saved work", document["version"], WORK_VERSION)
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    work = Workspace.of_table(read_table(document["table"], archive))
    if (key := typed(document["example"], str | None)) in EXAMPLES:
        example = Workspace.of_example(key)
        work = example if example.table.frame.equals(work.table.frame) else work
    origin = None if document["origin"] is None else read_origin(document["origin"])
    source = replace(work.analysis.source, origin=origin)
    return replace(work, analysis=read_choices(document, source, private=True))


def own_copy(work: Workspace) -> Workspace:
    """The analysis of an example, as that of a table of one's own which keeps the credit."""
    credit = (Remark(text, is_recorded=True) for text in source_notes(work))
    digest = hashlib.sha256(f"a copy of {work.table.digest}".encode()).hexdigest()
    table = replace(work.table, digest=digest, remarks=(*work.table.remarks, *credit))
    copy = Workspace.of_table(table)
    return replace(copy, analysis=replace(work.analysis, source=copy.analysis.source))


def _if_it_opens(work: Workspace, table: Table) -> bytes | None:
    source, members = work.analysis.source, dict[str, bytes]()
    document = {
        "format": WORK_FORMAT,
        "version": WORK_VERSION,
        "written_by": f"kdecop {__version__}",
        "example": source.example,
        "origin": source.origin and asdict(source.origin),
        **write_choices(work.analysis, private=True),
        "table": write_table(table, members),
    }
    if len(content := pack(document, members.items())) > _MAX_BYTES:
        return None
    members.clear()
    try:
        with reading("file", "", *ZIP_FAULTS), zipfile.ZipFile(io.BytesIO(content)) as archive:
            read_work(read_document(archive), archive)
    except InputError:
        return None
    return content
