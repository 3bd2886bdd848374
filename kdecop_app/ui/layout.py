"""Rows of pictures and tables of facts."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from kdecop_app.ui.figures import show_figure
from kdecop_app.ui.text import literal
from kdecop_app.workflows.summary import Fact
from kdecop_app.workflows.views import Picture


def show_picture(picture: Picture) -> None:
    """A figure with its caption."""
    show_figure(picture.figure, picture.name, literal(picture.caption))


def show_pictures(pictures: Sequence[Picture]) -> None:
    """Pictures side by side, or one under another on a narrow screen."""
    with st.grid(len(pictures), min_column_width=230):
        for picture in pictures:
            show_picture(picture)


def show_facts(facts: Sequence[Fact]) -> None:
    """A table of names, values and meanings."""
    rows = [
        (literal(name), f"**{literal(value)}**", f":small[:gray[{literal(meaning)}]]")
        for name, value, meaning in facts
    ]
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True, hide_header=True)


def show_table(table: pd.DataFrame, caption: str = "") -> None:
    """A small table of plain text, with a sentence on how to read it."""
    st.table(table.map(literal).rename(columns=literal), border="horizontal", hide_index=True)
    if caption:
        st.caption(literal(caption))
