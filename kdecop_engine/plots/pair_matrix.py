"""A matrix of small contour plots, one for each pair of columns."""

from collections.abc import Collection, Sequence
from textwrap import wrap
from typing import Any

import numpy as np
from scipy.special import ndtr

from kdecop_engine.dependence.pairs import Pair
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.isolines import level_lines, line_trace, shade_traces
from kdecop_engine.plots.margins import MARGINS
from kdecop_engine.plots.overlays import point_trace, shown_rows, tie_shapes
from kdecop_engine.plots.text import distinct_names, plot_text, two_lines
from kdecop_engine.plots.theme import ESTIMATE, GREY, INK, ORANGE, RULE, Trace
from kdecop_engine.plots.ticks import LABEL_SIZE, rank_ticks
from kdecop_engine.sample.labels import (
    Mark,
)
from kdecop_engine.text.wording import number

_MARGIN = MARGINS["normal"]
_LEVELS = (0.01, 0.05, 0.1, 0.15, 0.25)
_REACH = _MARGIN.span[1]
_GRID = ndtr(np.linspace(-_REACH, _REACH, 61))
_STEP = 2.14 * _REACH
_MOST_LABELLED = 5
"""With more panels a side, there is no room for ordered labels."""
_CLEAR = "rgba(0,0,0,0)"


def pair_matrix(
    pairs: Sequence[Pair], taus: Sequence[float], highlight: Collection[tuple[str, str]] = ()
) -> Drawing:
    """The pairs of `fitted_pairs` on normal margins: x names a panel's column, and y its row.

    Each is labelled with its entry of `taus`, and a click on it carries the position of its pair
    as `customdata`. All share one pair of axes, which draws much faster than dozens of subplots.
    """
    across = list(dict.fromkeys(pair.x for pair in pairs))
    down = list(dict.fromkeys(pair.y for pair in pairs))
    size = len(across)
    traces, shapes = [], []
    positions, labels = np.full((2, size, size), None)
    for position, (pair, tau) in enumerate(zip(pairs, taus, strict=True)):
        column, row = across.index(pair.x), size - 1 - down.index(pair.y)
        color = ORANGE if (pair.x, pair.y) in highlight else ESTIMATE
        shift = {"x": column * _STEP, "y": row * _STEP}
        drawn = [*_draw(pair, color), _tau_label(tau)]
        traces += [t | {k: np.add(t[k], by) for k, by in shift.items()} for t in drawn]
        shapes += [_moved(shape, shift) for shape in _frames(pair, color)]
        positions[row, column], labels[row, column] = position, _label(pair, tau)
    marks = _marks(pairs) if size <= _MOST_LABELLED else {}
    (xaxis, below), (yaxis, beside) = _axis(across, marks, "x"), _axis(down[::-1], marks, "y")
    room = max(xaxis["ticklabelstandoff"], yaxis["ticklabelstandoff"])
    least, most = 100 + (140 if room else 80) * size, min(1000, 200 + 130 * size)
    layout = {
        "xaxis": xaxis | {"constraintoward": "left"},
        "yaxis": yaxis | {"scaleanchor": "x", "constraintoward": "top"},
        "annotations": below + beside,
        "shapes": shapes,
        "dragmode": False,
        "margin": {"l": 10, "r": 10, "t": 26, "b": 10},
        "height": min(900, most + room),
        "meta": {"square": True, "widths": (least + room, most + room), "names": size + 1},
    }
    return Drawing([_hover_layer(positions, labels), *traces], layout)


def _draw(pair: Pair, color: str) -> list[Trace]:
    """Contours, with the points where those are missing or may smooth a thin shape away."""
    if pair.sample is None:
        dash = {"type": "scatter", "mode": "text", "text": ["–"], "textfont": {"color": GREY}}
        return [dash | {"x": [0], "y": [0], "hoverinfo": "skip", "showlegend": False}]
    points = pair.sample.z[shown_rows(pair.sample.n, 300)].clip(-_REACH, _REACH)
    dots = point_trace(points) | {"marker": {"color": INK, "size": 2}, "hoverinfo": "skip"}
    if pair.fit is None:
        return [dots]
    z, density = _MARGIN.joint_density(pair.fit, _GRID)
    lines = line_trace(level_lines(z, z, density, _LEVELS), color, width=1)
    contours = [*shade_traces(z, z, density, _LEVELS, color), lines]
    return contours if color == ESTIMATE else [*contours, dots]


