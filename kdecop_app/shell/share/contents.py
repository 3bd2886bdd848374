"""The author's choice of what a saved link or an analysis file holds."""

from dataclasses import replace

import streamlit as st

from kdecop_app.features.share.options import Contents
from kdecop_app.output.extract import disclosure, label_roles, possible_split, shared_split
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal
from kdecop_engine.text.wording import quoted

KINDS = {False: "Ranks only", True: "Values"}


def contents_controls(work: Workspace) -> None:
    """Only what this table has is offered."""
    if not work.ranks_only:
        controls.choice(
            "Share the two columns as",
            Contents,
            "values",
            KINDS,
            widget=st.radio,
            captions=["Enough for the shape and the tails", "For Risk, in the data's units"],
            horizontal=True,
        )
    roles = label_roles(work)
    extras = {
        "dates": "time" in roles and "Dates",
        "labels": "group" in roles and "Group labels",
        "row_numbers": work.row_numbers is not None and "Row numbers",
        "pairs": len(work.table.measured_columns) > 2 and "The columns on Pairs",
    }
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        split = possible_split(work)
        names = (*split.given, *split.labels.values()) if split else ()
        if names or any(extras.values()):
            st.markdown("Also share:", width="content")
        for name, label in extras.items():
            if label:
                controls.switch(label, Contents, name, st.checkbox)
        if names:
            controls.bound(
                st.checkbox,
                literal(f"{quoted(names)}, for Compare"),
                "contents.split",
                bool(shared_split(work, work.options(Contents))),
                _agree_to_split,
            )


def _agree_to_split(is_ticked: bool) -> None:
    session.set_options(replace(session.current().options(Contents), split=is_ticked))


def show_disclosure(work: Workspace) -> None:
    items = disclosure(work, work.options(Contents))
    st.markdown("\n".join(f"- {literal(item)}" for item in items))
