"""Which pairs of my columns deserve a look?"""

import streamlit as st

from kdecop_app.tables import to_csv
from kdecop_app.ui import controls, session, shell, sidebar
from kdecop_app.ui import pairs as parts
from kdecop_app.ui.notices import explaining_errors, progress_bar, show_warnings
from kdecop_app.ui.text import literal
from kdecop_app.workflows import pairs

if parts.was_opened():
    shell.go_to("explore")

shell.heading("Which pairs deserve a look?")
with st.sidebar:
    sidebar.data_controls()
    screened_slot = st.container()
work = session.current()
first_screened = pairs.first_screened(work)
with screened_slot:
    screened = controls.several(
        "Columns to screen",
        "table.pairs.screened",
        work.table.numeric_columns,
        first_screened,
        max_selections=pairs.MAX_SCREENED,
    )

with st.container():
    with progress_bar("Looking at every pair…") as progress:
        screening = pairs.screen(work, screened or first_screened, progress)
    shell.show_data_warnings(work, screening.prepared)
    show_warnings(screening.refusals)
    st.markdown(literal(pairs.headline(screening)))
    parts.hidden_pair_buttons(screening)

matrix_slot = st.container()
drawn = controls.several(
    f"Columns in the matrix (up to {pairs.MAX_DRAWN})",
    "table.pairs.drawn",
    work.table.numeric_columns,
    pairs.first_drawn(work, screening),
    max_selections=pairs.MAX_DRAWN,
)
with matrix_slot, explaining_errors():
    parts.show_matrix(work, screening, drawn)

st.header("All pairs", anchor=False)
parts.show_table(screening)
st.caption(
    "Click a heading to sort. **Tau** measures a rise or a fall, from −1 to 1. **Mutual "
    "information** measures dependence of any shape, and is near 0 without any. A **tail** is the "
    "share of the most extreme tenth in x that is as extreme in y: 0.10 by chance, and empty where "
    "ties leave it open. An **adjusted p** below 0.05 is evidence of dependence, even allowing for "
    "the number of pairs tried. " + literal(pairs.method_note(screening))
)
st.download_button(
    "Download the table",
    lambda: to_csv(screening.table),
    "kdecop-pairs.csv",
    "text/csv",
    icon=":material/download:",
    on_click="ignore",
)
