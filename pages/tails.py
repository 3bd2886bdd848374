"""Do the extremes come together, and is that more than noise?"""

import streamlit as st

from kdecop_app.features.compare.controls import place_notice
from kdecop_app.features.explore.views import has_estimate
from kdecop_app.features.tails import counts, limits, rows, tests
from kdecop_app.features.tails.controls import corner_controls
from kdecop_app.shell import frame, sidebar
from kdecop_app.ui.sections import fold, show

work = frame.start(contours=False)
finish_notice = place_notice(work)
show(counts.count)
corner_controls(work)
show(counts.tail_curves, heading=True)
show(limits.limits, heading=True)
with st.container(gap="xsmall"):
    fold(rows.corner_rows)
    if counts.folded_corners(work):
        fold(counts.sparse_curves)
    fold(tests.four_tests)
if has_estimate(work):
    sidebar.show_smoothing_warnings(work)
frame.show_source(work)
finish_notice()
