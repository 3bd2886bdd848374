"""Rows in their own units."""

from typing import Any

import numpy as np

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.margins import NAME_LIMIT
from kdecop_engine.plots.overlays import point_trace
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import Trace
from kdecop_engine.plots.ticks import level_ticks
from kdecop_engine.sample import Sample
from kdecop_engine.sample.labels import (
    Labels,
)
from kdecop_engine.text.wording import formatted

_SKEWED = 2.5
_LARGEST_BUBBLE = 26


def scatter_panel(title: str, rows: Floats, sample: Sample, color: str) -> Panel:
    """Rows like the sample's, as dots. Two sets of rows with the same margins get the same axes."""
    names = distinct_names(sample.names, NAME_LIMIT)
    xaxis, yaxis = (
        value_axis(name, c, needs_log_axis(c), max(0.04, 0.5 / len(np.unique(c))), labels)
        for name, c, labels in zip(names, rows.T, sample.labels, strict=True)
    )
    marks = _bubbles(rows, color) if has_few_pairs(rows) else point_trace(rows, color)
    return Panel(title, [marks], xaxis, yaxis)


def has_few_pairs(rows: Floats) -> bool:
    """Whether the margins allow so few pairs of values that dots would hide each other."""
    x, y = (len(np.unique(column)) for column in rows.T)
    return x * y <= 2 * len(rows) and max(x, y) <= 25


def needs_log_axis(column: Floats) -> bool:
    """Whether a column is positive, spans a factor of ten, and is less skewed as logarithms."""
    if column.min() <= 0 or column.max() < 10 * column.min():
        return False
    ends = np.quantile(column, [0.02, 0.5, 0.98])
    (low, high), (log_low, log_high) = np.diff(ends), np.diff(np.log(ends))
    return bool(high > _SKEWED * low and log_low * low <= log_high * high)


def value_axis(
    name: str, values: Floats, is_log: bool, margin: float = 0.04, labels: Labels = ()
) -> dict[str, Any]:
    """An axis that holds all `values`, with the share `margin` of their range to spare."""
    if labels:
        ends, is_log, margin = np.array([0.5, len(labels) + 0.5]), False, 0
    else:
        ends = np.array([values.min(), values.max()])
    low, high = np.log10(ends) if is_log else ends
    room = (high - low) * margin
    axis = {
        "title": {"text": plot_text(name) + " (log scale)" * is_log},
        "range": (low - room, high + room),
        "showgrid": False,
        "tickangle": 0,
    }
    if labels:
        return axis | level_ticks(labels)
    if not is_log:
        size = np.abs(ends).max()
        if high - low < size / 50:  # the ticks differ only in their last digits
            return axis | {"nticks": 4, "exponentformat": "none", "tickfont": {"size": 9}}
        return axis | {"nticks": 6} | ({"tickformat": "~s"} if 1e4 <= size < 1e12 else {})
    steps = (1,) if high - low > 2.5 else (1, 3) if high - low > 1.6 else (1, 2, 5)
    powers = range(int(np.floor(low)), int(high) + 2, 1 + int(high - low) // 6)
    ticks = [step * 10.0**power for power in powers for step in steps]
    return axis | {"type": "log", "tickvals": ticks, "ticktext": list(map(_tick, ticks))}


def _tick(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= value < 1000 * size:
            return f"{value / size:g}{letter}"
    return formatted(value)


def _bubbles(rows: Floats, color: str) -> Trace:
    """A circle for each pair of values. Its area is the count, on a scale that the margins fix."""
    pairs, counts = np.unique(rows, axis=0, return_counts=True)
    tallies = [np.unique(column, return_counts=True)[1] for column in rows.T]
    widest = min(_LARGEST_BUBBLE, 220 / max(map(len, tallies)))
    sizes = widest * np.sqrt(counts / min(map(max, tallies)))
    return point_trace(pairs, color) | {
        "marker": {
            "color": color,
            "size": np.maximum(sizes, 2),
            "opacity": 0.7,
            "line": {"width": 0},
        },
        "text": [f"{count:,}" for count in counts],
        "hovertemplate": "%{x}, %{y}: %{text} of the rows<extra></extra>",
    }
