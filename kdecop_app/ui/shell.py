"""What surrounds every page: its heading, the sidebar, and the messages that all must show."""

import streamlit as st

from kdecop_app.paths import ASSETS
from kdecop_app.preparation import Prepared
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import address, controls, session, sidebar
from kdecop_app.ui.notices import explaining_errors, show_failure, show_warnings
from kdecop_app.ui.text import literal
from kdecop_app.workflows.summary import data_sentences, preparation_steps
from kdecop_engine import InputError


def run(page: st.Page) -> None:
    """Run a page. An `InputError` that it lets through ends it with a message."""
    icon = str(ASSETS / "icon.svg")
    st.set_page_config(page_title=f"{page.title} · kdecop", page_icon=icon, layout="wide")
    st.logo(str(ASSETS / "logo.svg"), icon_image=icon, size="large")
    st.html(ASSETS / "web" / "dashboard.css")
    address.note_visit(page)
    with controls.tracked(page.title), explaining_errors():
        if address.follow_link():
            page.run()


def heading(question: str) -> None:
    """Begin a page that shows no result for the chosen columns."""
    st.title(question, anchor=False)
    with st.container():
        show_failure()


def start(question: str, *, estimator: bool = True) -> Workspace:
    """Begin a page about the chosen columns: heading, sidebar and warnings on the data.

    The page goes on only if the columns are usable. Leave out the `estimator` controls on a page
    that shows no kernel fit.
    """
    st.title(question, anchor=False)
    # One container whatever the number of messages, or the figures below would be rebuilt.
    with st.container():
        show_failure()
        with st.sidebar:
            sidebar.data_controls()
            sidebar.column_controls()
            if estimator:
                sidebar.estimator_controls()
        work = session.current()
        with st.spinner("Ranking the rows…"):
            _ = work.sample
        show_data_warnings(work)
    return work


def show_data_warnings(work: Workspace, prepared: Prepared | None = None) -> None:
    """Say how the rows were prepared and what is wrong with them, and offer the remedy."""
    prepared = prepared or work.prepared
    if work.analysis.source.ranks_only:
        st.caption(":material/lock: Shared as ranks only: any value shown is a rank, 1 the lowest.")
    if steps := preparation_steps(work):
        st.caption(f":material/tune: Prepared data: {literal(', '.join(steps))}.")
    show_warnings(prepared.warnings)
    if fix := prepared.fix:
        st.button(
            fix.label,
            icon=":material/build:",
            on_click=session.update,
            kwargs={"preparation": fix.preparation},
        )


def margins() -> str:
    """The margins chosen in the sidebar of a page that has the estimator's controls."""
    return str(session.current().analysis.view["margins"])


def show_source(work: Workspace) -> None:
    """Say where the data come from and how they were prepared."""
    st.caption(literal(" ".join(data_sentences(work))))


def require_units(work: Workspace) -> None:
    """End a page that works in the data's units if only ranks are known."""
    if work.analysis.source.ranks_only:
        raise InputError(
            "This page needs the data's original units, and this analysis was shared as ranks "
            "only. Ask its author to share the values, or upload the original file."
        )


def go_to(page: str) -> None:
    """Switch to the page of that name, such as "explore"."""
    st.switch_page(f"pages/{page}.py")
