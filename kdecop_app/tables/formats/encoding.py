"""From bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from kdecop_app.tables.notes import Offer, Remark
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
_LATIN = (WESTERN, "cp1250", "cp1254", "cp1257")
_GUESSED = tuple(ENCODINGS)[2:-1]
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PROBE_BYTES = 1 << 16


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str, list[Remark]]:
    """The text as UTF-8 with line feeds, the encoding in which it came, and any doubt on that."""
    original, encoding = content, encoding or _detect(content)
    if not (encoding == "utf-8" and content.isascii()):
        content = _decode(content, encoding).encode(errors="replace").replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\0\x1a")  # padding, and the end-of-file mark of DOS
    probe = content[:_PROBE_BYTES].replace(b"\0\0", b"")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", probe)) > len(probe) / 25:
        raise InputError(
            f"The file is not a table, or not text in {quoted([encoding])}. "
            "Save it as CSV, XLSX, XLS, ODS or Parquet."
        )
    notes = _guess_notes(original, encoding) if encoding in _GUESSED else []
    return content.replace(b"\0", b" "), encoding, notes


def _decode(content: bytes, encoding: str) -> str:
    try:
        # A guess rests on the first lines, and a stray byte further down is no reason to stop.
        is_lenient = encoding == WESTERN or (
            encoding in _GUESSED and _text(_probe(content), encoding)
        )
        return content.decode(encoding, "replace" if is_lenient else "strict")
    except UnicodeError as error:
        raise InputError(f"The file is not in {encoding!r}. Choose another encoding.") from error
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
        return _likely(_probe(content))[0]
    return "utf-8"


def _probe(content: bytes) -> bytes:
    """The first lines that are not plain ASCII, without their figures."""
    lines = content[:_PROBE_BYTES].splitlines()[: -1 if len(content) > _PROBE_BYTES else None]
    words = (
        re.sub(rb"(?<![\x80-\xff])[-+.,0-9]{2,}", b" ", line)
        for line in lines
        if not line.isascii()
    )
    return b"\n".join(list(dict.fromkeys(words))[:50])


def _text(probe: bytes, encoding: str) -> str:
    """Empty if the bytes cannot be that, or would put another script inside Latin words."""
    try:
        text = probe.decode(encoding)
    except UnicodeError:
        return ""
    mixed = re.findall(
        "[a-z][\u0370-\u06ff]|[\u0370-\u06ff][a-z]|[A-Za-z][\u2e80-\uffff][a-z]", text
    )
    return "" if encoding not in _LATIN and len(mixed) > len(text) / 100 else text or " "


def _likely(probe: bytes) -> list[str]:
    """The encodings that give different texts, the likeliest first."""
    from chardet import detect_all

    scores = dict.fromkeys(_GUESSED, 0.0)
    names = {codecs.lookup(name).name: name for name in _GUESSED} | {"big5hkscs": "big5"}
    for guess in detect_all(probe, ignore_threshold=True, include_encodings=_GUESSED):
        if name := names.get(codecs.lookup(guess["encoding"] or "ascii").name):
            scores[name] = guess["confidence"]
    # A few names are little to go by, and most such files are Western. Icelandic is rarer.
    scores[WESTERN] *= 0.9 if re.search(rb"[\xf0\xfd\xfe]", probe) else 1.25
    scores[WESTERN] = max(scores[WESTERN], 0.01)
    texts: dict[str, str] = {}
    for name in sorted(scores, key=scores.__getitem__, reverse=True):
        if text := probe.decode(name, "replace") if name == WESTERN else _text(probe, name):
            texts.setdefault(text, name)
    return [WESTERN if text == probe.decode(WESTERN, "replace") else n for text, n in texts.items()]


def _guess_notes(content: bytes, encoding: str) -> list[Remark]:
    if content.isascii():
        return []
    text = (
        f"The file does not state its encoding, so reading it as {ENCODINGS[encoding]} is a "
        "guess. If names look garbled, choose another."
    )
    # Most such files are Western, and an offer on every page would only be in the way.
    others = [] if encoding == WESTERN else [e for e in _likely(_probe(content)) if e != encoding]
    offers = (Offer(f"Read it as {ENCODINGS[other]}", {"encoding": other}) for other in others[:1])
    return [Remark(text, offers=tuple(offers))]
