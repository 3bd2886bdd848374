"""Showing Plotly figures.

`st.plotly_chart` rebuilds a chart whenever its figure changes, which is slow and resets a
surface's camera. The component here keeps its element and lets Plotly redraw what differs.
"""

from collections.abc import Callable
from functools import cache

import plotly.graph_objects as go
import streamlit as st

from kdecop_app.paths import ASSETS
from kdecop_app.ui.routes import PLOTLY_FILE
from kdecop_engine.plots.theme import ON_DARK


def show_figure(
    figure: go.Figure, key: str, caption: str = "", on_pick: Callable[[int], object] | None = None
) -> None:
    """Draw a figure as wide as its container, with a sentence in Markdown on how to read it.

    `key` must be unique on the page. It also names the downloaded image. `on_pick` is called
    with the `customdata` of a point that is clicked, before the page runs again.
    """

    def pick() -> None:
        if on_pick and (picked := st.session_state[f"figure-{key}"].get("picked")):
            on_pick(picked["value"])

    data = {
        "figure": figure.to_json(validate=False),
        "name": key,
        "pickable": on_pick is not None,
        "onDark": ON_DARK,
        "library": PLOTLY_FILE,
    }
    # Registering again is free, and a component belongs to the runtime that it was registered in.
    component = st.components.v2.component("kdecop_figure", js=_script(), isolate_styles=False)
    with st.container(gap="xxsmall"):
        component(key=f"figure-{key}", data=data, on_picked_change=pick)
        if caption:
            st.caption(caption)


@cache
def _script() -> str:
    parts = (ASSETS / "web" / name for name in ("figure.js", "component.js"))
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)
