"""Widgets that show a value of the analysis. Drawing one never changes it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf, isfinite
from typing import Any, Literal

import streamlit as st

from kdecop_app.state.options import Options
from kdecop_app.state.tracks import Slider
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.values.typed import may_be_thousands, typed_number, written
from kdecop_app.ui import session
from kdecop_app.ui.text import literal
from kdecop_engine import InputError
from kdecop_engine.text.names import short_names

Widget = Callable[..., Any]
Filled = Callable[[Workspace], Options]

_MENU_LETTERS = 26

_POINT = "The point is read as a decimal point. For thousands, leave it out."


def choice(
    label: str,
    kind: type[Options],
    name: str,
    labels: Mapping[Any, str],
    *,
    widget: Widget = st.selectbox,
    filled: Filled | None = None,
    **more: Any,
) -> None:
    """A menu for the field `name` of `kind`. A value that `labels` lacks shows as their first."""
    value = getattr(_options(kind, filled), name)
    shown = value if value in labels else next(iter(labels))
    more |= {"options": list(labels), "format_func": labels.get}
    _option(widget, label, kind, name, shown, filled, **more)


def several(
    label: str,
    kind: type[Options],
    name: str,
    choices: Sequence[str],
    shown: tuple[str, ...],
    *,
    filled: Filled | None = None,
    **more: Any,
) -> None:
    """Any number of `choices`, up to the field's limit."""
    most = kind.rule(name).high
    more |= {"options": choices, "max_selections": int(most) if isfinite(most) else None}
    _option(st.multiselect, label, kind, name, shown, filled, **more)


def number(
    label: str,
    kind: type[Options],
    name: str,
    *,
    shown: float | None = None,
    filled: Filled | None = None,
    **more: Any,
) -> None:
    """A number within the field's limits. One that follows from the data is `shown`, or `filled`.

    What `filled` gives is what a change starts from, so that it fixes the other fields too.
    """

    def change(new: float | None) -> None:
        session.set_options(_options(kind, filled).with_values({name: new}))

    rule = kind.rule(name)
    value = getattr(_options(kind, filled), name) if shown is None else shown
    number_field(label, kind.key(name), value, change, low=rule.low, high=rule.high, **more)


def number_field(
    label: str,
    key: str,
    value: float | None,
    change: Callable[[Any], object],
    *,
    low: float = -inf,
    high: float = inf,
    whole: bool = False,
    **more: Any,
) -> None:
    """One number. Only a field with a `placeholder` can be emptied, which hands over None."""

    def read(text: str) -> None:
        if text:
            text = text.removesuffix("%") if label.endswith("%") else text
            change(typed_number(text, low, high, whole))
        elif "placeholder" in more:
            change(None)

    numbers_field(label, key, written(value), read, **more)


def numbers_field(
    label: str,
    key: str,
    shown: str,
    read: Callable[[str], object],
    *,
    width: int | Literal["stretch"] = "stretch",
    **more: Any,
) -> None:
    """The field for all typed numbers. A browser's own number field would drop a decimal comma.

    It writes back what `read` took. Text that `read` refuses stays in it, above the reason.
    """
    entries = session.visit().entries

    def change(text: str) -> None:
        try:
            read(text.strip())
            entries[key] = session.Entry(text)
        except InputError as error:
            entries[key] = session.Entry(text, str(error), shown)

    entry = entries.get(key)
    if entry and entry.refusal and entry.kept != shown:
        del entries[key]
        entry = None
    with st.container(width=width, gap="xxsmall", key=f"typed-{key}"):
        text = entry.text if entry and entry.refusal else shown
        bound(st.text_input, label, key, text, change, autocomplete="off", **more)
        if entry and entry.refusal:
            kept = f"The page still uses {shown}." if shown else "The page does not use it."
            st.caption(f":red[{literal(entry.refusal)} {literal(kept)}]")
        elif entry and may_be_thousands(shown):
            st.caption(_POINT)


def switch(
    label: str, kind: type[Options], name: str, widget: Widget = st.toggle, **more: Any
) -> None:
    """On or off."""
    _option(widget, label, kind, name, getattr(_options(kind), name), **more)


