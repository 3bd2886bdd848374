"""Two columns of few levels: how full each cell of their table is."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.plots.margins import NAME_LIMIT
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import BLUE, GREY, INK, translucent
from kdecop_engine.plots.ticks import level_ticks
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.sample.binning import CountTable
from kdecop_engine.sample.ties import FEW_LEVELS
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import formatted

_HOVER = "%{customdata[0]:,} rows; independence gives %{customdata[1]:,.1f}<extra></extra>"
_FULL_COLOUR = 2
"""Doublings or halvings."""


def cell_plot(data: Data | Sample) -> go.Figure:
    """Each pair of values' share of the rows, relative to independence.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns of at most 12 distinct values each.

    Returns
    -------
    plotly.graph_objects.Figure
        A heat map. Each cell shows its count divided by the count that independence would give.

    Examples
    --------
    >>> from kdecop_engine.plots import cell_plot
    >>> rows = [[0, 0]] * 9 + [[0, 1], [1, 0]] * 3 + [[1, 1]] * 9
    >>> cell_plot(rows).data[0].text[0][0]  # 9 rows, where independence gives 6
    '1.5'
    """
    sample = make_sample(data)
    if max(ties.levels for ties in sample.column_ties) > FEW_LEVELS:
        raise InputError(
            f"A plot of cells takes at most {FEW_LEVELS} distinct values in each column. Use "
            "contour_plot for more."
        )
    return panel_grid([cell_panel("Rows, relative to independence", sample)]).figure()


def cell_panel(title: str, sample: Sample, counts: Ints | None = None, color: str = BLUE) -> Panel:
    """The sample's own table, or other `counts` of its pairs of values; their rows follow x."""
    edges = [ordering.edges for ordering in sample.orderings]
    counts = (CountTable.of(sample, *edges).counts if counts is None else counts).T
    expected = np.outer(np.diff(edges[1]), np.diff(edges[0])) / sample.n
    ratios = counts / expected
    cells = {
        "type": "heatmap",
        "z": np.log2(np.maximum(ratios, 2.0**-_FULL_COLOUR)),
        "zmin": -_FULL_COLOUR,
        "zmax": _FULL_COLOUR,
        "colorscale": [
            [0, translucent(GREY, 0.55)],
            [0.5, translucent(GREY, 0)],
            [0.5, translucent(color, 0)],
            [1, translucent(color, 0.6)],
        ],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "text": [[_short(ratio) for ratio in row] for row in ratios],
        "texttemplate": "%{text}",
        "textfont": {"color": INK},
        "customdata": np.dstack([counts, expected]).tolist(),
        "hovertemplate": _HOVER,
    }
    names = distinct_names(sample.names, NAME_LIMIT)
    xaxis, yaxis = (
        {
            "title": {"text": plot_text(name)},
            "tickvals": list(range(len(values))),
            "ticktext": [formatted(value) for value in values],
            "showgrid": False,
        }
        | level_ticks([mark.label for mark in marks], first=0)
        for name, values, marks in zip(
            names, map(np.unique, sample.values.T), sample.marks, strict=True
        )
    )
    return Panel(title, [cells], xaxis, yaxis)


def _short(ratio: float) -> str:
    return (
        f"{ratio:,.0f}"
        if ratio >= 10
        else f"{ratio:.2g}"
        if ratio >= 0.01
        else "<0.01"
        if ratio
        else "0"
    )
