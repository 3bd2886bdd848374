"""Square panels, alone or in a grid that a page can wrap to its width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.theme import Trace
from kdecop_engine.plots.ticks import LEAST_SIDE

_SIDE = 260
_SUBTITLE_HEIGHT = 16
_LEGEND_HEIGHT = 32
_NUMBER_WIDTH = 16
"""What a `Spacing` leaves for the numbers along an axis."""


class Spacing(NamedTuple):
    """Pixels around and between panels, and the least and the most for a panel's side."""

    margin: dict[str, int]
    gap: dict[str, int]
    side: tuple[int, int]


ROOMY = Spacing({"l": 56, "r": 10, "t": 28, "b": 46}, {"x": 68, "y": 80}, (190, 440))
TILE = Spacing({"l": 50, "r": 12, "t": 22, "b": 40}, {"x": 0, "y": 0}, (60, 2000))
"""For one panel in a square figure of any size, so that a page can hold its place."""
BARE = Spacing({"l": 6, "r": 6, "t": 28, "b": 8}, {"x": 54, "y": 38}, (130, 230))
"""For panels without ticks or axis titles."""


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


def panel_grid(panels: Sequence[Panel], columns: int = 3, spacing: Spacing = ROOMY) -> Drawing:
    """Square panels in rows of `columns`.

    The figure has a fixed size for notebooks. Dashboard and report read `layout.meta` to keep each
    side within the limits of `spacing`, with fewer columns on a narrow screen.
    """
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    traces, room = [], 0
    for index, panel in enumerate(panels):
        number = str(index + 1) if index else ""
        x, y = f"x{number}", f"y{number}"
        frame = {"mirror": True, "automargin": False}
        xaxis, yaxis = frame | panel.xaxis, frame | panel.yaxis
        if xaxis.get("room", 0) > _NUMBER_WIDTH:
            xaxis["tickangle"] = -90
        room = max(room, xaxis.pop("room", 0), yaxis.pop("room", 0))
        layout |= {f"xaxis{number}": xaxis, f"yaxis{number}": yaxis}
        layout["annotations"].append(_heading(panel, x, y))
        layout["shapes"] += [{**shape, "xref": x, "yref": y} for shape in panel.shapes]
        traces += [{"showlegend": False, **trace, "xaxis": x, "yaxis": y} for trace in panel.traces]
    lines = max(panel.subtitle.count("<br>") + 1 if panel.subtitle else 0 for panel in panels)
    spacing = _with_room(spacing, room) if room else spacing
    margin, gap = dict(spacing.margin), dict(spacing.gap)
    margin["t"] += lines * _SUBTITLE_HEIGHT
    gap["y"] += lines * _SUBTITLE_HEIGHT
    if any(trace["showlegend"] for trace in traces):
        margin["b"] += _LEGEND_HEIGHT
        layout |= {"showlegend": True, "legend": {"yref": "container", "y": 0, "maxheight": 300}}
    columns = min(columns, len(panels))
    wrapping = {
        "count": len(panels),
        "columns": columns,
        "gap": gap,
        "side": spacing.side,
        "legend": _LEGEND_HEIGHT,
    }
    layout |= _arrangement(len(panels), columns, margin, gap) | {"meta": {"panels": wrapping}}
    return Drawing(traces, layout)


def _with_room(spacing: Spacing, room: int) -> Spacing:
    """For labels of this many pixels in place of numbers. A square figure stays square."""
    (margin, gap, (least, most)), more = spacing, max(room - _NUMBER_WIDTH, 0)
    return Spacing(
        margin | {side: margin[side] + more for side in "lb"},
        {axis: size + more for axis, size in gap.items()},
        (max(least, LEAST_SIDE), most),
    )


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


def _arrangement(
    count: int, columns: int, margin: dict[str, int], gap: dict[str, int]
) -> dict[str, Any]:
    rows = math.ceil(count / columns)
    step_x, step_y = _SIDE + gap["x"], _SIDE + gap["y"]
    return {
        "grid": {
            "pattern": "independent",
            "rows": rows,
            "columns": columns,
            "xgap": gap["x"] / step_x,
            "ygap": gap["y"] / step_y,
        },
        "margin": margin,
        "width": margin["l"] + columns * step_x - gap["x"] + margin["r"],
        "height": margin["t"] + rows * step_y - gap["y"] + margin["b"],
    }
