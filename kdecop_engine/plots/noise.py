"""Pictures of what in an estimate is more than noise."""

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.density.bands import DensityBands, Departures
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.contours import axis_marks, axis_names, margin_axes, outline_trace
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.isolines import (
    broken_at_labels,
    label_trace,
    level_lines,
    line_trace,
    shade_traces,
)
from kdecop_engine.plots.margins import PlotScale, find_margin
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.text import plot_text
from kdecop_engine.plots.theme import ESTIMATE, GREY, REFERENCE, Trace


def band_plot(fit: Copula, bands: DensityBands, margins: str = "normal") -> Drawing:
    """Every second contour of `fit`, each in the band where its level cannot be ruled out."""
    margin = find_margin(margins)
    x, density = margin.joint_density(fit, bands.u)
    weight, levels = np.outer(margin.density(x), margin.density(x)), margin.levels[1::2]
    low, high = bands.low * weight, bands.high * weight
    lines = level_lines(x, x, density.round(7), levels)
    labels = label_trace(lines, margin.span, margin.span)
    traces = [
        *_regions(x, [np.minimum(high - level, level - low) for level in levels], ESTIMATE, 0.2),
        line_trace(broken_at_labels(lines, labels, margin.span, margin.span)),
        labels,
    ]
    return _square("Contours", "with 95% bands", traces, margin, fit)


def departure_plot(
    fit: Copula, departures: Departures, reference: str, margins: str = "normal"
) -> Drawing:
    """Where `fit` is higher or lower than the copula called `reference`, by more than noise."""
    margin = find_margin(margins)
    x = margin.quantile(departures.u)
    traces = [outline_trace(fit, margins, GREY)]
    for name, sign, color in (("More rows", 1, ESTIMATE), ("Fewer rows", -1, REFERENCE)):
        for region in _regions(x, [sign * departures.z - departures.threshold], color, 0.5):
            traces.append(region | {"name": name, "showlegend": True})
    return _square("Departures", f"from {plot_text(reference)}", traces, margin, fit)


def _regions(x: Floats, surfaces: list[Floats], color: str, opacity: float) -> list[Trace]:
    """Fill where each surface is positive."""
    return [trace for z in surfaces for trace in shade_traces(x, x, z, [0], color, opacity=opacity)]


def _square(
    title: str, subtitle: str, traces: list[Trace], margin: PlotScale, fit: Copula
) -> Drawing:
    xaxis, yaxis = margin_axes(margin, axis_names(fit), axis_marks(fit))
    return panel_grid([Panel(title, traces, xaxis, yaxis, subtitle=subtitle)])