def _frames(pair: Pair, color: str) -> list[dict[str, Any]]:
    line = {"color": RULE, "width": 1} if color == ESTIMATE else {"color": color, "width": 2}
    frame = {"type": "rect", "x0": -_REACH, "x1": _REACH, "y0": -_REACH, "y1": _REACH, "line": line}
    return [*([] if pair.sample is None else tie_shapes(pair.sample, _MARGIN)), frame]


def _moved(shape: dict[str, Any], shift: dict[str, float]) -> dict[str, Any]:
    return shape | {key: shape[key] + shift[key[0]] for key in ("x0", "x1", "y0", "y1")}


def _tau_text(tau: float) -> str:
    return "" if np.isnan(tau) else f"τ {number(tau, 2)}"


def _tau_label(tau: float) -> Trace:
    """In the upper corner that the contours leave free."""
    return {
        **{"type": "scatter", "mode": "text", "hoverinfo": "skip", "showlegend": False},
        "x": [_REACH if tau < 0 else -_REACH],
        "y": [0.96 * _REACH],
        "text": [f" {_tau_text(tau)} "],
        "textposition": "bottom left" if tau < 0 else "bottom right",
        "textfont": {"size": 12, "color": INK},
    }


def _label(pair: Pair, tau: float) -> str:
    finding = _tau_text(tau) or "no estimate"
    x, y = ("<br>".join(map(plot_text, wrap(name, 60))) for name in (pair.x, pair.y))
    return f"x: {x}<br>y: {y}<br>{finding}"


def _hover_layer(positions: np.ndarray, labels: np.ndarray) -> Trace:
    return {
        "type": "heatmap",
        "z": positions.tolist(),
        "customdata": positions.tolist(),
        "text": labels.tolist(),
        **{"x0": 0, "y0": 0, "dx": _STEP, "dy": _STEP},
        "colorscale": [[0, _CLEAR], [1, _CLEAR]],
        "showscale": False,
        "hoverinfo": "text",
        "hoverongaps": False,
    }


def _marks(pairs: Sequence[Pair]) -> dict[str, Sequence[Mark]]:
    """For each column, those of its pair with the most rows."""
    marks: dict[str, Sequence[Mark]] = {}
    for pair in sorted(pairs, key=lambda pair: pair.n):
        if pair.sample:
            marks |= zip((pair.x, pair.y), pair.sample.marks, strict=True)
    return marks


def _axis(
    names: list[str], marks: dict[str, Sequence[Mark]], along: str
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The axis of the columns' names, and any labels to stand between those and the panels."""
    ticks = [rank_ticks(marks.get(name, ()), _MARGIN) for name in names]
    place = {"y": -_STEP / 2, "yanchor": "top", "textangle": -90}
    if along == "y":
        place = {"x": -_STEP / 2, "xanchor": "right"}
    look = {"showarrow": False, "font": {"size": LABEL_SIZE, "color": GREY}}
    labels = [
        place | look | {along: panel * _STEP + score, "text": text}
        for panel, own in enumerate(ticks)
        for score, text in zip(own.get("tickvals", ()), own.get("ticktext", ()), strict=True)
        if text
    ]
    axis = {
        "ticklabelstandoff": max(own["room"] + 8 if own else 0 for own in ticks),
        "tickvals": _STEP * np.arange(len(names)),
        "ticktext": list(map(two_lines, distinct_names(names, 26))),
        "tickfont": {"size": 12},
        "range": [-_STEP / 2, _STEP * (len(names) - 0.5)],
        "constrain": "domain",
        "fixedrange": True,
        "showgrid": False,
        "showline": False,
        "ticks": "",
    }
    return axis, labels
