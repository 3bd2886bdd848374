"""How do I hand this to someone?"""

import streamlit as st

from kdecop_app.shell import frame
from kdecop_app.shell.share import files, links
from kdecop_app.ui.notices import explaining_errors

if links.is_deleting_link():
    links.confirm_deletion()
else:
    frame.heading()
    link_slot, saved_slot, files_slot = st.container(), st.container(), st.container()

    # Saved links can be found and deleted even if the data are unusable or gone.
    with saved_slot:
        links.saved_links()

    with link_slot, explaining_errors():
        work = frame.introduce_data()
        with st.container(), st.spinner("Estimating the density…"):
            _ = work.fit
        with st.card("A link", icon=":material/link:"):
            links.link(work)

        with files_slot:
            with st.grid(2, min_column_width=320):
                with st.card("A report", icon=":material/description:"), explaining_errors():
                    files.report(work)
                with st.card("An analysis file", icon=":material/save:"):
                    files.analysis_file(work)
            with st.card("Python code", icon=":material/code:"), explaining_errors():
                files.code(work)
            with st.card("CSV files", icon=":material/table:"):
                files.tables(work)
