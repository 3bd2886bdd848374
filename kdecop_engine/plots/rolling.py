"""Tau and the tail shares in a moving window."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.text import plot_text
from kdecop_engine.plots.theme import BLUE, GREY, INK, ORANGE, Trace, translucent


def rolling_plot(
    table: pd.DataFrame,
    times: pd.Series,
    lines: Mapping[str, str],
    title: str,
    *,
    chance: float,
    breaks: Sequence[int] = (),
    spell: Sequence[int] = (),
) -> Drawing:
    """Figures of `rolling_dependence` with their bands, by their columns and labels in `lines`.

    `times` has a date or a number for each row, `chance` is the figures' value under independence,
    `breaks` are the rows at which periods begin, and `spell` the first and last row to shade.
    """
    x = times.iloc[table["row"]].to_numpy()
    colours = (INK,) if len(lines) == 1 else (ORANGE, BLUE)
    traces = []
    for (name, label), color in zip(lines.items(), colours, strict=True):
        traces += _banded(x, table, name, plot_text(label), color)
    dotted = {"type": "line", "line": {"color": GREY, "width": 1, "dash": "dot"}}
    shapes: list[dict[str, Any]] = [
        dotted | {"xref": "paper", "x0": 0, "x1": 1, "y0": chance, "y1": chance}
    ]
    for time in times.iloc[list(breaks)]:
        upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": time, "x1": time}
        shapes.append(upright | {"line": {"color": GREY, "width": 1.5}})
    if spell:
        first, last = times.iloc[list(spell)]
        shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": first, "x1": last}
        shapes.append(shade | {"fillcolor": translucent(GREY, 0.13), "line": {"width": 0}})
    share = {"tickformat": ".0%", "rangemode": "tozero"} if chance else {"hoverformat": ".2f"}
    layout = {
        "title": {
            "text": f"<b>{plot_text(title)}</b>",
            "font": {"size": 13},
            "x": 0,
            "xref": "paper",
        },
        "xaxis": {
            "title": {"text": "" if times.dtype.kind == "M" else "row"},
            "range": (times.iloc[0], times.iloc[-1]),
            "showgrid": False,
        },
        "yaxis": share,
        "shapes": shapes,
        "showlegend": len(lines) > 1,
        "legend": {"y": 1, "yanchor": "top", "x": 0.01, "bgcolor": "rgba(0,0,0,0)"},
        "margin": {"l": 44, "r": 12, "t": 32, "b": 30},
        "height": 250,
    }
    return Drawing(traces, layout)


def _banded(x: np.ndarray, table: pd.DataFrame, name: str, label: str, color: str) -> list[Trace]:
    """A band is left open where ties or too few rows hide the figure."""
    known = table[name].notna().to_numpy()
    runs = np.split(np.arange(len(x)), np.flatnonzero(np.diff(known)) + 1)
    low, high = (table[f"{name}_{end}"].to_numpy() for end in ("low", "high"))
    shared = {"type": "scatter", "mode": "lines", "legendgroup": name}
    bands = [
        shared
        | {"x": np.r_[x[run], x[run][::-1]], "y": np.r_[high[run], low[run][::-1]]}
        | {"fill": "toself", "fillcolor": translucent(color, 0.13), "line": {"width": 0}}
        | {"hoverinfo": "skip", "showlegend": False}
        for run in runs
        if known[run[0]]
    ]
    line = {
        "x": x,
        "y": table[name].to_numpy(),
        "name": label,
        "line": {"color": color, "width": 2},
    }
    return [*bands, shared | line | {"hoverinfo": "x+y"}]
