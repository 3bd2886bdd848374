"""What the reader tells the user, and the other readings that it offers."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Offer(NamedTuple):
    """Another way to read a file, and the words for a button that takes it."""

    label: str
    changes: Mapping[str, Any]
    """New values for fields of `ReadOptions`."""
    file: int = 0
    """Which of several joined files it concerns."""


class Remark(NamedTuple):
    """A sentence on how the file was read."""

    text: str
    column: str | None = None
    """The column that it concerns, or None for the whole table."""
    is_warning: bool = False
    """Whether it may change a result, and so belongs beside the result."""
    offers: tuple[Offer, ...] = ()
    is_recorded: bool = False
    """Whether it tells of a choice that reports and analysis files must state."""
    limit: tuple[float, float] | None = None
    """The limit of detection that it tells of, and the value at which those beyond are tied."""
