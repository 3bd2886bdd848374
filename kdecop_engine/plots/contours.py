"""Contour plots of copula densities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtr

from kdecop_engine.copulas.base import Copula, check_copula
from kdecop_engine.copulas.placing import placed
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.isolines import (
    broken_at_labels,
    label_trace,
    level_lines,
    line_trace,
    shade_traces,
)
from kdecop_engine.plots.margins import NAME_LIMIT, PlotScale, find_margin
from kdecop_engine.plots.overlays import point_trace, shown_rows, tie_shapes
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import ESTIMATE, GREY, REFERENCE, Trace
from kdecop_engine.plots.ticks import rank_ticks
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.sample.labels import (
    NO_MARKS,
    Mark,
    Marks,
)
from kdecop_engine.text.errors import InputError, check_type

Names = tuple[str, str]

CONTOUR_GRID = ndtr(np.linspace(-3.3, 3.3, 133))
"""Where densities are evaluated: densest at the edges, where they change fastest."""


def contour_plot(
    copula: Copula,
    margins: str = "normal",
    *,
    sample: Data | Sample | None = None,
    points: bool = True,
    names: Names | None = None,
    title: str | None = None,
    color: str = ESTIMATE,
) -> go.Figure:
    """The contours of a copula density, or of the joint density that it gives other margins.

    Parameters
    ----------
    copula : Copula
        A fit or a family.
    margins : {"normal", "uniform", "exponential", "flipped"}
        The distribution given to both variables. "uniform" shows the copula density itself; on
        "normal" margins a Gaussian copula has elliptical contours. "exponential" magnifies the
        upper corner, and "flipped" the lower.
    sample : array, DataFrame or Sample, optional
        Adds up to 2,000 observations, and a band over each large block of ties.
    points : bool
        False leaves out the observations, and keeps the bands.
    names : pair of str, optional
        The axes' titles; by default the columns of the sample or the fit.
    title : str, optional
        The heading; by default it names the margins.
    color : str
        A colour such as "#0b6aa8".

    Returns
    -------
    plotly.graph_objects.Figure

    References
    ----------
    Nagler, T. (2018). kdecopula: An R package for the kernel estimation of bivariate copula
    densities. Journal of Statistical Software 84(7), 1–22.

    Examples
    --------
    >>> from kdecop_engine import kdecop, reference_copula
    >>> from kdecop_engine.plots import contour_plot
    >>> data = reference_copula("gumbel", 0.5).rvs(300, rng=0)
    >>> figure = contour_plot(kdecop(data), sample=data, names=("wind", "waves"))
    >>> figure.layout.xaxis.title.text
    'wind (normal score)'
    """
    check_copula(copula)
    sample = None if sample is None else make_sample(sample)
    heading = find_margin(margins).title if title is None else plot_text(title)
    panel = contour_panel(
        copula, margins, title=heading, sample=sample, points=points, names=names, color=color
    )
    return panel_grid([panel]).figure()


def comparison_plot(
    copulas: Mapping[str, Copula],
    margins: str = "normal",
    *,
    estimate: Copula | None = None,
    subtitles: Mapping[str, str] | None = None,
    names: Names | None = None,
    columns: int = 3,
) -> go.Figure:
    """The contours of several copulas side by side, on the same axes and levels.

    Parameters
    ----------
    copulas : dict of str to Copula
        Each panel's title and copula.
    margins : {"normal", "uniform", "exponential", "flipped"}
        The distribution given to both variables, as in `contour_plot`.
    estimate : Copula, optional
        A copula whose contour lines are drawn over every panel, as the "Kernel estimate".
    subtitles : dict of str to str, optional
        A second line for any of the titles.
    names : pair of str, optional
        The axes' titles; by default the columns of `estimate`, or of a panel's fit.
    columns : int
        Panels in a row.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from kdecop_engine import kdecop, reference_copula
    >>> from kdecop_engine.plots import comparison_plot
    >>> families = {name: reference_copula(name, 0.5) for name in ("gumbel", "clayton")}
    >>> fit = kdecop(families["gumbel"].rvs(300, rng=0))
    >>> figure = comparison_plot(families, estimate=fit)
    >>> [heading.text for heading in figure.layout.annotations]
    ['<b>gumbel</b>', '<b>clayton</b>']
    """
    check_type("copulas", copulas, Mapping, "a dictionary from titles to copulas")
    if not copulas:
        raise InputError("There is nothing to compare: give at least one copula.")
    for copula in [*copulas.values(), *([] if estimate is None else [estimate])]:
        check_copula(copula)
    overlay = [] if estimate is None else [outline_trace(estimate, margins)]
    panels = [
        contour_panel(
            copula,
            margins,
            title=plot_text(title),
            subtitle=plot_text((subtitles or {}).get(title, "")),
            names=names or axis_names(estimate or copula),
            marks=axis_marks(estimate or copula),
            color=REFERENCE,
            extra=overlay,
        )
        for title, copula in copulas.items()
    ]
    return panel_grid(panels if estimate is None else with_outline_key(panels), columns).figure()


def rank_plot(sample: Data | Sample) -> go.Figure:
    """A scatter plot of the pseudo-observations, rank / (n + 1).

    Parameters
    ----------
    sample : array, DataFrame or Sample
        Two columns on any scale.

    Returns
    -------
    plotly.graph_objects.Figure
        Up to 2,000 of the rows, with a band over each large block of ties.

    Examples
    --------
    >>> from kdecop_engine import reference_copula
    >>> from kdecop_engine.plots import rank_plot
    >>> figure = rank_plot(reference_copula("clayton", 0.5).rvs(5000, rng=0))
    >>> len(figure.data[0].x)
    2000
    """
    sample, margin = make_sample(sample), find_margin("uniform")
    xaxis, yaxis = margin_axes(margin, sample.names, sample.marks)
    traces = [point_trace(sample.u, ESTIMATE)]
    return panel_grid([Panel("Ranks", traces, xaxis, yaxis, tie_shapes(sample, margin))]).figure()


def contour_panel(
    copula: Copula,
    margins: str = "normal",
    *,
    title: str = "",
    subtitle: str = "",
    sample: Sample | None = None,
    points: bool = False,
    names: Names | None = None,
    marks: Marks | None = None,
    color: str = ESTIMATE,
    labelled: bool = True,
    extra: list[Trace] | None = None,
) -> Panel:
    """Shaded, labelled contours for `panel_grid`, with any `extra` traces on top."""
    margin = find_margin(margins)
    x, density = _density(copula, margin)
    lines = level_lines(x, x, density, margin.levels)
    labels = label_trace(lines if labelled else {}, margin.span, margin.span)
    broken = broken_at_labels(lines, labels, margin.span, margin.span)
    if margins == "uniform":
        traces = _around_one(x, density, margin.levels, broken, color)
    else:
        traces = [*shade_traces(x, x, density, margin.levels, color), line_trace(broken, color)]
    if sample is not None and points:
        traces.append(point_trace(margin.quantile(placed(sample).u[shown_rows(sample.n)])))
    traces += [*(extra or []), labels]
    if not lines:
        traces.append(_no_lines_note(margin, density, color))
    source = sample or copula
    xaxis, yaxis = margin_axes(margin, names or axis_names(source), marks or axis_marks(source))
    shapes = [] if sample is None else tie_shapes(sample, margin)
    return Panel(title, traces, xaxis, yaxis, shapes, subtitle)


def outline_trace(copula: Copula, margins: str = "normal", color: str = ESTIMATE) -> Trace:
    """A copula's contour lines alone, to draw over a `contour_panel` with the same margins."""
    margin = find_margin(margins)
    x, density = _density(copula, margin)
    return line_trace(level_lines(x, x, density, margin.levels), color, width=1.1)


