"""The address bar: opening the link that it holds, and making links to this server."""

import ipaddress
from dataclasses import replace
from urllib.parse import urlencode, urlsplit

import streamlit as st

from kdecop_app.output.analysis_file import read_analysis_file
from kdecop_app.output.link import read_link
from kdecop_app.output.store import Store
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import session
from kdecop_app.ui.notices import show_error
from kdecop_engine import InputError

WHOLE_ANALYSIS, SAVED_SHARE = "analysis", "share"
"""The query parameters of the two kinds of link."""


def note_visit(page: st.Page) -> None:
    """Record the page that is being shown."""
    st.session_state["page_path"] = page.url_path
    visits = [name for name in visited_pages() if name != page.title.lower()]
    st.session_state["visits"] = [page.title.lower(), *visits]


def visited_pages() -> list[str]:
    """The names of the pages that this visitor has seen, the latest first."""
    return st.session_state.get("visits", [])


def page_url(page: str, query: dict[str, str]) -> str:
    """The full address of a page, as the visitor's browser reaches this server."""
    root = (st.context.url or "").rstrip("/").removesuffix(f"/{st.session_state['page_path']}")
    return f"{root}/{page}?{urlencode(query)}"


def show_reach_notice() -> None:
    """Say so if links made by `page_url` will open on no other computer."""
    if not _is_local(urlsplit(st.context.url or "").hostname or ""):
        return
    remedy = (
        "For others on your network, start the server with `kdecop --host 0.0.0.0`, and open it"
        if _is_local(st.get_option("server.address") or "")
        else "For a link that others can use, open this dashboard"
    )
    st.info(
        f"This link opens only on this computer. {remedy} by this computer's name or network "
        "address before you copy the link.",
        icon=":material/computer:",
    )


def follow_link() -> bool:
    """Open the analysis that the address names, once. False if it cannot be, after saying why."""
    parameter = next((p for p in (WHOLE_ANALYSIS, SAVED_SHARE) if p in st.query_params), None)
    if parameter is None:
        return True
    text = st.query_params[parameter]
    followed, analysis = st.session_state.get("link", (None, None))
    if text == followed:
        if not _still_shows(analysis):
            del st.query_params[parameter]  # or a copied address would give the old settings
            del st.session_state["link"]
        return True
    try:
        work = _open(parameter, text)
    except InputError as error:
        st.title("This link cannot be opened", anchor=False)
        show_error(error)
        st.button("Go on without it", on_click=st.query_params.clear)
        return False
    session.replace_result(work)
    st.session_state["link"] = text, work.analysis
    return True


def _open(parameter: str, text: str) -> Workspace:
    if parameter == WHOLE_ANALYSIS:
        return read_link(text)
    return read_analysis_file(Store.configured().load(text))


def _still_shows(linked: Analysis) -> bool:
    """Whether nothing has changed but for pages adding their defaults."""
    now = session.current().analysis
    return linked.view.items() <= now.view.items() and replace(now, view=linked.view) == linked


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback
