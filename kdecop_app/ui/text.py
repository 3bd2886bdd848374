"""Keeping users' text from being read as markup."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit turns these into arrows, emoji, icons and links after it has undone the escapes.
_LATE_MARKUP = re.compile(r"(?<=[-<>~])(?=[->=])|(?<=:)(?=\S)|(?<=www)(?=\.)|(?<=\S)(?=@)", re.I)
_WORD_JOINER = "\u2060"


def literal(text: object) -> str:
    """Markdown that shows `text` as typed. Use it on every name, cell and engine message."""
    line = _LATE_MARKUP.sub(_WORD_JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)