def with_outline_key(panels: list[Panel]) -> list[Panel]:
    """The same panels, with a key that names the outline of an estimate."""
    key = line_trace({}, width=1.1) | {"name": "Kernel estimate", "showlegend": True}
    return [replace(panels[0], traces=[*panels[0].traces, key]), *panels[1:]]


def margin_axes(margin: PlotScale, names: Names, marks: Marks) -> list[dict[str, Any]]:
    """The two axes for the columns called `names`."""
    columns = zip(distinct_names(names, NAME_LIMIT), marks, strict=True)
    return [margin_axis(margin, *column) for column in columns]


def margin_axis(margin: PlotScale, name: str, marks: Sequence[Mark] = ()) -> dict[str, Any]:
    """The axis for the column called `name`, with any labels in place of numbers."""
    return {
        "title": {"text": plot_text(name) if marks else margin.axis_title(name)},
        "range": margin.span,
        "minallowed": margin.span[0],
        "maxallowed": margin.span[1],
        "tick0": 0,
        "dtick": margin.tick,
        "hoverformat": ".3f",
        "showgrid": False,
    } | rank_ticks(marks, margin)


def axis_names(source: Copula | Sample) -> Names:
    """The columns of a fit or a sample. A parametric family has none."""
    return getattr(source, "names", ("U", "V"))


def axis_marks(source: Copula | Sample) -> Marks:
    """Likewise for the places of ordered labels."""
    return getattr(source, "marks", NO_MARKS)


def _density(copula: Copula, margin: PlotScale) -> tuple[Floats, Floats]:
    x, density = margin.joint_density(copula, CONTOUR_GRID)
    # Without rounding, noise in the last digits of a flat density is drawn as a contour at 1.
    return x, density.round(7)


def _around_one(
    x: Floats, density: Floats, levels: Sequence[float], lines: dict[float, Floats], color: str
) -> list[Trace]:
    """Colour where rows are more common than under independence, and grey where they are rarer."""
    below, above = [level for level in levels if level <= 1], [k for k in levels if k >= 1]
    return [
        *shade_traces(x, x, -density, [-level for level in below], GREY, opacity=0.09),
        *shade_traces(x, x, density, above, color, opacity=0.15),
        line_trace({level: line for level, line in lines.items() if level >= 1}, color),
        line_trace({level: line for level, line in lines.items() if level < 1}, GREY, width=0.8),
    ]


def _no_lines_note(margin: PlotScale, density: Floats, color: str) -> Trace:
    low, high = f"{density.min():.3g}", f"{density.max():.3g}"
    middle = [sum(margin.span) / 2]
    return {
        "type": "scatter",
        "mode": "text",
        "x": middle,
        "y": middle,
        "text": [f"{low} everywhere" if low == high else f"between {low} and {high}"],
        "textfont": {"color": color},
        "hoverinfo": "skip",
    }
