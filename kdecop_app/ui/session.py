"""One connection of one browser tab: its work, and what its visitor has asked for.

Streamlit may cut a run short at any of its own calls, callbacks included. So a callback only joins
a queue, and the next run to get that far carries it out.
"""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple, TypeVar

import streamlit as st
from msgspec import Meta
from streamlit.delta_generator import DeltaGenerator

from kdecop_app.state.analysis import Analysis
from kdecop_app.state.keeper import KEEPER, Message, Tab, new_secret
from kdecop_app.state.options import Options
from kdecop_app.state.receipts import SavedLink
from kdecop_app.state.tab_state import TabState
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui.notices import explanation

Kept = TypeVar("Kept")
Action = Callable[[], object]

RETURNED = "returned"
"""A flag: the visitor has not just opened the address, but has been here or come back to it."""

_OTHER_DATA = "Other data came in before that click, so it was not carried out."


class _Request(NamedTuple):
    action: Action
    is_click: bool
    digest: str | None
    """The table that was on the screen, if the action is about it."""


class Entry(NamedTuple):
    """What was last typed into a field for numbers."""

    text: str
    refusal: str = ""
    kept: str = ""
    """What the field held when the text was refused."""


@dataclass(frozen=True)
class Embedding:
    """What the browser says of a dashboard that it shows inside another page."""

    root: Annotated[str, Meta(pattern=r"^https?://[^\s<>]+\Z")]
    """The dashboard's own address."""
    has_cookie: bool
    """Whether it has the cookie that Streamlit asks of an upload."""


@dataclass(eq=False)
class Visit:
    """What lasts as long as the connection. `tab` outlasts it."""

    tab: Tab = field(default_factory=Tab)
    nonce: str = field(default_factory=new_secret)
    page: str = ""
    going_to: str | None = None
    download: str | None = None
    """The button whose file is wanted."""
    flags: set[str] = field(default_factory=set)
    smoothing_places: list[DeltaGenerator] = field(default_factory=list)
    """Where the multiplier's warning goes, once the fit is known."""
    answered: set[str] = field(default_factory=set)
    waiting: dict[str, Action] = field(default_factory=dict)
    """By section: those that this run has answered, and what to draw once it has."""
    entries: dict[str, Entry] = field(default_factory=dict)
    """By key, for the fields that are on the page."""
    embedding: Embedding | None = None
    uploads: int = 0
    reconnection: str = ""
    """Part of widgets' keys. A box would keep text that was typed while the connection was down."""
    saved: dict[str, SavedLink] = field(default_factory=dict)
    deleted: set[str] = field(default_factory=set)
    queue: list[_Request] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def take(self, flag: str) -> bool:
        """Whether a flag was set. It is not any more."""
        was_set = flag in self.flags
        self.flags.discard(flag)
        return was_set


_VISIT: ContextVar[Visit] = ContextVar("visit")


def begin(page: str) -> Visit:
    """Start a run of a page."""
    _VISIT.set(now := st.session_state.setdefault("visit", Visit()))
    if page != now.page:
        now.page, now.download = page, None
    now.smoothing_places, now.answered, now.waiting = [], set(), {}
    return now


def visit() -> Visit:
    return _VISIT.get()


def state() -> TabState:
    return visit().tab.state


def set_state(new: TabState) -> None:
    visit().tab.state = new
    KEEPER.keep(visit().tab)


def current() -> Workspace:
    """The visitor's analysis and its results."""
    return state().work


def set_work(work: Workspace) -> None:
    """Put `work` in the place of the current one."""
    set_state(replace(state(), work=work))


def apply(change: Callable[[Analysis], Analysis]) -> None:
    """Change the analysis as it is at that moment."""
    set_work(current().with_analysis(change(current().analysis)))


def update(**changes: Any) -> None:
    """Change fields of the analysis, such as `columns` or `preparation`."""
    set_work(current().changed(**changes))


def update_settings(**changes: Any) -> None:
    """Change fields of the fit's settings, such as `method` or `mult`."""
    apply(lambda now: now.with_settings(**changes))


def set_options(options: Options) -> None:
    set_work(current().with_options(options))


def kept(kind: type[Kept]) -> Kept:
    """The value of this type that was given to `keep`, or else its default."""
    value = state().kept.get(kind)
    return value if isinstance(value, kind) else kind()


def keep(value: object) -> None:
    """Hold an immutable value with the tab's work, outside the analysis."""
    set_state(replace(state(), kept={**state().kept, type(value): value}))


def tell(message: Message) -> None:
    """Show a message under the heading of the next page that is drawn."""
    visit().tab.messages.append(message)


def callback(action: Action, *, is_click: bool, any_data: bool = False) -> Callable[[], None]:
    """A callback for a widget that is being drawn. Unless `any_data`, it is for this table only."""
    queue, digest = visit().queue, None if any_data else current().analysis.source.digest
    return lambda: queue.append(_Request(action, is_click, digest))


def carry_out_requests() -> None:
    """Changes come before clicks: what was typed just before a click counts for it."""
    now = visit()
    with now.lock:
        while now.queue:
            request = min(now.queue, key=lambda waiting: waiting.is_click)
            try:
                if request.digest in (None, current().analysis.source.digest):
                    request.action()
                elif request.is_click:
                    tell(Message("error", _OTHER_DATA))
            except Exception as error:
                tell(Message("error", explanation(error)))
            now.queue.remove(request)
