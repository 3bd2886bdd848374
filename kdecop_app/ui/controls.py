"""Widgets whose value lives in the analysis, so that it survives page switches and is shared.

A key names the page and the option, as in "tails.corner". `state.analysis` lists the prefixes
for options that depend on the data. Keys and values end up in links: never rename them.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from kdecop_app.state.analysis import Option
from kdecop_app.ui import session
from kdecop_app.ui.notices import attempt, show_warnings

Widget = Callable[..., Any]
Key = TypeVar("Key", bound=str | int | float)
Number = TypeVar("Number", int, float)


def choice(
    label: str,
    key: str,
    options: Mapping[Key, str],
    default: Key | None = None,
    *,
    widget: Widget = st.selectbox,
    **more: Any,
) -> Key:
    """One key of `options`, which maps keys to labels. Without a `default`, the first."""
    first = next(iter(options)) if default is None else default
    valid = options.__contains__
    return _option(
        widget, label, key, first, valid, options=list(options), format_func=options.get, **more
    )


def several(
    label: str, key: str, options: Sequence[str], default: Sequence[str], **more: Any
) -> tuple[str, ...]:
    """Any number of `options`."""

    def valid(value: Option) -> bool:
        limit = more.get("max_selections") or len(options)
        return isinstance(value, tuple) and set(value) <= set(options) and len(value) <= limit

    return _option(st.multiselect, label, key, tuple(default), valid, options=options, **more)


def number(
    label: str,
    key: str,
    default: Number,
    low: Number | None = None,
    high: Number | None = None,
    *,
    widget: Widget = st.number_input,
    **more: Any,
) -> Number:
    """A number of the same type as `default`, from `low` to `high`."""

    def valid(value: Any) -> bool:
        lowest, highest = -math.inf if low is None else low, math.inf if high is None else high
        kind = int if isinstance(default, int) else float
        return isinstance(value, kind) and lowest <= value <= highest

    return _option(widget, label, key, default, valid, min_value=low, max_value=high, **more)


def optional_number(
    label: str, key: str, default: float | None, low: float, high: float, **more: Any
) -> float | None:
    """A number from a positive `low` to `high`, or `None` for an empty box, stored as zero."""

    def valid(value: Option) -> bool:
        return isinstance(value, float) and (value == 0 or low <= value <= high)

    def change(new: float | None) -> None:
        session.set_option(key, new or 0.0)

    value = _stored(key, default or 0.0, valid) or None
    box = partial(st.number_input, value=None, min_value=low, max_value=high)
    return bound(box, label, key, value, change, **more)


def switch(label: str, key: str, default: bool = False, **more: Any) -> bool:
    """On or off."""
    return _option(st.toggle, label, key, default, lambda value: isinstance(value, bool), **more)


def bound(
    widget: Widget, label: str, key: str, value: Any, change: Callable[[Any], object], **more: Any
) -> Any:
    """A widget that shows `value`, and hands a new one to `change` before the page runs again."""
    state = f"control.{key}"
    shown = list(value) if isinstance(value, tuple) and widget == st.multiselect else value
    form = repr([label, *(setting for setting in more.values() if not callable(setting))])
    st.session_state.setdefault("controls_drawn", {})[state] = form
    # A widget that the browser builds anew shows its first option unless it is sent a value, but
    # sending one on every run would push a slider back while the visitor is still moving it.
    is_new = st.session_state.get("controls_shown", {}).get(state) != form
    if is_new or state not in st.session_state or st.session_state[state] != shown:
        st.session_state[state] = shown
    widget(label, key=state, on_change=lambda: attempt(change, st.session_state[state]), **more)
    return value


@contextmanager
def tracked(page: str) -> Iterator[None]:
    """Around a run of a page: keep track, for `bound`, of the widgets that the browser has."""
    if st.session_state.get("controls_page") != page:
        st.session_state.update(controls_page=page, controls_shown={})
    st.session_state["controls_drawn"] = {}
    yield
    st.session_state["controls_shown"] = st.session_state["controls_drawn"]


def _option(
    widget: Widget, label: str, key: str, default: Any, valid: Callable[[Any], bool], **more: Any
) -> Any:
    def change(new: Any) -> None:
        if new is not None:
            session.set_option(key, tuple(new) if isinstance(new, list) else new)

    return bound(widget, label, key, _stored(key, default, valid), change, **more)


def _stored(key: str, default: Any, valid: Callable[[Any], bool]) -> Any:
    view = session.current().analysis.view
    value = view.get(key, default)
    if not valid(value):
        show_warnings([f"The setting {value!r} does not apply here, so the default is shown."])
        value = default
    # Defaults are recorded too, so that a link still shows the same once a default changes.
    if key not in view or view[key] != value:
        session.set_option(key, value)
    return value
