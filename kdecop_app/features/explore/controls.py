"""Explore's widgets."""

from dataclasses import replace

import streamlit as st

from kdecop_app.features.explore import noise
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import chosen_reference
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.sections import show

_CHECKS = {
    "bands": ("Put bands around the contours", noise.banded_contours),
    "departures": ("Map where the data depart from {}", noise.departures),
    "goodness": ("Test whether {} fits", noise.goodness),
}


def gallery_controls(work: Workspace) -> None:
    """How the references are fitted and listed, and what is drawn over the contours."""
    options = work.options(ExploreOptions)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        controls.switch("Draw the estimate over them", ExploreOptions, "overlay")
        controls.switch("Every rotation", ExploreOptions, "rotations")
        controls.bound(
            st.toggle,
            "Match the data's tau",
            "explore.matched",
            not options.fitted,
            _match_tau,
            help="Gives every family the data's overall strength, in place of its best fit.",
        )
        if not options.fitted:
            controls.number(
                "Student t: degrees of freedom",
                ExploreOptions,
                "df",
                step=1.0,
                format="%g",
                width=220,
                help="The fewer, the more often extremes come together.",
            )


def show_checks(work: Workspace) -> None:
    """Bands, the departure map and the test of fit, side by side, each behind its switch."""
    options, label = work.options(ExploreOptions), chosen_reference(work).label
    columns = dict(zip(_CHECKS, st.columns(len(_CHECKS), gap="medium"), strict=True))
    for name, (request, _) in _CHECKS.items():
        with columns[name]:
            controls.switch(request.format(label), ExploreOptions, name)
    for name, (_, check) in _CHECKS.items():
        if getattr(options, name):
            with columns[name]:
                show(check)


def _match_tau(is_on: bool) -> None:
    session.set_options(replace(session.current().options(ExploreOptions), fitted=not is_on))
