"""Columns in time order."""

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.margins import NAME_LIMIT
from kdecop_engine.plots.text import plot_text
from kdecop_engine.plots.theme import ESTIMATE
from kdecop_engine.plots.ticks import level_ticks
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.labels import (
    labels_of,
)

_STRETCHES = 1000


def series_plot(values: pd.Series, dates: pd.Series | None = None) -> Drawing:
    """One column against its dates, or else against the position of its rows."""
    numbers, ticks = numbers_in(str(values.name), values), level_ticks(labels_of(values))
    ticks.pop("room", None)  # these margins grow by themselves
    rows = _outline(numbers)
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": rows + 1 if dates is None else dates.to_numpy()[rows],
        "y": numbers[rows],
        "line": {"color": ESTIMATE, "width": 1},
        "hoverinfo": "x+y",
    }
    layout = {
        "xaxis": {"title": {"text": "row" if dates is None else ""}},
        "yaxis": {"title": {"text": plot_text(values.name, NAME_LIMIT)}} | ticks,
        "height": 220,
    }
    return Drawing([line], layout)


def _outline(values: Floats) -> Ints:
    """The lowest and highest row of each short stretch, which draw the same line as all rows."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) <= 2 * _STRETCHES:
        return known
    parts = np.array_split(known, _STRETCHES)
    return np.unique([rows[[values[rows].argmin(), values[rows].argmax()]] for rows in parts])
