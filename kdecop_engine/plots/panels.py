"""Square panels, alone or in a grid that a page can wrap to its width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from kdecop_engine.plots.theme import Trace, themed_figure

_SIDE = 260
_MARGIN = {"l": 56, "r": 10, "t": 28, "b": 46}
_GAP = {"x": 68, "y": 96}
_SUBTITLE_HEIGHT = 18
_LEGEND_HEIGHT = 32


@dataclass(frozen=True)
class Panel:
    """What one pair of axes shows. Pass users' text through `plot_text` first."""

    title: str
    traces: Sequence[Trace]
    xaxis: dict[str, Any] = field(default_factory=dict)
    yaxis: dict[str, Any] = field(default_factory=dict)
    shapes: Sequence[dict[str, Any]] = ()
    """Plotly shapes, in the coordinates of this panel's axes."""
    subtitle: str = ""


def panel_grid(
    panels: Sequence[Panel], columns: int = 3, *, min_side: int = 190, max_side: int = 440
) -> go.Figure:
    """Square panels in rows of `columns`.

    The figure has a fixed size for notebooks. Dashboard and report read `layout.meta` to keep each
    side between `min_side` and `max_side` pixels, with fewer columns on a narrow screen.
    """
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    traces = []
    for index, panel in enumerate(panels):
        number = str(index + 1) if index else ""
        x, y = f"x{number}", f"y{number}"
        frame = {"mirror": True, "automargin": False}
        layout[f"xaxis{number}"] = frame | panel.xaxis
        layout[f"yaxis{number}"] = frame | panel.yaxis
        layout["annotations"].append(_heading(panel, x, y))
        layout["shapes"] += [{**shape, "xref": x, "yref": y} for shape in panel.shapes]
        traces += [{"showlegend": False, **trace, "xaxis": x, "yaxis": y} for trace in panel.traces]
    margin = dict(_MARGIN)
    if any(panel.subtitle for panel in panels):
        margin["t"] += _SUBTITLE_HEIGHT
    if any(trace["showlegend"] for trace in traces):
        margin["b"] += _LEGEND_HEIGHT
        layout |= {"showlegend": True, "legend": {"yref": "container", "y": 0, "maxheight": 300}}
    columns = min(columns, len(panels))
    wrapping = {
        "count": len(panels),
        "columns": columns,
        "gap": _GAP,
        "side": [min_side, max_side],
        "legend": _LEGEND_HEIGHT,
    }
    layout |= _arrangement(len(panels), columns, margin) | {"meta": {"panels": wrapping}}
    return themed_figure(traces, layout)


def _heading(panel: Panel, x: str, y: str) -> dict[str, Any]:
    second_line = f"<br><span style='font-size:12px'>{panel.subtitle}</span>"
    return {
        "text": f"<b>{panel.title}</b>" + (second_line if panel.subtitle else ""),
        "xref": f"{x} domain",
        "yref": f"{y} domain",
        "x": 0,
        "y": 1,
        "xanchor": "left",
        "yanchor": "bottom",
        "yshift": 2,
        "align": "left",
        "showarrow": False,
    }


def _arrangement(count: int, columns: int, margin: dict[str, int]) -> dict[str, Any]:
    rows = math.ceil(count / columns)
    step_x, step_y = _SIDE + _GAP["x"], _SIDE + _GAP["y"]
    return {
        "grid": {
            "pattern": "independent",
            "rows": rows,
            "columns": columns,
            "xgap": _GAP["x"] / step_x,
            "ygap": _GAP["y"] / step_y,
        },
        "margin": margin,
        "width": margin["l"] + columns * step_x - _GAP["x"] + margin["r"],
        "height": margin["t"] + rows * step_y - _GAP["y"] + margin["b"],
    }
