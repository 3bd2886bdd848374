"""The slow checks on Explore, each behind its own switch."""

import streamlit as st

from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls
from kdecop_app.ui.layout import show_picture
from kdecop_app.ui.notices import explaining_errors, progress_bar
from kdecop_app.ui.text import literal
from kdecop_app.workflows import noise
from kdecop_app.workflows.views import Look
from kdecop_engine.families import FAMILIES


def show_checks(work: Workspace, look: Look) -> None:
    """Bands, the departure map and the test of fit, side by side."""
    family = FAMILIES[look.reference].title
    st.markdown(
        f"Each check repeats the analysis many times. The last two are about **{family}**, the "
        "reference chosen above."
    )
    bands, departures, goodness = st.columns(3, gap="medium")
    with bands:
        want_bands = controls.switch("Put bands around the contours", "explore.bands")
    with departures:
        want_map = controls.switch("Map where the data depart from it", "explore.departures")
    with goodness:
        want_test = controls.switch("Test whether it fits", "explore.goodness")
    if want_bands:
        with bands, explaining_errors(), progress_bar("Redrawing the rows…") as progress:
            show_picture(noise.band_picture(work, look, progress))
    if want_map:
        with departures, explaining_errors(), progress_bar("Simulating…") as progress:
            show_picture(noise.departure_picture(work, look, progress))
    if want_test:
        with goodness, explaining_errors(), progress_bar("Simulating and refitting…") as progress:
            st.markdown(literal(noise.goodness_sentences(work, look, progress)))
