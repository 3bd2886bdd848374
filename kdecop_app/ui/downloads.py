"""Download buttons whose file holds what the screen shows.

Streamlit's own button hands over its file before the server has heard of what was typed just
before the click. This one runs the page first, makes the file, and then has the browser fetch it.
"""

from typing import Any

import streamlit as st

from kdecop_app.content.blocks import Download
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.keeper import PendingDownload, new_secret
from kdecop_app.ui import controls, session
from kdecop_app.ui.components import component
from kdecop_app.ui.notices import explanation, show_error
from kdecop_app.ui.routes import DOWNLOAD
from kdecop_engine import InputError


def download_button(download: Download, **more: Any) -> None:
    visit, name, analysis = session.visit(), download.file_name, session.current().analysis

    def ask() -> None:
        if any(entry.refusal for entry in visit.entries.values()):
            raise InputError("No file was made. Correct the number that is marked in red first.")
        visit.download = name

    with st.container(width="content"):
        controls.button(download.label, ask, icon=":material/download:", **more)
        if visit.download == name:
            _pack(download, analysis)
        pending = visit.tab.pending
        if pending and pending.button == name and pending.analysis == analysis:
            data = {
                "route": DOWNLOAD,
                "secret": visit.tab.secret,
                "token": pending.token,
                "name": name,
            }
            component("download")(key="unseen-download", data=data)


def _pack(download: Download, analysis: Analysis) -> None:
    visit = session.visit()
    with st.spinner("Making the file…"):
        try:
            visit.tab.pending = PendingDownload(
                new_secret(), download.file_name, analysis, download.make()
            )
        except Exception as error:
            show_error(explanation(error))
        visit.download = None
