"""Pictures of how accurate the methods are."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd

from kdecop_engine.copulas.base import Copula
from kdecop_engine.density.holdout import Score
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.contours import CONTOUR_GRID, axis_names, contour_panel, margin_axis
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.isolines import (
    broken_at_labels,
    label_trace,
    level_lines,
    line_trace,
    shade_traces,
)
from kdecop_engine.plots.margins import PlotScale, find_margin
from kdecop_engine.plots.panels import ROOMY, Panel, panel_grid
from kdecop_engine.plots.text import plot_text
from kdecop_engine.plots.theme import (
    ESTIMATE,
    GREY,
    REFERENCE,
    SERIES,
    Trace,
)
from kdecop_engine.sample import Sample
from kdecop_engine.study import SCENARIOS

_SYMBOLS = ("circle", "diamond-open", "square", "triangle-up-open")
_SMALL_SIDES = 90, 300
"""In pixels. Two of the smallest panels fit across a phone."""
_LINE_HEIGHT = 13


def methods_plot(
    fits: Mapping[str, Copula], subtitles: Mapping[str, str], sample: Sample, margins: str
) -> Drawing:
    """A small contour plot of each fit to `sample`, on the same levels and axes."""
    panels = [
        contour_panel(
            fit,
            margins,
            title=plot_text(name),
            subtitle=subtitles[name],
            sample=sample,
            labelled=False,
        )
        for name, fit in fits.items()
    ]
    return _small_panels(panels)


def multiplier_plot(scores: Mapping[float, Score], current: float) -> Drawing:
    """Held-out scores against the multiplier, with bars for the noise in their gap to the best."""
    best = max(scores.values(), key=lambda score: score.mean)
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(scores),
        "y": [score.mean for score in scores.values()],
        "error_y": _bars([score.noise(best) for score in scores.values()], ESTIMATE),
        "line": {"color": ESTIMATE},
        "hovertemplate": "%{y:.4f} at multiplier %{x:g}<extra></extra>",
    }
    dotted = {"color": GREY, "width": 1, "dash": "dot"}
    layout = {
        "height": 320,
        "margin": {"t": 24},
        "xaxis": {"title": {"text": "bandwidth multiplier"}, "type": "log", "tickvals": [*scores]},
        "yaxis": {"title": {"text": "held-out score"}},
        "shapes": [
            {"type": "line", "x0": current, "x1": current, "yref": "paper", "y0": 0, "y1": 1}
            | {"line": dotted}
        ],
        "annotations": [
            {"text": "in use", "x": math.log10(current), "yref": "paper", "y": 1}
            | {"yanchor": "bottom", "showarrow": False, "font": {"color": GREY, "size": 12}}
        ],
    }
    return Drawing([curve], layout)


def truth_plot(
    truth: Copula, estimates: Mapping[str, Copula], sample: Sample, margins: str
) -> Drawing:
    """The true copula with the sample that was drawn from it, and then each estimate."""
    first = contour_panel(
        truth, margins, title="Truth", sample=sample, points=True, color=REFERENCE
    )
    others = (contour_panel(fit, margins, title=plot_text(n)) for n, fit in estimates.items())
    return _small_panels([first, *others])


def error_plot(
    truth: Copula,
    estimates: Mapping[str, Copula],
    subtitles: Mapping[str, str],
    margins: str,
) -> Drawing:
    """Each estimate less the truth, on levels that all panels share."""
    margin = find_margin(margins)
    x, true = margin.joint_density(truth, CONTOUR_GRID)
    errors = {
        name: margin.joint_density(fit, CONTOUR_GRID)[1] - true for name, fit in estimates.items()
    }
    levels = _error_levels(x, list(errors.values()), margin)
    xaxis, yaxis = (margin_axis(margin, name) for name in axis_names(truth))
    panels = []
    for name, error in errors.items():
        traces = _error_traces(x, error, levels, margin)
        panels.append(Panel(plot_text(name), traces, xaxis, yaxis, subtitle=subtitles[name]))
    return _small_panels(panels)


def study_plot(study: pd.DataFrame) -> Drawing:
    """A panel for each scenario of a table from `run_study`, with every method's mean error."""
    panels: list[Panel] = []
    for scenario, rows in study.groupby("scenario", sort=False):
        by_size = sorted(rows.groupby("n"), key=lambda group: -group[0])
        traces = [
            _size_trace(part, n, color, symbol) | {"showlegend": not panels}
            for (n, part), color, symbol in zip(by_size, cycle(SERIES), cycle(_SYMBOLS))
        ]
        xaxis = {"title": {"text": "mean error"}, "rangemode": "tozero", "nticks": 5}
        yaxis = {"autorange": "reversed", "dtick": 1, "ticks": ""}
        panels.append(Panel(SCENARIOS[scenario].title, traces, xaxis, yaxis))
    least = max(_LINE_HEIGHT * study["method"].nunique(), _SMALL_SIDES[0])
    return panel_grid(panels, 4, ROOMY._replace(side=(least, _SMALL_SIDES[1])))


def _small_panels(panels: Sequence[Panel]) -> Drawing:
    return panel_grid(panels, 4, ROOMY._replace(side=_SMALL_SIDES))


def _size_trace(rows: pd.DataFrame, n: int, color: str, symbol: str) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": f"{n:,} rows",
        "legendgroup": str(n),
        "x": rows["iae"].to_numpy(),
        "y": rows["method"].tolist(),
        "error_x": _bars(2 * rows["se"].to_numpy(), color),
        "marker": {"color": color, "symbol": symbol, "size": 7},
        "hovertemplate": "%{y}: %{x:.3f}",
    }


def _bars(sizes: Sequence[float] | Floats, color: str) -> Trace:
    return {"type": "data", "array": sizes, "color": color, "thickness": 1, "width": 0}


def _error_levels(x: Floats, errors: Sequence[Floats], margin: PlotScale) -> list[float]:
    """Four round levels below the largest errors, leaving aside spikes at the very edge."""
    inner = (x > margin.quantile(np.array(0.03))) & (x < margin.quantile(np.array(0.97)))
    top = max(np.quantile(np.abs(error[np.ix_(inner, inner)]), 0.98) for error in errors)
    rounds = (float(f"{step}e{power}") for power in range(-3, 3) for step in (1, 2, 5))
    return [level for level in rounds if level <= max(top, 0.001)][-4:]


def _error_traces(x: Floats, error: Floats, levels: list[float], margin: PlotScale) -> list[Trace]:
    traces = []
    lines = level_lines(x, x, error, [sign * level for level in levels for sign in (1, -1)])
    labels = label_trace(lines, margin.span, margin.span)
    lines = broken_at_labels(lines, labels, margin.span, margin.span)
    for sign, color, dash in ((1, ESTIMATE, "solid"), (-1, REFERENCE, "dot")):
        traces += shade_traces(x, x, sign * error, levels, color, opacity=0.14)
        own = {level: line for level, line in lines.items() if sign * level > 0}
        traces.append(line_trace(own, color, width=0.9, dash=dash))
    return [*traces, labels]
