"""Showing the blocks that are tables."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from kdecop_app.content.blocks import Column, Facts, Listing, TextTable
from kdecop_app.ui import moves, session
from kdecop_app.ui.text import literal
from kdecop_engine.plots.theme import ORANGE, translucent
from kdecop_engine.text.names import short_names

_HEADING_LETTERS = 32
_TINT = f"background-color: {translucent(ORANGE, 0.18)}"


def show_text_table(table: TextTable) -> None:
    def explained(text: str, key: str | tuple[int, str]) -> str:
        # Streamlit reads the words of a tooltip as Markdown twice.
        help = table.help.get(key)
        return literal(text) + (f" :help[{literal(literal(help))}]" if help else "")

    labels = list(table.frame.columns)
    rows = [
        [explained(cell, (place, label)) for cell, label in zip(row, labels, strict=True)]
        for place, row in enumerate(table.frame.itertuples(index=False))
    ]
    frame = pd.DataFrame(rows, columns=[explained(label, label) for label in labels])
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
    labels = headings([column.label for column in columns.values()])
    config = {place: _config(column, labels[column.label]) for place, column in columns.items()}
    writers = {place: column.write for place, column in columns.items() if column.write}
    writers |= _text_writers(frame, columns)
    if listing.picks:
        frame.insert(0, "open", listing.action)
        config["open"] = _buttons(listing)
    styled = frame.style.format(writers, na_rep="")
    if marked := [row for row, is_marked in enumerate(listing.marked) if is_marked]:
        styled = styled.map(lambda _: _TINT, subset=pd.IndexSlice[marked, :])
    width: Any = "stretch" if len(columns) > 4 else "content"
    st.dataframe(styled, hide_index=True, column_config=config, placeholder="", width=width)


def headings(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each column's `label` in a grid, with the whole name as its `help` if that is cut."""
    labels = short_names(names, _HEADING_LETTERS)
    return {n: {"label": labels[n], "help": literal(n) if labels[n] != n else None} for n in names}


def _text_writers(frame: pd.DataFrame, columns: dict[str, Column]) -> dict[str, Any]:
    """The grid would cut long text at its end. A name comes out alike in all columns."""
    writers: dict[str, Any] = {}
    for letters in {column.letters for column in columns.values()}:
        places = [p for p, c in columns.items() if c.write is str and c.letters == letters]
        texts = (cell for p in places for cell in frame[p] if isinstance(cell, str))
        short = short_names(texts, letters)
        writers |= dict.fromkeys(places, lambda cell, short=short: short.get(cell) or str(cell))
    return writers


def _config(column: Column, heading: dict[str, Any]) -> Any:
    if column.write is None:
        return st.column_config.BarChartColumn(column.label, y_min=0, y_max=1, help=column.help)
    return st.column_config.Column(heading["label"], help=column.help or heading["help"])


def _buttons(listing: Listing) -> Any:
    picks, key = listing.picks, f"listing.{listing.action}"

    def pick() -> None:
        if click := st.session_state.get(key):
            moves.make(picks[click.row])

    on_click = session.callback(pick, is_click=True)
    return st.column_config.ButtonColumn("Open", width=80, pinned=True, key=key, on_click=on_click)
