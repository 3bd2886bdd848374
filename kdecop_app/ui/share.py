"""The parts of the Share page."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from kdecop_app.output.analysis_file import write_analysis_file
from kdecop_app.output.code import ANALYSIS_FILE, needs_analysis_file, python_snippet
from kdecop_app.output.extract import disclosure
from kdecop_app.output.link import write_link
from kdecop_app.output.report import render_report
from kdecop_app.output.store import Receipt, Store
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv
from kdecop_app.ui import address, session
from kdecop_app.ui.notices import attempt, explaining_errors
from kdecop_app.ui.text import literal
from kdecop_app.workflows.downloads import GRID_SIDE, density_grid, pseudo_observations

_DELETE = "delete"
_NOT_ABOUT_THE_ANALYSIS = ("share", "learn")
_ABOUT_THE_TABLE = ("data", "pairs")
_IN_UNITS = ("risk",)
_CONTENTS = {True: "Ranks only", False: "Values"}


class _Saved(NamedTuple):
    receipt: Receipt
    analysis: Analysis
    ranks_only: bool


def link(work: Workspace) -> None:
    """The link of an example; for other data, what would be stored, and the button to store it."""
    if work.analysis.source.example:
        st.markdown("The link holds the whole analysis, so nothing is stored on the server.")
        _show_link({address.WHOLE_ANALYSIS: write_link(work.analysis)})
        return
    ranks_only = _contents(work, "link")
    saved = _saved()
    made = next((s for s in saved if s[1:] == (work.analysis, ranks_only)), None)
    if made is None:
        st.markdown("Nothing has been stored for this yet. Saving stores these on the server:")
        _show_disclosure(work, ranks_only)
        st.button("Save and make a link", type="primary", on_click=attempt, args=(_save,))
    else:
        st.markdown("Saved. Anyone who has this link can open the analysis as it is now.")
        lacking = _ABOUT_THE_TABLE + (_IN_UNITS if ranks_only else ())
        _show_link({address.SAVED_SHARE: made.receipt.id}, lacking)


def saved_links() -> None:
    """What this visitor has saved since opening the dashboard, and how to delete each."""
    if st.session_state.pop("deleted", False):
        st.success("The saved analysis is deleted, and its link no longer works.")
    for receipt, analysis, ranks_only in _saved():
        x, y = analysis.columns or ("", "")
        what = f"{x} and {y} from {analysis.source.name} ({_CONTENTS[ranks_only].lower()})"
        with st.container(border=True, key=f"saved-{receipt.id}"):
            st.markdown(f"**Stored:** {literal(what)}. To delete it later, keep this private link:")
            st.code(address.page_url("share", {_DELETE: ".".join(receipt)}), language=None)
            st.button("Delete now", key=receipt.id, on_click=attempt, args=(_delete, receipt))


def confirm_deletion() -> bool:
    """If the address is a deleting link, ask first: mail programs open links unasked."""
    if _DELETE not in st.query_params:
        return False
    share_id, _, key = st.query_params[_DELETE].partition(".")
    st.title("Delete a saved analysis?", anchor=False)
    st.markdown("Its link will stop working for everyone. This cannot be undone.")
    st.button("Delete it", type="primary", on_click=attempt, args=(_delete, Receipt(share_id, key)))
    return True


def report(work: Workspace) -> None:
    """A title, notes, and the button for the report."""
    st.markdown(
        "One HTML file with the figures, the numbers and what they mean. It opens in any browser, "
        "works offline and prints well."
    )
    # A form, because a download button would miss what was typed just before the click.
    with st.form("report", border=False):
        title = st.text_input("Title", key="report.title", persist_state="session")
        notes = st.text_area("Your notes", key="report.notes", persist_state="session")
        wanted = st.form_submit_button("Make the report")
    if wanted:
        with explaining_errors(), st.spinner("Writing the report…"):
            page = render_report(work, title, notes)
            _download("Download the report", "report.html", lambda: page, type="primary")


def analysis_file(work: Workspace) -> None:
    """The file that reopens the analysis on any server."""
    st.markdown(
        "Upload it in place of a table, on any kdecop server of this or a later version, to carry "
        "on from here."
    )
    ranks_only = _contents(work, "file")
    with st.expander("What the file holds"):
        _show_disclosure(work, ranks_only)
    make = partial(write_analysis_file, work, ranks_only)
    _download("Download the analysis file", ANALYSIS_FILE, make)


def code(work: Workspace) -> None:
    """The script, and where to run it."""
    if needs_analysis_file(work):
        place = ", in the folder that holds the analysis file"
    else:
        place = "" if work.analysis.source.example else ", in the folder that holds your file"
    st.markdown(f"This gives the dashboard's numbers. Run it where kdecop is installed{place}.")
    st.code(python_snippet(work), wrap_lines=True)


def tables(work: Workspace) -> None:
    """CSV files for other programs."""
    st.markdown(
        f"The estimated density on a {GRID_SIDE} × {GRID_SIDE} grid, and the pseudo-observations: "
        "each row's two ranks, scaled to lie between 0 and 1."
    )
    with st.container(horizontal=True):
        _download("Density grid", "density.csv", lambda: to_csv(density_grid(work.fit)))
        _download(
            "Pseudo-observations",
            "pseudo-observations.csv",
            lambda: to_csv(pseudo_observations(work.sample)),
        )


def _contents(work: Workspace, of: str) -> bool:
    """Whether the visitor wants only ranks shared, which is the default for each new table."""
    if work.analysis.source.ranks_only:
        return True
    return st.radio(
        f"In the {of}",
        list(_CONTENTS),
        format_func=_CONTENTS.__getitem__,
        captions=["Enough for every page but Risk", "For answers in the data's units"],
        horizontal=True,
        key=_contents_key(work, of),
        persist_state="session",
    )


def _contents_key(work: Workspace, of: str) -> str:
    return f"contents.{of}.{work.table.digest}"


def _show_link(query: dict[str, str], lacking: tuple[str, ...] = ()) -> None:
    """It can open on any page that the visitor has seen, unless it lacks what that page shows."""
    seen = [p for p in address.visited_pages() if p not in _NOT_ABOUT_THE_ANALYSIS + lacking]
    pages = list(dict.fromkeys([*seen, "explore"]))
    page = st.selectbox("It opens on the page", pages, format_func=str.title, width=220)
    with st.container(key="link"):
        st.code(address.page_url(page, query), language=None)
    address.show_reach_notice()


def _show_disclosure(work: Workspace, ranks_only: bool) -> None:
    st.markdown("\n".join(f"- {literal(item)}" for item in disclosure(work, ranks_only)))


def _download(label: str, name: str, make: Callable[[], str | bytes], **more: Any) -> None:
    st.download_button(label, make, name, on_click="ignore", icon=":material/download:", **more)


def _saved() -> list[_Saved]:
    return st.session_state.setdefault("saved", [])


def _save() -> None:
    work = session.current()
    ranks_only = st.session_state.get(_contents_key(work, "link"), True)
    with st.spinner("Saving…"):
        receipt = Store.configured().save(write_analysis_file(work, ranks_only))
    _saved().append(_Saved(receipt, work.analysis, ranks_only))


def _delete(receipt: Receipt) -> None:
    st.query_params.pop(_DELETE, None)
    Store.configured().delete(receipt)
    _saved()[:] = [saved for saved in _saved() if saved.receipt != receipt]
    st.session_state["deleted"] = True
