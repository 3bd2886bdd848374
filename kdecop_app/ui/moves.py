"""Clicks that change the analysis."""

from functools import partial

import streamlit as st

from kdecop_app.content.blocks import Buttons, Move
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal


def make(move: Move) -> None:
    work = session.current()
    session.set_work(work.with_analysis(move.change(work.analysis)))
    session.visit().going_to = move.opens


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
