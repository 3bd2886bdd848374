"""The ZIP archive that analysis files and saved work both are: a document, and further members."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from typing import Any

from kdecop_app.output.cells import CELL_BYTES

DOCUMENT = "analysis.json"
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)

_MAX_DOCUMENT_BYTES = 1 << 26


def pack(document: dict[str, Any], members: Iterable[tuple[str, bytes]]) -> bytes:
    """The document comes first, and so tells what the file is."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(DOCUMENT, json.dumps(document, indent=2, allow_nan=False))
        for name, content in members:
            archive.writestr(name, content)
    return buffer.getvalue()


def read_document(archive: zipfile.ZipFile) -> Any:
    return json.loads(read_member(archive, DOCUMENT, _MAX_DOCUMENT_BYTES))


def cell_bytes(archive: zipfile.ZipFile, name: str, count: int) -> bytes:
    """A member of exactly `count` cells."""
    content = read_member(archive, name, count * CELL_BYTES)
    if len(content) != count * CELL_BYTES:
        raise ValueError(f"{name} is too short")
    return content


def read_member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    """No more is unpacked than it states, and nothing if that exceeds `limit`."""
    member = archive.getinfo(name)
    if member.file_size > limit or member.compress_type > zipfile.ZIP_DEFLATED:
        raise ValueError(f"{name} is too large, or packed in another way")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)
