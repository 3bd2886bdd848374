"""Messages for the visitor."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import streamlit as st

from kdecop_app.ui.text import literal
from kdecop_engine import InputError

APOLOGY = (
    "Sorry, something went wrong in kdecop. Your data and settings are kept, so you can try "
    "another setting or page. The server's log has the details."
)

_LOG = logging.getLogger("kdecop")


def show_warnings(warnings: Iterable[str]) -> None:
    """One box, whatever their number."""
    if texts := list(map(literal, warnings)):
        st.warning("\n\n".join(texts), icon=":material/warning:")


def show_error(message: str) -> None:
    """A box for a plain sentence."""
    st.error(literal(message), icon=":material/error:")


def explanation(error: Exception) -> str:
    """An `InputError`'s own words. Any other error goes to the log, and gets an apology."""
    if isinstance(error, InputError):
        return str(error)
    _LOG.error("Unexpected error", exc_info=error)
    return APOLOGY


@contextmanager
def explaining_errors() -> Iterator[None]:
    """Show an error from the block where the block would have gone on, and carry on."""
    try:
        yield
    except Exception as error:
        show_error(explanation(error))
