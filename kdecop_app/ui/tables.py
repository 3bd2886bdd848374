"""Showing the blocks that are tables."""

from typing import Any

import pandas as pd
import streamlit as st

from kdecop_app.content.blocks import Column, Facts, Listing, TextTable
from kdecop_app.ui import moves, session
from kdecop_app.ui.text import literal
from kdecop_engine.plots.theme import ORANGE, translucent

_TINT = f"background-color: {translucent(ORANGE, 0.18)}"


def show_text_table(table: TextTable) -> None:
    def explained(text: str, key: str | tuple[int, str]) -> str:
        # Streamlit reads the words of a tooltip as Markdown twice.
        help = table.help.get(key)
        return literal(text) + (f" :help[{literal(literal(help))}]" if help else "")

    headings = list(table.frame.columns)
    rows = [
        [explained(cell, (place, heading)) for cell, heading in zip(row, headings, strict=True)]
        for place, row in enumerate(table.frame.itertuples(index=False))
    ]
    frame = pd.DataFrame(rows, columns=[explained(heading, heading) for heading in headings])
    st.table(frame, border="horizontal", hide_index=True)


def show_facts(facts: Facts) -> None:
    rows = [
        (literal(name), f"**{literal(value)}**", f":small[:gray[{literal(meaning)}]]")
        for name, value, meaning in facts.rows
    ]
    st.table(pd.DataFrame(rows), border="horizontal", hide_index=True, hide_header=True)


def show_listing(listing: Listing) -> None:
    """A grid that shows the cells' text, and sorts by their values."""
    # By position, since Streamlit gives a meaning to some names, such as "_index".
    columns = {str(place): column for place, column in enumerate(listing.columns.values())}
    frame = listing.frame[list(listing.columns)].set_axis(list(columns), axis="columns")
    frame = frame.reset_index(drop=True)
    config = {place: _config(column) for place, column in columns.items()}
    if listing.picks:
        frame.insert(0, "open", listing.action)
        config["open"] = _buttons(listing)
    styled = frame.style.format({p: c.write for p, c in columns.items() if c.write}, na_rep="")
    if marked := [row for row, is_marked in enumerate(listing.marked) if is_marked]:
        styled = styled.map(lambda _: _TINT, subset=pd.IndexSlice[marked, :])
    width: Any = "stretch" if len(columns) > 4 else "content"
    st.dataframe(styled, hide_index=True, column_config=config, placeholder="", width=width)


def _config(column: Column) -> Any:
    if column.write is None:
        return st.column_config.BarChartColumn(column.label, y_min=0, y_max=1)
    return st.column_config.Column(column.label, help=column.help)


def _buttons(listing: Listing) -> Any:
    picks, key = listing.picks, f"listing.{listing.action}"

    def pick() -> None:
        if click := st.session_state.get(key):
            moves.make(picks[click.row])

    on_click = session.callback(pick, is_click=True)
    return st.column_config.ButtonColumn("Open", width=80, pinned=True, key=key, on_click=on_click)
