"""Groups of rows: their points in one panel, and a copula panel for each."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots.contours import contour_panel, margin_axes
from kdecop_engine.plots.margins import find_margin
from kdecop_engine.plots.overlays import MAX_POINTS, point_trace, shown_rows
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.scatter import scatter_panel
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import GREY, SERIES
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import InputError

GROUP_COLOURS = SERIES[:-1]
FEWEST_FOR_CONTOURS = 30

_SYMBOLS = ("circle", "triangle-up", "square", "diamond", "cross", "triangle-down")
_LABEL_LIMIT = 28


def coloured_rows(title: str, values: Floats, groups: Mapping[str, Ints], sample: Sample) -> Panel:
    """The complete rows of `values`, with a colour for each of `groups` and grey for the rest."""
    complete = np.isfinite(values).all(axis=1)
    shown = np.flatnonzero(complete)[shown_rows(int(complete.sum()))]
    rest, traces = shown, []
    labels = distinct_names(list(groups), _LABEL_LIMIT)
    for label, rows, color, symbol in zip(
        labels, groups.values(), GROUP_COLOURS, _SYMBOLS, strict=False
    ):
        own, rest = np.intersect1d(shown, rows), np.setdiff1d(rest, rows)
        marker = {"color": color, "symbol": symbol, "size": _size(len(shown)), "opacity": 0.6}
        key = {"name": plot_text(label), "showlegend": True, "marker": marker}
        traces.append(point_trace(values[own]) | key)
    if len(rest):
        marker = {"color": GREY, "size": _size(len(shown)), "opacity": 0.35}
        key = {
            "name": "other rows",
            "showlegend": bool(groups),
            "marker": marker,
            "legendrank": 2000,
        }
        traces.insert(0, point_trace(values[rest]) | key)
    return replace(scatter_panel(title, values[shown], sample, GREY), traces=traces)


def group_panel(
    title: str, subtitle: str, sample: Sample, settings: FitSettings, margins: str, color: str
) -> Panel:
    """The contours of a group's copula; or its ranks, if they are too few or have no density."""
    if sample.n >= FEWEST_FOR_CONTOURS:
        with suppress(InputError):
            fit = fit_sample(sample, settings)
            return contour_panel(
                fit,
                margins,
                title=title,
                subtitle=subtitle,
                sample=sample,
                color=color,
                labelled=False,
            )
    margin = find_margin(margins)
    xaxis, yaxis = margin_axes(margin, sample.names, sample.marks)
    return Panel(title, [point_trace(margin.quantile(sample.u), color)], xaxis, yaxis, (), subtitle)


def _size(points: int) -> float:
    return 5 if points <= MAX_POINTS / 4 else 3.5
