"""Computing a result once, within a limit on memory.

Each upload has a `Cache` of its own, and examples and lessons share `PUBLIC`. All of them draw on
one `Budget`, which drops whatever was used longest ago. A value can grow after it is stored, as a
`Sample` or a `Joint` does by remembering its own results, so those in use are measured again.
"""

import itertools
import threading
import weakref
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from kdecop_app.limits import MB, configured
from kdecop_app.state.footprint import Footprint, footprint

Value = TypeVar("Value")

_DEFAULT_MB = 500
_ROOM_FOR_LARGEST = 2


class _Entry(NamedTuple):
    value: Any
    size: Footprint


class Budget:
    """A limit in bytes on several caches together; by default KDECOP_CACHE_MB.

    It stretches to twice the largest value, or a very long table would be ranked at every click.
    """

    def __init__(self, limit: int | None = None) -> None:
        self._limit = limit
        self.lock = threading.RLock()
        self.used = 0
        self._owners = itertools.count()
        self._entries: OrderedDict[tuple[int, Hashable], _Entry] = OrderedDict()
        self._holders: Counter[int] = Counter()
        self._abandoned: list[int] = []
        self._handed_out: set[tuple[int, Hashable]] = set()

    def enrol(self, cache: object) -> int:
        """A number for the cache's keys. Its values go soon after it does."""
        owner = next(self._owners)
        # The collector may call this in the middle of any method here, so it only takes a note.
        weakref.finalize(cache, self._abandoned.append, owner)
        return owner

    def find(self, key: tuple[int, Hashable]) -> _Entry | None:
        with self.lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                self._handed_out.add(key)
            return self._entries.get(key)

    def add(self, key: tuple[int, Hashable], entry: _Entry) -> None:
        with self.lock:
            self._keep(key, entry)
            self._handed_out.add(key)

    def measure_again(self) -> None:
        """Measure the values that were handed out since the last call, and make room for them."""
        with self.lock:
            entries = {key: self._entries[key] for key in self._handed_out & self._entries.keys()}
            self._handed_out.clear()
        for key, entry in entries.items():
            size = footprint(entry.value)  # outside the lock, so that no page waits
            with self.lock:
                if self._entries.get(key) is entry:
                    self._count(entry.size, -1)
                    self._keep(key, entry._replace(size=size))

    def drop_all(self, owner: int) -> None:
        with self.lock:
            for key in [key for key in self._entries if key[0] == owner]:
                self._drop(key)

    def _keep(self, key: tuple[int, Hashable], entry: _Entry) -> None:
        limit = self._limit or configured("KDECOP_CACHE_MB", _DEFAULT_MB) * MB
        self._entries[key] = entry
        self._count(entry.size, +1)
        while self._abandoned:
            self.drop_all(self._abandoned.pop())
        if self.used > limit:
            largest = max(kept.size.total for kept in self._entries.values())
            while self.used > max(limit, _ROOM_FOR_LARGEST * largest):
                self._drop(next(iter(self._entries)))

    def _drop(self, key: tuple[int, Hashable]) -> None:
        self._handed_out.discard(key)
        self._count(self._entries.pop(key).size, -1)

    def _count(self, size: Footprint, step: int) -> None:
        """An array that many values hold, as every fit holds its sample, counts once."""
        self.used += step * size.small
        for identity, large in size.large.items():
            part = hash((identity, large))
            was_held = part in self._holders
            self._holders[part] += step
            if not self._holders[part]:
                del self._holders[part]
            self.used += large * ((part in self._holders) - was_held)


BUDGET = Budget()


class Cache:
    """Values by key. When several threads ask for one, the first computes it and the rest wait."""

    def __init__(self, budget: Budget = BUDGET) -> None:
        self._budget, self._owner = budget, budget.enrol(self)
        self._turns: weakref.WeakValueDictionary[Hashable, Any] = weakref.WeakValueDictionary()
        self._is_closed = False

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value kept under `key`, computed if there is none. A failure is not kept."""
        budget, place = self._budget, (self._owner, key)
        with budget.lock:
            if entry := budget.find(place):
                return entry.value
            turn = self._turns.setdefault(key, threading.RLock())
        with turn:
            if entry := budget.find(place):
                return entry.value
            value = compute()
            entry = _Entry(value, footprint(value))
            with budget.lock:
                if not self._is_closed:
                    budget.add(place, entry)
            return value

    def peek(self, key: Hashable) -> Any:
        """The value kept under `key`, or None. It never waits."""
        entry = self._budget.find((self._owner, key))
        return entry and entry.value

    def close(self) -> None:
        """Drop every value, also those that are still being computed."""
        with self._budget.lock:
            self._is_closed = True
            self._budget.drop_all(self._owner)


PUBLIC = Cache()
"""For what holds nobody's data: examples, lessons and simulations."""


def public(function: Callable[..., Value]) -> Callable[..., Value]:
    """Keep a function's values in `PUBLIC`, by its positional arguments."""

    @wraps(function)
    def remembered(*arguments: Hashable) -> Value:
        return PUBLIC.get((function, arguments), lambda: function(*arguments))

    return remembered
