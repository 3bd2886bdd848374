"""Drawing pages one after another, in the order in which they were asked for.

Python runs one thread at a time. Thirty pages that are drawn together therefore all finish last,
and lose time in switching; in a queue, the median visitor waits half as long.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class _Turn:
    has_begun: threading.Event = field(default_factory=threading.Event)
    has_ended: threading.Event = field(default_factory=threading.Event)
    deadline: float = 0


class Turnstile:
    """A turn lasts `seconds` at most. A longer job goes on beside those that follow it."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._lock = seconds, threading.Lock()
        self._last: _Turn | None = None

    def give_way(self, seconds: float) -> None:
        """Wait until nobody has or wants a turn, but no longer than this."""
        deadline = time.monotonic() + seconds
        while (last := self._last) and not last.has_ended.is_set():
            if last.has_begun.is_set() and last.deadline < time.monotonic():
                return
            if time.monotonic() > deadline:
                return
            last.has_ended.wait(self._seconds)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for those who came earlier."""
        mine = _Turn()
        with self._lock:
            before, self._last = self._last, mine
        if before:
            before.has_begun.wait()
            before.has_ended.wait(before.deadline - time.monotonic())
        mine.deadline = time.monotonic() + self._seconds
        mine.has_begun.set()
        try:
            yield
        finally:
            mine.has_ended.set()


TURNSTILE = Turnstile(seconds=0.2)
"""Time for a page whose plots are new."""
