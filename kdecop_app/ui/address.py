"""The address bar: opening the link that it holds, and making links to this server."""

import hashlib
import ipaddress
from dataclasses import replace
from urllib.parse import urlencode, urlsplit

import streamlit as st

from kdecop_app.output.backup import open_saved
from kdecop_app.output.link import read_link
from kdecop_app.state.handover import PARAMETER, open_handed
from kdecop_app.ui import session, sources

WHOLE_ANALYSIS, SAVED_SHARE = "analysis", "share"
"""The query parameters of the two kinds of link."""

_OPENERS = {WHOLE_ANALYSIS: read_link, SAVED_SHARE: open_saved, PARAMETER: open_handed}
_LINKS_REMEMBERED = 20


def page_url(page: str, query: dict[str, str]) -> str:
    """The full address of a page, as the visitor's browser reaches this server."""
    root = (st.context.url or "").rstrip("/").removesuffix(f"/{session.visit().page}")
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


def follow_link() -> None:
    """Open the analysis that the address names. Raises if it cannot be.

    Going Back to a link that was followed leaves the work alone; opening it anew does not.
    """
    flags, desk = session.visit().flags, session.desk()
    if parameter := next((p for p in _OPENERS if p in st.query_params), None):
        text = st.query_params[parameter]
        key = hashlib.sha256(text.encode()).hexdigest()[:16]
        if key in desk.followed and session.RETURNED in flags:
            if desk.followed[key] != desk.work.analysis:
                del st.query_params[parameter]  # or a copied address would give the old settings
        else:
            sources.use(work := _OPENERS[parameter](text))
            followed = [*desk.followed.items(), (key, work.analysis)][-_LINKS_REMEMBERED:]
            session.set_desk(replace(session.desk(), followed=dict(followed)))
    flags.add(session.RETURNED)


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback
