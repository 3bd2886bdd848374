"""Which pairs of my columns deserve a look?"""

import streamlit as st

from kdecop_app.features.pairs import controls, network, sections
from kdecop_app.features.pairs.options import PairOptions
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.warnings import unread_columns
from kdecop_app.shell import frame, reporting, sidebar
from kdecop_app.ui import session
from kdecop_app.ui.sections import show, show_blocks, waiting

frame.heading(answer=sections.summary)
work = session.current()
with st.sidebar:
    sidebar.data_controls()
    controls.screened_control(work)
show_blocks(unread_columns(work))
with st.container(), waiting() as watched:
    screen(watched)  # without it, nothing below has anything to show

show(sections.summary)
show(sections.matrix)
st.caption("Click a panel to open it in Explore.")
controls.drawn_control(work)

if work.options(PairOptions).network:
    reporting.heading(network.network)
else:
    st.header(network.network.title, anchor=False)
controls.network_switch()
if work.options(PairOptions).network:
    show(network.network)
    st.caption("Click a link to open its pair.")
reporting.show(sections.all_pairs)
