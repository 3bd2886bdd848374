"""Making links to this server."""

import ipaddress
from urllib.parse import urlencode, urlsplit

import streamlit as st

from kdecop_app.ui import session


def page_url(page: str, query: dict[str, str]) -> str:
    """The full address of a page, as the visitor's browser reaches this server."""
    return f"{_root()}/{page}?{urlencode(query)}".removesuffix("?")


def show_reach_notice() -> None:
    """Say so if links made by `page_url` will open on no other computer."""
    if not _is_local(urlsplit(_root()).hostname or ""):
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


def _root() -> str:
    visit = session.visit()
    if visit.embedding:
        return visit.embedding.root.rstrip("/")
    return (st.context.url or "").rstrip("/").removesuffix(f"/{visit.page}")


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback
