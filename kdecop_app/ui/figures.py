"""Showing Plotly figures.

`st.plotly_chart` rebuilds a chart whenever its figure changes, which is slow and resets a
surface's camera. The component here keeps its element and lets Plotly redraw what differs.
"""

from functools import cache
from importlib.resources import files

import plotly
import plotly.graph_objects as go
import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route

from kdecop_app.paths import ASSETS
from kdecop_engine.plots.theme import ON_DARK

_PLOTLY_FILE = f"plotly-{plotly.__version__}.min.js"


def show_figure(figure: go.Figure, key: str, caption: str = "") -> None:
    """Draw a figure as wide as its container, with a sentence in Markdown on how to read it.

    `key` must be unique on the page. It also names the downloaded image.
    """
    data = {
        "figure": figure.to_json(validate=False),
        "name": key,
        "onDark": ON_DARK,
        "library": _PLOTLY_FILE,
    }
    # Registering again is free, and a component belongs to the runtime that it was registered in.
    component = st.components.v2.component("kdecop_figure", js=_script(), isolate_styles=False)
    with st.container(gap="xxsmall"):
        component(key=f"figure-{key}", data=data)
        if caption:
            st.caption(caption)


def plotly_routes() -> list[Route]:
    """Serve the copy of plotly.js that the Python package ships, so that no page needs a CDN."""

    def send(_: Request) -> FileResponse:
        path = str(files("plotly") / "package_data" / "plotly.min.js")
        return FileResponse(path, headers={"Cache-Control": "public, max-age=31536000, immutable"})

    # Pages ask for it beside their own address, wherever a proxy or a base path has put that.
    return [Route(f"/{_PLOTLY_FILE}", send), Route(f"/{{folder:path}}/{_PLOTLY_FILE}", send)]


@cache
def _script() -> str:
    parts = (ASSETS / "web" / name for name in ("figure.js", "component.js"))
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)
