"""Showing a table's first rows and a profile of its columns."""

import streamlit as st

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows import profile


def show_first_rows(work: Workspace) -> None:
    """The rows as they were read, with numbers to ten digits."""
    frame = work.table.frame.head(profile.PREVIEW_ROWS)
    # By position, since Streamlit gives a meaning to some names, such as "_index".
    columns = {}
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype.kind == "f":
            # Left to itself, the grid can cut off a number's first digits.
            letters = max(min(len(name), 24), *(len(f"{value:.10g}") for value in column))
            config = st.column_config.NumberColumn(name, format="%.10g", width=8 * letters + 30)
        elif column.dtype.kind == "M" and column.dt.normalize().equals(column):
            config = st.column_config.DateColumn(name, format="YYYY-MM-DD")
        else:
            config = st.column_config.Column(name)
        columns[str(position)] = config
    st.dataframe(
        frame.set_axis(list(columns), axis="columns"),
        height=min(248, 38 + 35 * len(frame)),
        hide_index=True,
        column_config=columns,
        placeholder="missing",
    )


def show_profile(work: Workspace) -> None:
    with st.spinner("Going through the columns…"):
        table = profile.column_profile(work)
    count = st.column_config.NumberColumn(format="localized")
    columns = {
        "Missing": count,
        "Distinct": count,
        "Ties": st.column_config.NumberColumn(format="percent", step=0.01),
        "Range": st.column_config.Column(width=240),
        "Histogram": st.column_config.BarChartColumn(y_min=0, y_max=1),
    }
    st.dataframe(table, hide_index=True, column_config=columns, placeholder="")
