"""The box that takes a file."""

import logging
from collections.abc import Callable

import streamlit as st

from kdecop_app.shell import sources
from kdecop_app.ui import session
from kdecop_app.ui.links import page_url

_ASKS_FOR_COOKIE = "server.enableXsrfProtection"
_FORMATS = (
    "CSV or other text, Excel, OpenDocument, Parquet, Stata, SPSS, SAS or R, zipped or not. "
    "Leave the file as you downloaded it."
)


def file_uploader(
    label: str,
    use: Callable[[bytes, str], None] = sources.use_file,
    name: str = "uploader",
    help_text: str = _FORMATS,
) -> None:
    """An uploader that hands its file to `use`, and is then empty again.

    Where the server would refuse every upload, the way to a tab of its own takes its place.
    """
    visit = session.visit()
    if visit.embedding and not visit.embedding.has_cookie and st.get_option(_ASKS_FOR_COOKIE):
        st.markdown("Your browser does not allow uploads while kdecop is inside another page.")
        here = page_url(visit.page, st.query_params.to_dict())
        st.link_button("Open kdecop in its own tab", here, icon=":material/open_in_new:")
        return
    key = f"{name}.{visit.uploads}"

    def read() -> None:
        if file := st.session_state.get(key):
            visit.uploads += 1
            _drop_streamlits_copies()
            use(file.getvalue(), file.name)

    on_change = session.callback(read, is_click=False, any_data=use is sources.use_file)
    st.file_uploader(label, key=key, help=help_text, on_change=on_change)


def _drop_streamlits_copies() -> None:
    """It would keep an emptied uploader's files until the visitor leaves. This is internal."""
    try:
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            context.uploaded_file_mgr.remove_session_files(context.session_id)
    except Exception:
        logging.getLogger("kdecop").warning("Streamlit keeps its copy of an upload", exc_info=True)
