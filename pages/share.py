"""How do I hand this to someone?"""

import streamlit as st

from kdecop_app.ui import share, shell

if share.confirm_deletion():
    st.stop()

work = shell.start("How do I hand this to someone?")
with st.container(), st.spinner("Estimating the density…"):
    _ = work.fit  # a download that fails could not say why

with st.card("A link", icon=":material/link:"):
    share.link(work)
    share.saved_links()

with st.grid(2, min_column_width=320):
    with st.card("A report", icon=":material/description:"):
        share.report(work)
    with st.card("An analysis file", icon=":material/save:"):
        share.analysis_file(work)

with st.card("Python code", icon=":material/code:"):
    share.code(work)

with st.card("CSV files", icon=":material/table:"):
    share.tables(work)
