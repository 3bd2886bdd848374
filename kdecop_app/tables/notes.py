"""What the reader tells the user, and the other readings that it offers."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


class Offer(NamedTuple):
    """Another way to read a file, and the words for a button that takes it."""

    label: str
    changes: Mapping[str, Any]
    """New values for fields of `ReadOptions`."""
    file: int = 0
    """Which of several joined files it concerns."""


class Note(NamedTuple):
    """A sentence on how the file was read."""

    text: str
    column: str | None = None
    """The column that it concerns, or None for the whole table."""
    is_warning: bool = False
    """Whether it may change a result, and so belongs beside the result."""
    offers: tuple[Offer, ...] = ()
    code: float | None = None
    """The number that it suspects of standing for a missing value."""
    is_recorded: bool = False
    """Whether it tells of a choice that reports and analysis files must state."""


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """On one line, without control characters."""
    return " ".join(_CONTROL.sub(" ", text).split())


def quoted(texts: Iterable[str], most: int = 3) -> str:
    """The first few texts, shortened and in quotes."""
    first = [_CONTROL.sub(" ", text[:51]) for text in islice(texts, most + 1)]
    shown = [f"'{text if len(text) <= 50 else text[:49] + '…'}'" for text in first[:most]]
    return ", ".join(shown) + (", …" if len(first) > most else "")
