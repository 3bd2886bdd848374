"""Contour lines of any gridded function, as light Plotly traces with labelled levels."""

from collections.abc import Sequence

import numpy as np
from contourpy import contour_generator

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.theme import ESTIMATE, INK, PAPER, Trace, translucent

Span = tuple[float, float]

_BREAK = np.full((1, 2), np.nan)
_LABEL_CANDIDATES = 48
_LABEL_SPACING = 0.075
_LABEL_INSET = 0.055
_HALO = ", ".join(f"{x}px {y}px 1px {PAPER}" for x in (-1, 1) for y in (-1, 1))


def level_lines(x: Floats, y: Floats, z: Floats, levels: Sequence[float]) -> dict[float, Floats]:
    """For each level that `z` crosses, its vertices, with a row of NaN between pieces.

    The rows of `z` follow `x`, and its columns `y`.
    """
    generator = contour_generator(x, y, z.T, line_type="ChunkCombinedNan")
    lines = {level: generator.lines(level)[0][0] for level in levels}
    return {level: np.asarray(line) for level, line in lines.items() if line is not None}


def line_trace(
    lines: dict[float, Floats], color: str = ESTIMATE, *, width: float = 1.2, dash: str = "solid"
) -> Trace:
    """All the levels of `level_lines` as one trace."""
    vertices = np.vstack([_BREAK, *(part for line in lines.values() for part in (line, _BREAK))])
    # Plotly would straighten the lines a little, so that they would shift when a slider is let go.
    look = {"color": color, "width": width, "dash": dash, "simplify": False}
    return _path(vertices) | {"line": look}


def shade_traces(
    x: Floats,
    y: Floats,
    z: Floats,
    levels: Sequence[float],
    color: str = ESTIMATE,
    *,
    opacity: float = 0.075,
) -> list[Trace]:
    """A translucent layer over each region above a level, so that higher means deeper in colour."""
    generator = contour_generator(x, y, z.T, fill_type="ChunkCombinedOffset")
    look = {"fill": "toself", "fillcolor": translucent(color, opacity), "line": {"width": 0}}
    traces = []
    for level in levels:
        (vertices,), (starts,) = generator.filled(level, np.inf)  # type: ignore[misc]
        if vertices is not None:
            rings = np.insert(vertices, np.asarray(starts)[1:-1].astype(int), np.nan, axis=0)
            traces.append(_path(rings) | look)
    return traces


def label_trace(lines: dict[float, Floats], x_span: Span, y_span: Span) -> Trace:
    """Each level's value, written on its line where there is most room inside the spans."""
    corner, size = np.array([x_span[0], y_span[0]]), np.array([*np.diff(x_span), *np.diff(y_span)])
    spots = _label_spots({level: (line - corner) / size for level, line in lines.items()})
    places = corner + size * np.reshape(list(spots.values()), (-1, 2))
    return _path(places) | {
        "mode": "text",
        "text": [f"{level:g}" for level in spots],
        "textfont": {"size": 11, "color": INK, "shadow": _HALO},
    }


def broken_at_labels(
    lines: dict[float, Floats], labels: Trace, x_span: Span, y_span: Span
) -> dict[float, Floats]:
    """The same lines with a gap behind each label of `label_trace`, so that 0.1 is not read 0:1."""
    places = np.column_stack([labels["x"], labels["y"]])
    boxes = np.reshape([(0.012 * len(text), 0.018) for text in labels["text"]], (-1, 2))
    reach = boxes * np.r_[np.diff(x_span), np.diff(y_span)]
    broken = {}
    for level, line in lines.items():
        hidden = (np.abs(line[:, None] - places) < reach).all(axis=2).any(axis=1)
        broken[level] = np.where(hidden[:, None], np.nan, line)
    return broken


def _path(vertices: Floats) -> Trace:
    x, y = np.ascontiguousarray(vertices.T, dtype=np.float32)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _label_spots(lines: dict[float, Floats]) -> dict[float, Floats]:
    """A spot per level in the unit square. A level with no room goes unlabelled."""
    candidates = {level: _candidates(line) for level, line in lines.items()}
    taken: dict[float, complex] = {}
    for level in sorted(lines, reverse=True):  # the inner lines are short and have least choice
        own = candidates[level]
        to_labels = _nearest(own, np.array(list(taken.values())))
        others = [spots for other, spots in candidates.items() if other != level]
        to_lines = _nearest(own, np.concatenate([[], *others]))
        room = np.minimum(to_labels, 2 * _LABEL_SPACING) + 0.5 * np.minimum(to_lines, 0.1)
        if len(own) and to_labels.max() >= _LABEL_SPACING:
            taken[level] = own[np.argmax(np.where(to_labels >= _LABEL_SPACING, room, 0))]
    return {level: np.array([spot.real, spot.imag]) for level, spot in taken.items()}


def _candidates(line: Floats) -> np.ndarray:
    """A few of the vertices that lie clear of the frame, as complex numbers."""
    inside = line[(np.abs(line - 0.5) < 0.5 - _LABEL_INSET).all(axis=1)]
    return inside[:: len(inside) // _LABEL_CANDIDATES + 1] @ np.array([1, 1j])


def _nearest(spots: np.ndarray, others: np.ndarray) -> Floats:
    return np.abs(spots[:, None] - others).min(axis=1, initial=1.0)