def text(
    label: str, kind: type[Options], name: str, widget: Widget = st.text_input, **more: Any
) -> None:
    """The visitor's own words."""
    _option(widget, label, kind, name, getattr(_options(kind), name), **more)


def button(
    label: str,
    action: session.Action,
    *,
    widget: Widget = st.button,
    any_data: bool = False,
    **more: Any,
) -> None:
    """`action` runs before the page is drawn again, and after anything typed before the click."""
    widget(label, on_click=session.callback(action, is_click=True, any_data=any_data), **more)


def bound(
    widget: Widget,
    label: str,
    key: str,
    value: Any,
    change: Callable[[Any], object],
    *,
    any_data: bool = False,
    letters: int = _MENU_LETTERS,
    **more: Any,
) -> None:
    """A widget that shows `value`, and hands a new one to `change` before the page runs again.

    A menu has room for so many `letters` of a choice.
    """
    if widget in (st.selectbox, st.multiselect):
        more |= told_apart(more["options"], more.get("format_func", str), letters)
    state = _state(key)
    shown = list(value) if isinstance(value, tuple) and widget == st.multiselect else value
    # The browser knows a choice by its label, so a menu whose labels change is a new one.
    labelled = more["options"] if "format_func" in more else ()
    labels = [more["format_func"](option) for option in labelled]
    form = repr([label, labels, *(setting for setting in more.values() if not callable(setting))])
    st.session_state.setdefault("controls_drawn", {})[state] = form
    # A widget that the browser builds anew shows its first option unless it is sent a value, but
    # sending one on every run would push a slider back while the visitor is still moving it.
    is_new = st.session_state.get("controls_shown", {}).get(state) != form
    if is_new or state not in st.session_state or st.session_state[state] != shown:
        st.session_state[state] = shown

    def take() -> None:
        if state in st.session_state:
            new = st.session_state[state]
            is_old_label = labels and isinstance(new, str) and new not in labelled
            if not is_old_label:
                change(new)

    on_change = session.callback(take, is_click=False, any_data=any_data)
    widget(label, key=state, on_change=on_change, **more)


def told_apart(
    options: Sequence[Any], label: Callable[[Any], str] = str, letters: int = _MENU_LETTERS
) -> dict[str, Any]:
    """A menu's `format_func`, if its choices begin alike. It cuts them at their end.

    What tells them apart then comes first. The whole name follows, so that typing still finds it.
    """
    names = {option: label(option) for option in options}
    starts = Counter(name[:letters] for name in set(names.values()))
    if not (alike := [name for name in names.values() if starts[name[:letters]] > 1]):
        return {}
    short = short_names(alike, letters)
    labels = {o: f"{short[n]} · {n}" if short.get(n, n) != n else n for o, n in names.items()}
    return {"format_func": labels.get}


def slider(shown: Slider, key: str, change: Callable[[Any], object], **more: Any) -> None:
    """One that pictures can follow."""
    more |= {"options": list(shown.stops), "format_func": shown.stops.get}
    bound(st.select_slider, shown.label, key, shown.value, change, **more)


@contextmanager
def tracked(page: str) -> Iterator[None]:
    """Around a run of a page: keep track, for `bound`, of the widgets that the browser has."""
    if st.session_state.get("controls_page") != page:
        st.session_state.update(controls_page=page, controls_shown={})
    st.session_state["controls_drawn"] = {}
    yield
    st.session_state["controls_shown"] = drawn = st.session_state["controls_drawn"]
    entries = session.visit().entries
    for key in [key for key in entries if _state(key) not in drawn]:
        del entries[key]


def _state(key: str) -> str:
    return f"control.{key}{session.visit().reconnection}"


def _options(kind: type[Options], filled: Filled | None = None) -> Options:
    return filled(session.current()) if filled else session.current().options(kind)


def _option(
    widget: Widget,
    label: str,
    kind: type[Options],
    name: str,
    shown: Any,
    filled: Filled | None = None,
    **more: Any,
) -> None:
    def change(new: Any) -> None:
        if new is not None:
            session.set_options(_options(kind, filled).with_values({name: new}))

    bound(widget, label, kind.key(name), shown, change, **more)
