"""The widgets of Tails."""

import streamlit as st

from kdecop_app.features.corners import corner_labels
from kdecop_app.features.tails.options import AUTO, TailOptions, usable_levels
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls


def corner_controls(work: Workspace) -> None:
    """The corner, in the columns' own names, and the size of the tail."""
    automatic = {AUTO: "The corner furthest above chance"}
    levels = {level: f"{100 * level:g}%" for level in usable_levels(work)}
    with st.container(horizontal=True, gap="medium"):
        controls.choice(
            "Corner",
            TailOptions,
            "corner",
            automatic | corner_labels(work.sample.names),
            width=460,
            help="Which end of each column counts as extreme.",
        )
        controls.choice(
            "Size of the tail",
            TailOptions,
            "level",
            {AUTO: "Automatic", **levels},
            width=160,
            help="The share of the rows that counts as extreme in each column.",
        )
