"""The parts of the Pairs page."""

from typing import Any

import streamlit as st

from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import session
from kdecop_app.ui.figures import show_figure
from kdecop_app.ui.text import literal
from kdecop_app.workflows import pairs, wording
from kdecop_engine import MEASURES
from kdecop_engine.inference.pairs import HIDDEN, TAIL_LEVEL
from kdecop_engine.plots.theme import ORANGE, translucent

_OPENED = "pairs.opened"
_CLICK = "pairs.click"
_HIDDEN_BUTTONS = 3


def was_opened() -> bool:
    """Whether the visitor has just clicked on a pair. A callback cannot switch pages itself."""
    return bool(st.session_state.pop(_OPENED, False))


def hidden_pair_buttons(screening: pairs.Screening) -> None:
    """A button for each of the strongest pairs that tau misses."""
    with st.container(horizontal=True):
        for rank, (x, y) in enumerate(screening.hidden[:_HIDDEN_BUTTONS]):
            st.button(
                literal(f"{x} and {y}"),
                key=f"pairs.hidden.{rank}",
                icon=":material/arrow_forward:",
                on_click=_open,
                args=((x, y),),
            )


def show_matrix(work: Workspace, screening: pairs.Screening, columns: pairs.Names) -> None:
    with st.spinner("Drawing the pairs…"):
        picture, drawn = pairs.matrix(work, screening, columns)
    show_figure(
        picture.figure, picture.name, literal(picture.caption), on_pick=lambda i: _open(drawn[i])
    )


def show_table(screening: pairs.Screening) -> None:
    """The sortable table, with a button in each row."""
    table = screening.table.assign(open="Explore")
    tint = f"background-color: {translucent(ORANGE, 0.18)}"
    styled = table.style.apply(
        lambda row: [tint if row["pattern"] == HIDDEN else ""] * len(row), axis="columns"
    ).format(_p_value, subset="p_value", na_rep="")
    number = st.column_config.NumberColumn
    tail = (
        f"Of the {TAIL_LEVEL:.0%} of rows that are {{0}} in x, the share that is {{0}} in y too. "
        f"Independence gives {TAIL_LEVEL:.2f}. Empty where ties leave it open."
    )
    columns: dict[str, Any] = {
        "open": st.column_config.ButtonColumn(
            "Open",
            width=80,
            pinned=True,
            key=_CLICK,
            on_click=lambda: _open(screening.pair(st.session_state[_CLICK].row)),
        ),
        "x": "x",
        "y": "y",
        "pattern": "Pattern",
        "tau": number("Tau", format="%.2f", help=MEASURES["kendall"].description),
        "minfo": number("Mutual information", format="%.3f", help=MEASURES["minfo"].description),
        "lower_tail": number("Lower tail", format="%.2f", help=tail.format("lowest")),
        "upper_tail": number("Upper tail", format="%.2f", help=tail.format("highest")),
        "p_value": number("Adjusted p", help="The p-value of independence, by Holm's method."),
        "n": number("Rows", format="localized"),
    }
    st.dataframe(
        styled, hide_index=True, column_order=list(columns), column_config=columns, placeholder=""
    )


def _p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else wording.p_value(p)


def _open(pair: tuple[str, str]) -> None:
    session.update(columns=pair)
    st.session_state[_OPENED] = True
