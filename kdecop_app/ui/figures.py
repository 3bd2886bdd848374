"""Showing Plotly figures.

`st.plotly_chart` rebuilds a chart whenever its figure changes, which is slow and resets a
surface's camera. The component here keeps its element and lets Plotly redraw what differs.
"""

import json
from contextlib import nullcontext

import streamlit as st

from kdecop_app.content.blocks import Picture
from kdecop_app.state.tracks import Track
from kdecop_app.ui import moves, session
from kdecop_app.ui.components import component
from kdecop_app.ui.routes import FIGURE_FILE, FRAME, PLOTLY_FILE
from kdecop_app.ui.text import literal
from kdecop_engine.plots.theme import ON_DARK


def show_picture(picture: Picture) -> None:
    """Draw a figure as wide as its container, with its caption."""
    key, picks = f"figure-{picture.name}", picture.picks

    def pick() -> None:
        if picked := st.session_state.get(key, {}).get("picked"):
            moves.make(picks[picked["value"]])

    details = {
        "name": picture.name,
        "pickable": bool(picks),
        "onDark": ON_DARK,
        "footer": picture.footer or picture.caption,
        "scripts": [PLOTLY_FILE, FIGURE_FILE],
        "tracks": [_offered(picture.name, track) for track in picture.follows],
    }
    # As bytes, which Streamlit sends as they are. It would write a dictionary out three times.
    data = f"{json.dumps(details)}\n{picture.json}".encode()
    with st.container(gap="xxsmall") if picture.caption else nullcontext():
        on_pick = session.callback(pick, is_click=True)
        component("sizing", "component")(key=key, data=data, on_picked_change=on_pick)
        if picture.caption:
            st.caption(literal(picture.caption))


def _offered(name: str, track: Track) -> dict[str, object]:
    """What frames.js needs to ask for a track's frames."""
    tab, (label, stops, value) = session.visit().tab, track.slider
    return {
        "label": label,
        "stops": list(stops.values()),
        "at": stops[value],
        "token": tab.offer(name, track),
        "route": FRAME,
        "secret": tab.secret,
    }
