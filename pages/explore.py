"""What does the dependence between these two look like, and which textbook copula is it like?"""

import streamlit as st

from kdecop_app.ui import controls, shell
from kdecop_app.ui.checks import show_checks
from kdecop_app.ui.layout import show_facts, show_picture, show_pictures, show_table
from kdecop_app.ui.notices import show_error, show_warnings
from kdecop_app.ui.text import literal
from kdecop_app.workflows import findings, summary, views
from kdecop_engine import InputError
from kdecop_engine.families import FAMILIES

work = shell.start("What does the dependence look like?")
sample = work.sample
x, y = map(literal, sample.names)
introduction_slot = st.container()

try:
    with st.container(), st.spinner("Estimating the density…"):
        fit = work.fit
except InputError as error:
    show_error(error)
    show_pictures([views.rank_view(work)])
    st.stop()

with introduction_slot:
    st.markdown(
        f"The **copula density** of **{x}** and **{y}**, estimated from {sample.n:,} rows. It "
        "shows how the ranks of the two go together, whatever their units and distributions."
    )
    if hint := summary.what_to_see(work):
        st.caption(literal(hint))

# The layout and its options. Options stand beside or below the pictures that they change.
reading_slot = st.container(border=True, gap="xsmall")
estimate_slot = st.container()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    points = controls.switch("Show the observations", "explore.points", views.Look.points)
    notes_slot = st.container()
warnings_slot = st.container()

st.header("Beside a textbook copula", anchor=False)
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    reference = controls.choice(
        "Reference copula",
        "explore.reference",
        {name: family.title for name, family in FAMILIES.items()},
        views.Look.reference,
        widget=st.segmented_control,
        required=True,
        wrap=True,
        label_visibility="collapsed",
    )
    fitted = controls.switch(
        "Use each family's best fit",
        "explore.fitted",
        views.Look.fitted,
        help="Otherwise every reference gets the same overall strength as the data.",
    )
reference_slot = st.container()

st.header("Every family's best fit" if fitted else "All six references", anchor=False)
grid_slot = st.container()
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    df = controls.number(
        "Student t: degrees of freedom",
        "explore.df",
        views.Look.df,
        1.0,
        100.0,
        step=1.0,
        format="%g",
        width=220,
        help="The fewer, the more often extremes come together. With many, it is the Gaussian. "
        "A best fit chooses its own.",
    )
    overlay = controls.switch("Draw the estimate over them", "explore.overlay", views.Look.overlay)
look = views.Look(shell.margins(), points, reference, df, overlay, fitted)

# The pictures come first. Unlike the numbers below, they cost the same for any number of rows.
with estimate_slot:
    show_pictures(views.estimate_views(work, look))
notes_slot.caption(" ".join(views.overlay_notes(sample, look)))
with reference_slot:
    show_pictures(views.reference_views(work, look))
    st.caption(literal(views.reference_caption(work, look)))
with grid_slot:
    show_picture(views.reference_grid(work, look))

with warnings_slot:
    show_warnings(fit.warnings)
with reading_slot, st.spinner("Reading the picture…"):
    st.markdown(literal(" ".join(findings.reading(work))))

st.header("Which family fits best?", anchor=False)
ranking_slot = st.container()
all_rotations = controls.switch("List every rotation", "explore.rotations")
with ranking_slot:
    ranking = findings.ranking_table(work, all_rotations=all_rotations)
    show_table(ranking, findings.ranking_caption(work))

st.header("Is it more than noise?", anchor=False)
checks_slot = st.container()

st.header("The estimate in numbers", anchor=False)
measures_column, fit_column = st.columns(2, gap="large")
with measures_column:
    st.subheader("Dependence measures", anchor=False)
    show_facts(summary.measure_facts(work))
with fit_column:
    st.subheader("Fit", anchor=False)
    with st.spinner("Scoring the fit…"):
        show_facts(summary.fit_facts(work))

shell.show_source(work)

# Last, since these take longest.
with checks_slot:
    show_checks(work, look)
