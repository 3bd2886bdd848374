"""Was my file read correctly, and is it fit for this analysis?"""

from contextlib import suppress

import streamlit as st

from kdecop_app.features.data import profile, rows
from kdecop_app.features.data.controls import columns, events, preparation
from kdecop_app.features.warnings import unread_columns
from kdecop_app.shell import frame, reading, reporting, sidebar
from kdecop_app.state.provenance import more_on_risk, source_notes, unsaid
from kdecop_app.ui import session
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import show, show_blocks
from kdecop_app.ui.text import literal
from kdecop_engine import InputError

frame.heading()
work = session.current()
with st.container():
    reading.second_try()
with st.sidebar:
    sidebar.data_controls(uploader=False)

verdict_column, source_column = st.columns([3, 2], gap="large")
with source_column, st.container(border=True):
    reading.source_tabs()
with verdict_column, explaining_errors():
    st.subheader(literal(work.data.name), anchor=False)
    st.markdown(literal(profile.shape_sentence(work.table)))
    with st.sidebar:
        sidebar.column_controls()
    show(rows.rows_in_use)
    show_blocks(unread_columns(work))
    st.caption(literal(unsaid(work, source_notes(work))))

if not work.data.is_released:
    st.header("Preparation", anchor=False)
    columns.column_controls(work)
    with st.container(), suppress(InputError):  # the top of the page says why
        if work.prepared.is_time_series:
            show(rows.series)
    filter_column, series_column, event_column = st.columns(3, gap="large")
    with filter_column:
        st.subheader("Keep some rows", anchor=False)
        preparation.code_controls(work)
        preparation.filter_controls(work)
    with series_column:
        st.subheader("Rows that are alike", anchor=False)
        preparation.series_controls(work)
        preparation.cluster_control(work)
    with event_column:
        if work.analysis.columns and events.may_have_events(work):
            st.subheader("Take events", anchor=False)
            events.event_controls(work)
    with st.container(horizontal=True, vertical_alignment="center"):
        preparation.reset_button(work)
        with explaining_errors():
            st.markdown(f"{work.prepared.rows_used:,} rows are in use{more_on_risk(work)}.")

    reporting.heading(profile.reading_notes)
    with st.container():
        reading.option_controls(work.table)
    show(profile.further_notes)
    reading.show_first_rows(work.table)

    reporting.show(profile.columns)
