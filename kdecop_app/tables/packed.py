"""ZIP and gzip files, opened within the limit on unpacked size."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from typing import IO

from kdecop_app.tables.limits import check_unpacked_size
from kdecop_app.tables.notes import quoted
from kdecop_engine.errors import InputError

_BLOCK_BYTES = 1 << 22


def open_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "content.xml"} & set(archive.namelist()))


def only_member(archive: zipfile.ZipFile) -> bytes:
    names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if len(names) != 1:
        raise InputError(
            f"The file is an archive of {len(names)} files ({quoted(names)}), not a table. "
            "Unpack it, or save the table as CSV or XLSX."
        )
    with archive.open(names[0]) as stream:
        return b"".join(blocks(stream))


def gunzip(content: bytes) -> bytes:
    """Measured before it is kept, since a gzip file does not state its size reliably."""
    size = 0
    with gzip.open(io.BytesIO(content)) as stream:
        for block in blocks(stream):
            size += len(block)
            check_unpacked_size(size)
    return gzip.decompress(content)


def blocks(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    while block := stream.read(_BLOCK_BYTES):
        yield block
