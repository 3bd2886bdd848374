"""From bytes in any encoding to UTF-8 with plain line ends."""

import re

import chardet

from kdecop_app.tables.notes import Remark
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

WESTERN = "windows-1252"
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    WESTERN: "Western (Windows-1252)",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
    "mac-roman": "Western (old Mac)",
}
# A table has too few words to tell the other encodings apart.
_DETECTED = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", WESTERN)
_GUESS = f"The encoding {ENCODINGS[WESTERN]} is a guess. If names look garbled, choose another."


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str, list[Remark]]:
    """The text as UTF-8 with line feeds, the encoding in which it came, and any doubt on that."""
    if encoding in (None, "utf-8") and content.isascii() and b"\0" not in content:
        encoding = "utf-8"  # nothing to decode
    else:
        content, encoding = _recoded(content, encoding)
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    start = content[:50_000].replace(b"\0\0", b"")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 25:
        raise InputError(
            f"The file is not a table, or not text in {quoted([encoding])}. "
            "Save it as CSV, XLSX, XLS, ODS or Parquet."
        )
    is_guess = encoding == WESTERN and not content.isascii()
    return content.replace(b"\0", b" "), encoding, [Remark(_GUESS)] if is_guess else []


def _recoded(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    if not encoding:
        ended = content + content[:4]  # an é at the very end would pass for UTF-8, cut short
        found = chardet.detect(ended, max_bytes=len(ended), include_encodings=_DETECTED)
        encoding = (found["encoding"] or WESTERN).lower()
    has_gaps = encoding in ENCODINGS and not encoding.startswith("utf")  # bytes without a letter
    try:
        text = content.decode(encoding, "replace" if has_gaps else "strict")
    except UnicodeError as error:
        raise InputError(f"The file is not in {encoding!r}. Choose another encoding.") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding {encoding!r}. Try utf-8 or windows-1252.") from error
    return text.replace("\ufeff", "").encode(errors="replace"), encoding
