"""Showing how far a command has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def status_line() -> Iterator[Callable[[float, str], None]]:
    """Show the step in hand on one line of a terminal, and wipe it at the end. A log gets none."""
    width = 0

    def write(line: str) -> None:
        nonlocal width
        if sys.stderr.isatty():
            print(line.ljust(width), end="\r", file=sys.stderr, flush=True)
        width = len(line)

    try:
        yield lambda share, text: write(f"{text} {share:.0%}")
    finally:
        write("")
