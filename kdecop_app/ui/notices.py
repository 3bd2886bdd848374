"""Messages for the visitor."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from kdecop_app.ui.text import literal
from kdecop_engine import InputError


def show_warnings(warnings: Iterable[str]) -> None:
    """A box for each plain sentence."""
    for warning in warnings:
        st.warning(literal(warning), icon=":material/warning:")


def show_error(message: object) -> None:
    """A box for an `InputError` or a plain sentence."""
    st.error(literal(message), icon=":material/error:")


@contextmanager
def explaining_errors() -> Iterator[None]:
    """Show an `InputError` from the block where the block would have gone on, and carry on."""
    try:
        yield
    except InputError as error:
        show_error(error)


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[float], object]]:
    """Yield a function that shows the share done. Each call lets a newer run take over."""
    slot = st.empty()
    try:
        yield lambda share: slot.progress(share, text)
    except InputError:
        slot.empty()
        raise
    slot.empty()


def attempt(action: Callable[..., object], *args: Any, **kwargs: Any) -> None:
    """Run a widget's callback. An `InputError` from it appears under the page's heading."""
    try:
        action(*args, **kwargs)
    except InputError as error:
        st.session_state["failure"] = str(error)


def show_failure() -> None:
    """Show, once, what went wrong in the last `attempt`."""
    if failure := st.session_state.pop("failure", None):
        show_error(failure)
