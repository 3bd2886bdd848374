"""Clicks that change the analysis."""

from dataclasses import replace
from functools import partial

import streamlit as st

from kdecop_app.content.blocks import Buttons, Move
from kdecop_app.state.keeper import KEEPER, Message
from kdecop_app.state.workspace import Workspace, part_read
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal

_LEFT_BEHIND = (
    "The report's answers stay with the table that they were taken from. It is still in the "
    "sidebar's list, under Data."
)


def make(move: Move) -> None:
    work = session.current()
    new = work.with_analysis(move.change(work.analysis))
    if not opened_beside(new):
        session.set_work(new)
    session.visit().going_to = move.opens


def opened_beside(new: Workspace) -> bool:
    """Give another sheet or table of the file a place of its own, if either has a report."""
    state, old = session.state(), session.current()
    if new.data is old.data or part_read(new.table) == part_read(old.table):
        return False
    earlier = state.find(new.analysis.source.digest)
    analysis = earlier.analysis if earlier else replace(new.analysis, findings=())
    if not (old.analysis.findings or analysis.findings):
        return False
    KEEPER.make_room(new.data.size)
    session.set_state(state.switched_to(new.with_analysis(analysis)))
    if old.analysis.findings:
        session.tell(Message("info", _LEFT_BEHIND))
    return True


def show_buttons(buttons: Buttons) -> None:
    icon = f":material/{buttons.icon}:"
    kind = "tertiary" if buttons.is_quiet else "secondary"
    with st.container(horizontal=True):
        for label, move in buttons.moves.items():
            if move:
                controls.button(
                    literal(label), partial(make, move), icon=icon, type=kind, wrap=True
                )
            else:
                st.button(literal(label), icon=icon, disabled=True)
