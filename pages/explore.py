"""What does the dependence between these two look like, and which textbook copula is it like?"""

import streamlit as st

from kdecop_app.features.explore import controls as explore
from kdecop_app.features.explore import facts, ranking, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.ui import controls, shell
from kdecop_app.ui.sections import show

work = shell.start()

# The pictures come first. Unlike the words and numbers, they cost the same for any number of rows.
reading_slot = st.container()
show(views.cells)
show(views.estimate)

if views.has_estimate(work):
    controls.switch("Show the observations", ExploreOptions, "points")
    warnings_slot = st.container()

    st.header(views.reference.title, anchor=False)
    explore.reference_controls()
    show(views.reference)

    is_fitted = work.options(ExploreOptions).fitted
    st.header("Every family's best fit" if is_fitted else "All six references", anchor=False)
    show(views.all_references)
    explore.grid_controls()

    with warnings_slot:
        shell.show_fit_warnings(work)
    with reading_slot:
        show(facts.reading)

    show(ranking.ranking, heading=True)
    controls.switch("List every rotation", ExploreOptions, "rotations")

    st.header("Is it more than noise?", anchor=False)
    checks_slot = st.container()

    st.header("The estimate in numbers", anchor=False)
    numbers = facts.measures, facts.fit_quality
    for column, section in zip(st.columns(2, gap="large"), numbers, strict=True):
        with column:
            st.subheader(section.title, anchor=False)
            show(section)
    shell.show_source(work)

    # Last, since these take longest.
    with checks_slot:
        explore.show_checks(work)
