"""Holding each tab's work in memory while its connection comes and goes, and then letting go."""

import gc
import secrets
import threading
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pyarrow

from kdecop_app.limits import MB, configured
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.cache import BUDGET
from kdecop_app.state.dataset import Dataset
from kdecop_app.state.tab_state import TabState
from kdecop_app.state.tracks import Track
from kdecop_engine import InputError

HEARTBEAT_SECONDS = 60
"""An open tab reports this often, and what has expired is looked for this often."""

_DEFAULT_MINUTES = 60
_DEFAULT_UPLOADS_MB = 2000
_IN_USE_SECONDS = 5 * HEARTBEAT_SECONDS


def new_secret() -> str:
    return secrets.token_hex(16)


class Message(NamedTuple):
    """Something to tell the visitor once."""

    kind: Literal["success", "info", "error"]
    text: str


class PendingDownload(NamedTuple):
    """A file that waits for the browser to fetch it."""

    token: str
    button: str
    analysis: Analysis
    content: bytes


@dataclass(eq=False)
class Tab:
    """One browser tab. Only it knows `secret`, and only its browser knows `browser`."""

    state: TabState = field(default_factory=TabState)
    secret: str = field(default_factory=new_secret)
    browser: str = field(default_factory=new_secret)
    messages: list[Message] = field(default_factory=list)
    pending: PendingDownload | None = None
    tracks: dict[Hashable, tuple[str, Track]] = field(default_factory=dict)
    """The latest that each picture followed, by its name and its slider's label, with a token."""

    def offer(self, name: str, track: Track) -> str:
        """The token for the frames of a track. Another's, if that has the same frames."""
        same = (token for token, held in [*self.tracks.values()] if held.has_frames_of(track))
        token = next(same, None) or new_secret()
        self.tracks[name, track.slider.label] = token, track
        return token

    def track(self, token: str) -> Track | None:
        return dict([*self.tracks.values()]).get(token)


class Keeper:
    """Tabs by their secrets. An upload is released once no tab that is kept has it."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.RLock()
        self._tabs: dict[str, Tab] = {}
        self._seen: dict[Tab, float] = {}
        self._uploads: set[Dataset] = set()
        self._janitor = threading.Thread(target=self._sweep_for_ever, daemon=True)

    def keep(self, tab: Tab) -> None:
        """Note that the tab is in use, and what it holds."""
        _lifetime()  # a faulty setting shows on the page, and not only in the janitor's thread
        with self._lock:
            self._tabs[tab.secret], self._seen[tab] = tab, self._clock()
            self._uploads |= tab.state.uploads
            if self._janitor.ident is None:
                self._janitor.start()

    def find(self, secret: str) -> Tab | None:
        with self._lock:
            return self._tabs.get(secret)

    def touch(self, secret: str) -> None:
        """Note that a tab is still open."""
        if tab := self.find(secret):
            self.keep(tab)

    def make_room(self, size: int) -> None:
        """Release the uploads that were seen longest ago, but none that somebody is looking at."""
        limit = configured("KDECOP_UPLOADS_MB", _DEFAULT_UPLOADS_MB) * MB
        with self._lock:
            by_age = sorted(self._seen, key=self._seen.__getitem__)
            last_seen = {data: self._seen[tab] for tab in by_age for data in tab.state.uploads}
            recent = self._clock() - _IN_USE_SECONDS
            in_use = {tab.state.work.data for tab in by_age if self._seen[tab] > recent}
            if sum(data.size for data in in_use) + size > limit:
                raise InputError(
                    f"This table takes {size / MB:,.0f} MB, and the server has no room for it "
                    f"among its {limit / MB:,.0f} MB of uploads. Click “Forget my data”, upload "
                    "fewer columns, or have the server started with a larger KDECOP_UPLOADS_MB."
                )
            excess = sum(data.size for data in self._uploads) + size - limit
            dropped = []
            for data in sorted(self._uploads - in_use, key=lambda data: last_seen.get(data, 0)):
                if excess > 0:
                    excess -= data.size
                    dropped.append(data)
        self._release(dropped)

    def forget(self, browser: str) -> None:
        """Free every upload of one browser, in all its tabs."""
        with self._lock:
            for tab in self._tabs.values():
                if tab.browser == browser and tab.state.uploads:
                    tab.state, tab.pending, tab.tracks = tab.state.without_uploads(), None, {}
                    tab.messages.append(Message("success", "The server has forgotten your data."))
        self.sweep()

    def sweep(self) -> None:
        """Drop the tabs that have been silent for too long, and what only they held."""
        with self._lock:
            deadline = self._clock() - _lifetime()
            for tab in [tab for tab, seen in self._seen.items() if seen < deadline]:
                del self._tabs[tab.secret], self._seen[tab]
                tab.pending, tab.tracks = None, {}
            unheld = self._uploads.difference(*(tab.state.uploads for tab in self._seen))
        self._release(unheld)

    def _release(self, uploads: Iterable[Dataset]) -> None:
        if not (uploads := set(uploads)):
            return
        with self._lock:
            self._uploads -= uploads
        for data in uploads:
            data.release()
        gc.collect()
        pyarrow.default_memory_pool().release_unused()

    def _sweep_for_ever(self) -> None:
        while True:
            time.sleep(HEARTBEAT_SECONDS)
            self.sweep()
            BUDGET.measure_again()
            gc.collect()  # Python counts objects, not bytes, and may leave large cycles for long


def _lifetime() -> float:
    """Counted from the last heartbeat, which a tab in the background may send late."""
    minutes = configured("KDECOP_KEEP_MINUTES", _DEFAULT_MINUTES, "minutes")
    return 60 * minutes + 2 * HEARTBEAT_SECONDS


KEEPER = Keeper()
