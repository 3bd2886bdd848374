"""Making, finding and deleting links."""

from contextlib import suppress
from functools import partial

import streamlit as st

from kdecop_app.features import features
from kdecop_app.features.catalogue import pinned
from kdecop_app.features.share.options import Contents
from kdecop_app.output.analysis_file import file_with, fingerprint
from kdecop_app.output.extract import extract
from kdecop_app.output.link import write_link
from kdecop_app.output.store import Store
from kdecop_app.shell import address, frame
from kdecop_app.shell.share.contents import KINDS, contents_controls, show_disclosure
from kdecop_app.state.keeper import Message
from kdecop_app.state.receipts import Receipt, SavedLink
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.links import page_url, show_reach_notice
from kdecop_app.ui.text import literal
from kdecop_engine import InputError

_DELETE = "delete"
_DELETED = "share.deleted"


def link(work: Workspace) -> None:
    """The link of an example; for other data, what would be stored, and the button to store it."""
    if work.analysis.source.example:
        st.markdown("This link opens the analysis as it is now. Nothing is stored on the server.")
        _show_link({address.WHOLE_ANALYSIS: write_link(pinned(work))})
        return
    contents_controls(work)
    contents = work.options(Contents)
    if made := _saved_as(work):
        st.markdown("Saved. Anyone who has this link can open the analysis as it is now.")
        lacks = {*extract(work, contents).origin.lacks, "data.reading"}
        _show_link({address.SAVED_SHARE: made.id}, lacks)
    else:
        st.markdown("Making a link stores these on the server:")
        show_disclosure(work)
        controls.button("Save and make a link", _save, type="primary")


def saved_links() -> None:
    """What this browser has saved and the server still holds, and how to delete each."""
    for saved in reversed(_held()):
        opening = page_url("explore", {address.SAVED_SHARE: saved.id})
        with st.container(border=True, key=f"saved-{saved.id}"):
            st.markdown(
                f"**Stored:** {literal(saved.what)}, at [this link](<{opening}>). The private "
                "link below deletes it, from any browser:"
            )
            st.code(page_url("share", {_DELETE: ".".join(saved.receipt)}), language=None)
            delete = partial(_delete, saved.receipt)
            controls.button("Delete now", delete, any_data=True, key=f"delete-{saved.id}")


def is_deleting_link() -> bool:
    if session.visit().take(_DELETED):
        st.query_params.pop(_DELETE, None)
    return _DELETE in st.query_params


def confirm_deletion() -> None:
    """Ask first: mail programs open links unasked."""
    share_id, _, key = st.query_params[_DELETE].partition(".")
    frame.heading("Delete a saved analysis?")
    st.markdown("Its link will stop working for everyone. This cannot be undone.")
    delete = partial(_delete, Receipt(share_id, key))
    controls.button("Delete it", delete, any_data=True, type="primary")


def _show_link(query: dict[str, str], lacks: set[str] | None = None) -> None:
    """It can open on any page that the visitor has seen, unless it lacks what that page shows."""
    keys = {name: {part.key for part in f.sections} for name, f in features().items()}
    seen = [
        page for page in session.state().pages if keys[page] and not keys[page] & (lacks or set())
    ]
    pages = list(dict.fromkeys([*seen, "explore"]))
    page = st.selectbox("It opens on the page", pages, format_func=str.title, width=220)
    with st.container(key="link"):
        st.code(page_url(page, query), language=None)
    show_reach_notice()


def _held() -> list[SavedLink]:
    """A link that is not found keeps its key: the server may only have been given another store."""
    held = []
    for saved in list(session.visit().saved.values()):
        with suppress(InputError):
            if Store.configured().holds(saved.id):
                held.append(saved)
    return held


def _saved_as(work: Workspace) -> SavedLink | None:
    mark = fingerprint(work, work.options(Contents))
    return next((saved for saved in _held() if saved.fingerprint == mark), None)


def _save() -> None:
    work = session.current()
    if _saved_as(work):
        return
    contents, (x, y) = work.options(Contents), map(work.name_of, work.columns)
    kind = KINDS[contents.values and not work.ranks_only].lower()
    what = f"{x} and {y} from {work.analysis.source.name} ({kind})"
    what = "".join(letter if letter.isprintable() else " " for letter in what)
    receipt = Store.configured().save(file_with(work, contents))
    session.visit().saved[receipt.id] = SavedLink(*receipt, what, fingerprint(work, contents))


def _delete(receipt: Receipt) -> None:
    visit = session.visit()
    Store.configured().delete(receipt)
    visit.saved.pop(receipt.id, None)
    visit.deleted.add(receipt.id)
    visit.flags.add(_DELETED)
    session.tell(Message("success", "The saved analysis is deleted, and its link no longer works."))
