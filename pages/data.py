"""Was my file read correctly, and is it fit for this analysis?"""

import streamlit as st

from kdecop_app.ui import columns, preparing, reading, session, shell, sidebar
from kdecop_app.ui.layout import show_pictures
from kdecop_app.ui.notices import explaining_errors, show_warnings
from kdecop_app.ui.text import literal
from kdecop_app.workflows import profile, summary

shell.heading("Was my file read correctly?")
work = session.current()
table = work.table
with st.sidebar:
    sidebar.column_controls()
with st.container():
    reading.second_try()

verdict_column, source_column = st.columns([3, 2], gap="large")
with source_column, st.container(border=True):
    reading.source_tabs()
with verdict_column:
    st.subheader(literal(table.name), anchor=False)
    st.markdown(literal(profile.shape_sentence(table)))
    is_series = False
    with explaining_errors(), st.spinner("Preparing the rows…"):
        prepared = work.prepared
        is_series = prepared.is_time_series
        x, y = map(literal, work.columns)
        st.markdown(
            f"The analysis of **{x}** and **{y}** uses **{prepared.rows_used:,}** of these rows."
            + "".join(
                f"\n- {count:,} left out because {literal(why)}."
                for why, count in prepared.left_out.items()
            )
        )
        shell.show_data_warnings(work)
        show_warnings(profile.weaknesses(work))
        st.markdown(profile.series_sentence(work))
    st.caption(literal(" ".join(summary.source_notes(work))))

st.header("What was read", anchor=False)
with st.container():
    reading.option_controls(table)
    if table.notes:
        with st.container(height=220 if len(table.notes) > 8 else "content", border=False):
            st.markdown("\n".join(f"- {literal(note)}" for note in table.notes))
columns.show_first_rows(work)
st.caption(
    f"The first {min(len(table.frame), profile.PREVIEW_ROWS):,} rows, before any preparation. "
    "Compare a few values with your file."
)

st.header("Columns", anchor=False)
with st.container():
    columns.show_profile(work)
st.caption(
    "**Ties** is the share of values that occur more than once. A copula rests on ranks, so it "
    "cannot see inside a large block of equal values. In a histogram, a lone bar far from the rest "
    "is often a typing slip or a code such as −999. For text, the bars are the commonest values."
)

st.header("Preparation", anchor=False)
st.markdown("These steps apply on every page, in this order, and are recorded in the analysis.")
filter_column, series_column = st.columns(2, gap="large")
with filter_column:
    st.subheader("1\\. Keep some rows", anchor=False)
    preparing.filter_controls(work)
with series_column:
    st.subheader("2\\. Treat a time series", anchor=False)
    preparing.series_controls(work)
with st.container(), explaining_errors():
    st.markdown(f"{work.prepared.rows_used:,} rows are in use.")
    if is_series:
        show_pictures(profile.series_pictures(work))
        st.caption(
            "The two columns as they are analysed, in time order. Independent rows look like an "
            "even band of noise, with no drift and no calm or turbulent stretches."
        )
preparing.reset_button(work)
