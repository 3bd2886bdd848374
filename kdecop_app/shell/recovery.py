"""Bringing a tab's work back after a reload, a lost connection or a restart.

The browser's side is assets/web/recovery.js. It holds the tab's secret, a copy of its settings,
and the keys of the links that were saved from it. It tells a new session of them in a "hello",
which also says if the dashboard is inside another page.
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from kdecop_app.output.backup import read_backup, write_backup
from kdecop_app.plain import typed
from kdecop_app.state.keeper import HEARTBEAT_SECONDS, KEEPER, Message
from kdecop_app.state.receipts import read_saved_links
from kdecop_app.ui import session
from kdecop_app.ui.components import component
from kdecop_app.ui.notices import explanation
from kdecop_app.ui.routes import HEARTBEAT

_KEY = "unseen-recovery"
_COOKIE = "kdecop"
"""It holds no secret. It only says that this browser will answer."""
_GREETED, _GAVE_UP = "recovery.greeted", "recovery.gave up"
_PATIENCE_SECONDS = 5


def restore() -> None:
    """Take what the browser has said. Wait for that, rather than show other data first."""
    visit = session.visit()
    hello = st.session_state.get(_KEY, {}).get("hello")
    if isinstance(hello, Mapping) and hello.get("nonce") == visit.nonce:
        with visit.lock:
            _greet(hello)
    if st.context.cookies.get(_COOKIE) == "1" and not visit.flags & {_GREETED, _GAVE_UP}:
        _wait()


def inform_browser(*, is_waiting: bool = False) -> None:
    """Give the browser what it must hold."""
    visit = session.visit()
    data = {
        "nonce": visit.nonce,
        "waiting": is_waiting,
        "greeted": _GREETED in visit.flags,
        "secret": visit.tab.secret,
        "browser": visit.tab.browser,
        "backup": write_backup(visit.tab.state),
        "saved": [link._asdict() for link in visit.saved.values()],
        "deleted": sorted(visit.deleted),
        "heartbeat": {"route": HEARTBEAT, "seconds": HEARTBEAT_SECONDS},
    }
    component("recovery")(key=_KEY, data=data, on_hello_change=lambda: None)


def _wait() -> None:
    """The hello starts another run, which ends this one at its next call to Streamlit."""
    inform_browser(is_waiting=True)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        time.sleep(0.05)
        st.session_state.get(_KEY)
    session.visit().flags.add(_GAVE_UP)
    st.rerun()


def _greet(hello: Mapping[str, Any]) -> None:
    visit = session.visit()
    for link in read_saved_links(hello.get("saved")):
        if link.id not in visit.deleted:
            visit.saved.setdefault(link.id, link)
    if isinstance(browser := hello.get("browser"), str):
        visit.tab.browser = browser
    with suppress(ValueError):
        visit.embedding = typed(hello.get("embedded"), session.Embedding | None)
    if count := hello.get("reconnections"):
        visit.reconnection = f".{count}"
    if count or hello.get("returned"):
        visit.flags.add(session.RETURNED)
    if _GREETED not in visit.flags:
        visit.flags.add(_GREETED)
        _take_over(str(hello.get("secret")), hello.get("backup"))


def _take_over(secret: str, backup: object) -> None:
    """The new session gets a copy, because a duplicated tab has the same secret as its original."""
    if earlier := KEEPER.find(secret):
        session.set_state(earlier.state)
    elif isinstance(backup, str):
        try:
            session.set_state(read_backup(backup))
        except Exception as error:
            session.tell(Message("error", explanation(error)))
