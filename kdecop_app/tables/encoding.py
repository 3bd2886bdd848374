"""From bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from kdecop_engine.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]
_PROBE_BYTES = 1 << 16


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text as UTF-8 with line feeds, and the encoding in which it came."""
    encoding = encoding or _detect(content)
    if not (encoding == "utf-8" and content.isascii()):
        content = _decode(content, encoding).encode(errors="replace").replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    probe = content[:_PROBE_BYTES].replace(b"\0\0", b"")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", probe)) > len(probe) / 25:
        raise InputError(
            f"The file is not a table, or not text in {encoding}. "
            "Save it as CSV, XLSX, XLS, ODS or Parquet."
        )
    return content.replace(b"\0", b" "), encoding


def _decode(content: bytes, encoding: str) -> str:
    try:
        # Windows-1252 is the last resort, and five of its bytes have no character.
        return content.decode(encoding, "replace" if encoding == "windows-1252" else "strict")
    except UnicodeError as error:
        raise InputError(f"The file is not in {encoding}. Choose another encoding.") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8 or windows-1252.") from error


def _detect(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    probe = content[:_PROBE_BYTES]
    even, odd = probe[::2].count(0), probe[1::2].count(0)
    if abs(even - odd) > len(probe) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        return _legacy_encoding(probe)
    return "utf-8"


def _legacy_encoding(probe: bytes) -> str:
    """Western text has single accented letters; whole words of them mean another script."""
    words = re.findall(rb"[\x80-\xff]+", probe)
    if sum(len(word) > 3 for word in words) > len(words) / 3:
        from charset_normalizer import from_bytes

        lines = [line for line in probe.splitlines() if not line.isascii()]
        guess = from_bytes(b"\n".join(lines[:50]), cp_isolation=_OTHER_SCRIPTS).best()
        if guess is not None:
            return guess.encoding
    return "windows-1252"
