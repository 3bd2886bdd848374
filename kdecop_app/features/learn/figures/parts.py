"""Curves, labels and axes that several lessons' figures use."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kdecop_engine.plots.contours import margin_axis
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.margins import MARGINS
from kdecop_engine.plots.panels import ROOMY, Panel, panel_grid
from kdecop_engine.plots.theme import Trace

NAMES = ("x", "y")


def curve(x: ArrayLike, y: ArrayLike, color: str, width: float = 2.2, dash: str = "solid") -> Trace:
    """A line through the points."""
    line = {"color": color, "width": width, "dash": dash}
    return _scatter(x, y) | {"mode": "lines", "line": line}


def dots(x: ArrayLike, y: ArrayLike, color: str, size: float = 9, symbol: str = "circle") -> Trace:
    """Markers at full strength."""
    marker = {"color": color, "size": size, "symbol": symbol}
    return _scatter(x, y) | {"mode": "markers", "marker": marker}


def label(x: float, y: float, text: str, color: str, position: str = "middle right") -> Trace:
    """A word beside a spot, in place of a legend."""
    font = {"color": color, "size": 13}
    style = {"mode": "text", "text": [text], "textposition": position, "textfont": font}
    return _scatter([x], [y]) | style | {"hoverinfo": "skip"}


def box(low: float, high: float, color: str) -> Trace:
    """The outline of the square from (`low`, `low`) to (`high`, `high`)."""
    outline = curve([low, high, high, low, low], [low, low, high, high, low], color, width=1.5)
    return outline | {"hoverinfo": "skip"}


def axis(title: str, span: Sequence[float], **more: Any) -> dict[str, Any]:
    """An axis without grid lines, over `span`."""
    look = {"showgrid": False, "hoverformat": ".3~f", "tickangle": 0}
    return {"title": {"text": title}, "range": list(span)} | look | more


def scale_axes(margins: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The axes of x and y on one of `MARGINS`."""
    return margin_axis(MARGINS[margins], NAMES[0]), margin_axis(MARGINS[margins], NAMES[1])


def gallery(panels: Sequence[Panel]) -> Drawing:
    """Panels on normal margins, packed so that six fit a projector's screen or a phone's.

    They have no room for axis titles, so the caption must name the axes.
    """
    bare = {"title": {"text": ""}, "dtick": 2}
    packed = [replace(p, xaxis=p.xaxis | bare, yaxis=p.yaxis | bare) for p in panels]
    figure = panel_grid(packed, spacing=ROOMY._replace(side=(120, 198)))
    wrapping = figure.layout["meta"]["panels"] | {"gap": {"x": 34, "y": 68}}
    return figure.with_layout(meta={"panels": wrapping}, margin={"l": 24, "b": 22})


def row(panels: Sequence[Panel]) -> Drawing:
    """A few panels side by side, or one under another on a phone."""
    return panel_grid(panels, spacing=ROOMY._replace(side=(140 if len(panels) > 2 else 190, 480)))


def _scatter(x: ArrayLike, y: ArrayLike) -> Trace:
    return {"type": "scatter", "x": np.array(x), "y": np.array(y), "hoverinfo": "x+y"}
