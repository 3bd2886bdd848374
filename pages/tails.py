"""Do the extremes come together, and is that more than noise?"""

import streamlit as st

from kdecop_app.features.compare.controls import place_notice
from kdecop_app.features.explore.views import has_estimate
from kdecop_app.features.tails import counts, limits, rows, tests
from kdecop_app.features.tails.controls import corner_controls
from kdecop_app.shell import frame, reporting, sidebar
from kdecop_app.ui.sections import show

work = frame.start(counts.count, contours=False, has_notice=True)
finish_notice = place_notice(work)
show(counts.count)
corner_controls(work)
st.header(counts.tail_curves.title, anchor=False)
show(counts.tail_curves)
reporting.show(limits.limits)
with st.container(gap="xsmall"):
    reporting.fold(rows.corner_rows)
    if counts.folded_corners(work):
        reporting.fold(counts.sparse_curves)
    reporting.fold(tests.four_tests)
if has_estimate(work):
    sidebar.show_smoothing_warnings(work)
frame.show_source(work)
finish_notice()
