"""Explore's widgets."""

import streamlit as st

from kdecop_app.features.explore import noise
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls
from kdecop_app.ui.sections import show
from kdecop_engine.families import FAMILIES

_CHECKS = {
    "bands": ("Put bands around the contours", noise.banded_contours),
    "departures": ("Map where the data depart from it", noise.departures),
    "goodness": ("Test whether it fits", noise.goodness),
}


def reference_controls() -> None:
    """The family that stands beside the estimate, and how it is matched to the data."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        controls.choice(
            "Reference copula",
            ExploreOptions,
            "reference",
            {name: family.title for name, family in FAMILIES.items()},
            widget=st.segmented_control,
            required=True,
            wrap=True,
            label_visibility="collapsed",
        )
        controls.switch(
            "Use each family's best fit",
            ExploreOptions,
            "fitted",
            help="Otherwise every reference gets the same overall strength as the data.",
        )


def grid_controls() -> None:
    """The options of the picture of all references."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        controls.number(
            "Student t: degrees of freedom",
            ExploreOptions,
            "df",
            step=1.0,
            format="%g",
            width=220,
            help="The fewer, the more often extremes come together. With many, it is the Gaussian. "
            "A best fit chooses its own.",
        )
        controls.switch("Draw the estimate over them", ExploreOptions, "overlay")


def show_checks(work: Workspace) -> None:
    """Bands, the departure map and the test of fit, side by side, each behind its switch."""
    options = work.options(ExploreOptions)
    st.markdown(
        "Each check repeats the analysis many times. The last two are about "
        f"**{FAMILIES[options.reference].title}**, the reference chosen above."
    )
    columns = dict(zip(_CHECKS, st.columns(len(_CHECKS), gap="medium"), strict=True))
    for name, (label, _) in _CHECKS.items():
        with columns[name]:
            controls.switch(label, ExploreOptions, name)
    for name, (_, check) in _CHECKS.items():
        if getattr(options, name):
            with columns[name]:
                show(check)
