"""Do the extremes come together, and is that more than noise?"""

from functools import partial

import streamlit as st

from kdecop_app.tables import to_csv
from kdecop_app.ui import controls, shell
from kdecop_app.ui.layout import show_picture, show_table
from kdecop_app.ui.text import literal
from kdecop_app.workflows import findings, tails

work = shell.start("Do the extremes come together?")

answer_slot = st.container()
with st.container(horizontal=True, gap="medium"):
    corner = controls.choice("Corner", "tails.corner", tails.corner_labels(work), width=460)
    level = controls.choice(
        "Size of the tail",
        "tails.level",
        tails.level_labels(work),
        width=160,
        help="The share of the rows that counts as extreme in each column.",
    )
with st.container(), st.spinner("Counting the extremes…"):
    found = tails.counted(work, corner, level)
    headline = tails.tail_headline(work, found)
with answer_slot:
    st.markdown(f"#### {literal(headline)}", anchors=False)
    st.markdown(tails.tail_verdict(work, found))
    st.caption(tails.headline_note(work, found))

with st.container(), st.spinner("Drawing the tail curves…"):
    picture = tails.tail_picture(work)
show_picture(picture)

st.header("Is it more than noise?", anchor=False)
with st.container(), st.spinner("Running the tests…"):
    tests = findings.tests_table(work)
show_table(tests, findings.tests_caption(work))

st.header("The rows in that corner", anchor=False)
if found.count:
    rows = tails.joint_extremes(work, found)
    st.dataframe(rows.head(tails.MAX_LISTED), hide_index=True, width="content")
    st.caption(tails.extremes_caption(work, found))
    st.download_button(
        "Download these rows",
        partial(to_csv, rows),
        "joint-extremes.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
else:
    st.markdown("No row is extreme in both columns at this size of tail.")

shell.show_source(work)
