"""Explore's widgets."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from kdecop_app.content.blocks import Download
from kdecop_app.content.feature import Section
from kdecop_app.features.explore import noise, selection
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import chosen_reference
from kdecop_app.features.explore.selection import Selection
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.components import component
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import show, show_blocks

_ROWS = "unseen-rows"
_CHECKS = {
    "bands": ("Put bands around the contours", noise.banded_contours),
    "departures": ("Map where the data depart from {}", noise.departures),
    "goodness": ("Test whether {} fits", noise.goodness),
}


def show_selection(work: Workspace) -> None:
    """Let the visitor point at the data's rows and drag a box, and say what is in it."""
    if (chosen := session.kept(Selection)).box and chosen.sample != selection.sample_name(work):
        session.keep(chosen := Selection())
    on_drag = session.callback(
        lambda: _select(st.session_state.get(_ROWS, {}).get("dragged")), is_click=False
    )
    with st.container(key="selection", gap=None), explaining_errors():
        data = selection.for_browser(work, chosen)
        component("rows", "selection")(key=_ROWS, data=data, on_dragged_change=on_drag)
        if not chosen.box:
            return
        listing = selection.listing(work, chosen.box)
        words, table = st.columns(2, gap="medium")
        with words:
            show_blocks(selection.count(work, chosen.box))
            with st.container(horizontal=True):
                for download in (block for block in listing if isinstance(block, Download)):
                    download_button(download)
                controls.button("Clear the selection", lambda: _select(None), any_data=True)
        with table:
            show_blocks(block for block in listing if not isinstance(block, Download))


def gallery_controls(work: Workspace) -> None:
    """How the references are fitted and listed, and what is drawn over the contours."""
    options = work.options(ExploreOptions)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        controls.switch("Draw the estimate over them", ExploreOptions, "overlay")
        controls.switch(
            "Every rotation",
            ExploreOptions,
            "rotations",
            help="A rotation turns a copula, so that its tail points at another corner.",
        )
        controls.bound(
            st.toggle,
            "Match the data's tau",
            "explore.matched",
            not options.fitted,
            _match_tau,
            help="Gives every copula the data's Kendall's tau, in place of its best fit.",
        )
        if not options.fitted:
            controls.number(
                "Student t: degrees of freedom",
                ExploreOptions,
                "df",
                width=220,
                help="The fewer, the more often extremes come together.",
            )


def show_checks(work: Workspace, offer: Callable[[Section], None]) -> None:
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
                offer(check)


def _select(sent: object) -> None:
    session.keep(session.kept(Selection).after(session.current(), sent))


def _match_tau(is_on: bool) -> None:
    session.set_options(replace(session.current().options(ExploreOptions), fitted=not is_on))
