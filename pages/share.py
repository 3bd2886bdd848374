"""How do I hand this to someone?"""

import streamlit as st

from kdecop_app.shell import frame
from kdecop_app.shell.share import files, links
from kdecop_app.ui import session
from kdecop_app.ui.notices import explaining_errors

if links.is_deleting_link():
    links.confirm_deletion()
else:
    frame.heading()
    top, report_slot, link_slot, saved_slot, file_slot, own_slot, more_slot = (
        st.container() for _ in range(7)
    )

    # Work can be saved, and saved links found and deleted, even if the columns are unusable.
    with saved_slot:
        links.saved_links()
    if not session.current().data.is_released:
        with own_slot:
            st.subheader("For yourself", anchor=False)
            with st.card("Save my work", icon=":material/lock:"):
                files.saved_work()

    with top, explaining_errors():
        work = frame.introduce_data(answers_on="nothing")
        with st.container(), st.spinner("Estimating the density…"):
            _ = work.fit
        with report_slot:
            st.subheader("For others", anchor=False)
            with st.card("A report", icon=":material/description:"), explaining_errors():
                files.report(work)
        with link_slot, st.card("A link", icon=":material/link:"), explaining_errors():
            links.link(work)
        with file_slot, st.card("An analysis file", icon=":material/draft:"), explaining_errors():
            files.analysis_file(work)
        with more_slot:
            st.subheader("For other programs", anchor=False)
            with st.card("Python code", icon=":material/code:"), explaining_errors():
                files.code(work)
            with st.card("CSV files", icon=":material/table:"):
                files.tables(work)
