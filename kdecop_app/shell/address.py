"""The address bar: opening the link that it holds."""

import hashlib
from dataclasses import replace

import streamlit as st

from kdecop_app.output.backup import open_saved
from kdecop_app.output.link import read_link
from kdecop_app.shell import sources
from kdecop_app.state.handover import PARAMETER, open_handed
from kdecop_app.ui import session

WHOLE_ANALYSIS, SAVED_SHARE = "analysis", "share"
"""The query parameters of the two kinds of link."""

_OPENERS = {WHOLE_ANALYSIS: read_link, SAVED_SHARE: open_saved, PARAMETER: open_handed}
_LINKS_REMEMBERED = 20


def follow_link() -> None:
    """Open the analysis that the address names. Raises if it cannot be.

    Going Back to a link that was followed leaves the work alone; opening it anew does not.
    """
    flags, state = session.visit().flags, session.state()
    if parameter := next((p for p in _OPENERS if p in st.query_params), None):
        text = st.query_params[parameter]
        key = hashlib.sha256(text.encode()).hexdigest()[:16]
        if key in state.followed and session.RETURNED in flags:
            if state.followed[key] != state.work.analysis:
                del st.query_params[parameter]  # or a copied address would give the old settings
        else:
            sources.use(work := _OPENERS[parameter](text))
            followed = [*state.followed.items(), (key, work.analysis)][-_LINKS_REMEMBERED:]
            session.set_state(replace(session.state(), followed=dict(followed)))
    flags.add(session.RETURNED)
