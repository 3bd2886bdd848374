"""The widgets of Compare, and the place of its notice on other pages."""

from collections.abc import Callable

import streamlit as st

from kdecop_app.features.compare.options import CLUSTERS, GIVEN, GROUP, SEASON, TIME, CompareOptions
from kdecop_app.features.compare.sections import is_notice_quick, notice
from kdecop_app.features.compare.splits import Split, chosen_split, given_columns, possible_splits
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.features.warnings import seasons_remedy
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.sections import show, show_blocks, waiting


def place_notice(work: Workspace) -> Callable[[], None]:
    """Put the notice here. Call the result at the page's end: a slow notice is drawn only then."""
    slot = st.container()

    def draw() -> None:
        with slot:
            show(notice)
            show_blocks(seasons_remedy(work))

    if not is_notice_quick(work):
        return draw
    draw()
    return lambda: None


def split_controls() -> None:
    """What to split by, and beside it what only that kind of split takes."""
    with waiting("Looking for groups and changes…") as work:
        chosen = chosen_split(work)
    splits = {_label(work, split): split for split in (*possible_splits(work), chosen)}

    def choose(label: str) -> None:
        session.set_options(CompareOptions(*splits[label]))

    def filled(now: Workspace) -> CompareOptions:
        return now.options(CompareOptions).with_values({"kind": chosen.kind, "by": chosen.column})

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        shown = _label(work, chosen)
        controls.bound(
            st.selectbox,
            "Split by",
            "compare.split",
            shown,
            choose,
            options=list(splits),
            width=320,
        )
        if chosen.kind == GIVEN:
            others = [s.column for s in splits.values() if s.kind == GIVEN and s != chosen]
            also = tuple(name for name in given_columns(work) if name in others)
            names = list(map(str, others))
            controls.several(
                "Also given", CompareOptions, "also", names, also, filled=filled, width=420
            )
        if chosen.kind == TIME:
            example = "2008-09, 2013" if Timeline(work).is_dated else "100, 250"
            controls.text(
                "Your own periods begin at",
                CompareOptions,
                "periods",
                filled=filled,
                placeholder=f"optional, as in {example}",
                max_chars=500,
                width=320,
            )


def _label(work: Workspace, split: Split) -> str:
    if split.kind == TIME:
        return (
            f"Time ({work.roles['time']})"
            if Timeline(work).is_dated
            else "Time (the order of the rows)"
        )
    if split.kind == CLUSTERS:
        return f"{split.column} (within and between)"
    if split.kind == SEASON:
        return f"{str(split.column).capitalize()} (from {work.roles['time']})"
    return f"{split.column} ({'groups' if split.kind == GROUP else 'numeric'})"
