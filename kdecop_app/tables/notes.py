"""What the reader tells the user."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple


class Note(NamedTuple):
    """A sentence on how the file was read."""

    text: str
    column: str | None = None
    """The column that it concerns, or None for the whole table."""
    is_warning: bool = False
    """Whether it may change a result, and so belongs beside the result."""


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(texts: Iterable[str], most: int = 3) -> str:
    """The first few texts, shortened and in quotes."""
    first = list(islice(texts, most + 1))
    shown = [f"'{text if len(text) <= 50 else text[:49] + '…'}'" for text in first[:most]]
    return ", ".join(shown) + (", …" if len(first) > most else "")
