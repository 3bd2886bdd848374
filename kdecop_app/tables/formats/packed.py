"""Archives and compressed files, opened within the limit on unpacked size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from typing import Any

from kdecop_app.tables.formats.damage import damage
from kdecop_app.tables.limits import MAX_UNPACKED_BYTES, check_unpacked_size
from kdecop_engine.text.errors import InputError

ZIP = b"PK\x03\x04"

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def open_zip(content: bytes) -> zipfile.ZipFile:
    with damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError(
            "The ZIP archive is protected by a password. Unpack it, and choose the table in it."
        )
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "content.xml"} & set(archive.namelist()))


def members(archive: zipfile.ZipFile) -> dict[str, int]:
    """The size of each file, the largest first."""
    files = sorted(archive.infolist(), key=lambda member: -member.file_size)
    hidden = r"(.*/)?(__MACOSX/.*|\.[^/]*|)"
    return {f.filename: f.file_size for f in files if not re.fullmatch(hidden, f.filename)}


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with damage(), archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)  # the stream may hold more


def decompressed(content: bytes) -> bytes:
    """These formats state no reliable size, so the file is measured before it is kept."""
    for opening, open_stream in _COMPRESSIONS.items():
        if re.match(opening, content):
            with damage(), open_stream(io.BytesIO(content)) as stream:
                check_unpacked_size(size := stream.seek(MAX_UNPACKED_BYTES + 1))
                return open_stream(io.BytesIO(content)).read(size)
    return content
