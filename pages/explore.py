"""What does the dependence between these two look like, and which textbook copula is it like?"""

import streamlit as st

from kdecop_app.features.compare.controls import place_notice
from kdecop_app.features.explore import controls as explore
from kdecop_app.features.explore import facts, gallery, ranking, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.shell import frame, reporting
from kdecop_app.ui import controls
from kdecop_app.ui.sections import show

work = frame.start(facts.reading, has_notice=True)
with st.sidebar:
    controls.switch("Show the observations on contours", ExploreOptions, "points")

with st.container(gap="xsmall"):
    show(facts.reading)
    finish_notice = place_notice(work)
    show(views.estimate)
    if has_estimate := views.has_estimate(work):
        explore.show_selection(work)
        show(views.reference)

if has_estimate:
    frame.show_fit_warnings(work)

    reporting.heading(gallery.gallery, f"{gallery.gallery.title}: click one to compare")
    explore.gallery_controls(work)
    show(gallery.gallery)

    st.header("Is it more than noise?", anchor=False)
    explore.show_checks(work, reporting.offer)

    with st.container(gap="xsmall"):
        if work.sample.has_few_levels:
            reporting.fold(views.cells)
        for section in (facts.measures, ranking.ranking, facts.fit_quality):
            reporting.fold(section)
frame.show_source(work)
finish_notice()
