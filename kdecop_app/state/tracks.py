"""The frames that a tab may ask for while a slider moves."""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from kdecop_app.state.cache import Cache


class Slider(NamedTuple):
    """The browser finds it by its label, and knows a stop by its text."""

    label: str
    stops: Mapping[Any, str]
    value: Any


class Framed(Protocol):
    """What a frame holds of a picture."""

    @property
    def name(self) -> str: ...
    @property
    def footer(self) -> str: ...
    @property
    def json(self) -> str: ...


def frame_of(pictures: Iterable[Framed]) -> bytes:
    """Two lines for each picture: its name and footer, and its figure."""
    return "\n".join(f"{json.dumps([p.name, p.footer])}\n{p.json}" for p in pictures).encode()


@dataclass(frozen=True, eq=False)
class Track:
    """Some pictures at each stop of one slider."""

    slider: Slider
    subject: Hashable
    """All else that decides them."""
    pictures_at: Callable[[Any], Sequence[Framed]]
    """The call that the page makes too, so that a frame is exactly what its value gives."""
    cache: Cache

    def has_frames_of(self, other: "Track") -> bool:
        return (self.subject, *self.slider[:2]) == (other.subject, *other.slider[:2])

    def ready_frame(self, value: Any) -> bytes | None:
        """The frame, if its pictures have been made."""
        return frame_of(pictures) if (pictures := self.cache.peek(self._key(value))) else None

    def frame(self, value: Any) -> bytes:
        """That of the pictures at this stop. The cache holds the page's own, and not a copy."""
        return frame_of(self.cache.get(self._key(value), lambda: self.pictures_at(value)))

    def _key(self, value: Any) -> Hashable:
        return "frame", self.subject, self.slider.label, value
