"""Telling a caller how far a long job has come."""

from collections.abc import Callable, Iterable, Iterator
from operator import length_hint
from typing import TypeVar

Progress = Callable[[float], object] | None
"""Called from time to time with the share of the work that is done."""

_Item = TypeVar("_Item")


def tracked(items: Iterable[_Item], progress: Progress, total: int = 0) -> Iterator[_Item]:
    """Go through `items`, and report after each. Give the `total` of items that come lazily."""
    total = total or length_hint(items)
    for done, item in enumerate(items, start=1):
        yield item
        if progress:
            progress(done / total)


def stage(progress: Progress, start: float, end: float) -> Progress:
    """`progress` for a step that takes the work from `start` to `end`."""
    if progress is None:
        return None
    return lambda done: progress(start * (1 - done) + end * done)
