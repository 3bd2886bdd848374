"""The edge problem and its repairs: how each estimator works, and what it gives."""

from collections.abc import Callable

import numpy as np

from kdecop_app.features.learn.experiments.accuracy import RANKS, Density, diagonal
from kdecop_app.features.learn.experiments.edges import EdgeEstimates, mirror_images
from kdecop_app.features.learn.figures.parts import (
    NAMES,
    axis,
    box,
    curve,
    dots,
    label,
    row,
    scale_axes,
)
from kdecop_engine.copulas.base import Copula
from kdecop_engine.density.estimators.beta import beta_density
from kdecop_engine.plots.contours import contour_panel
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.isolines import (
    broken_at_labels,
    label_trace,
    level_lines,
    line_trace,
    shade_traces,
)
from kdecop_engine.plots.margins import MARGINS
from kdecop_engine.plots.overlays import MAX_POINTS, point_trace, shown_rows
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.theme import BLUE, ESTIMATE, GREEN, GREY, INK, ORANGE, PURPLE, Trace
from kdecop_engine.sample import Sample

_UNIT = np.linspace(0.002, 0.998, 125)
_LEVELS = (0.1, 0.4, 0.7, 1, 1.5, 2, 3, 5, 10)


def edges_plot(step: str, estimates: EdgeEstimates, sample: Sample, truth: Copula) -> Drawing:
    """For the estimator that `step` names: its idea, its contours, and a cut along the diagonal."""
    estimate = getattr(estimates, step)
    contours = Panel(
        "The estimate", _contours(estimate), *scale_axes("uniform"), subtitle="from above"
    )
    cut = _diagonal_panel(estimate, estimates.ordinary, truth)
    return row([_IDEAS[step](estimates, sample), contours, cut])


def _leak(estimates: EdgeEstimates, sample: Sample) -> Panel:
    reach = estimates.ordinary.b + 0.05
    u = np.linspace(-reach, 1 + reach, 161)
    density = estimates.ordinary.pdf_grid(u, u)
    beyond = np.abs(u - 0.5) > 0.5
    lost = density * np.logical_or.outer(beyond, beyond)
    levels = (0.002, 0.01, 0.03, 0.06, 0.1, 0.2, 0.4, 0.8, 1.2)
    traces = [*shade_traces(u, u, lost, levels, ORANGE), point_trace(sample.u), box(0, 1, INK)]
    return _beyond_square("orange mass is lost", traces, reach)


def _mirrors(_: EdgeEstimates, sample: Sample) -> Panel:
    points = sample.u[shown_rows(sample.n, MAX_POINTS // 9)]
    (x, y), (image_x, image_y) = points.T, mirror_images(points).T
    traces = [dots(image_x, image_y, ORANGE, 2.5), dots(x, y, INK, 2.5), box(0, 1, INK)]
    return _beyond_square("some points, mirrored", traces, reach=1)


def _beta_kernels(estimates: EdgeEstimates, _: Sample) -> Panel:
    b, traces = estimates.beta_bandwidth, []
    ceiling = 0.4 / b
    for u, color in ((0.02, ORANGE), (0.15, GREEN), (0.5, BLUE), (0.9, PURPLE)):
        weights = beta_density(_UNIT, np.array(u / b), np.array((1 - u) / b))
        ceiling = max(ceiling, 1.15 * weights.max())
        position = "top right" if u < 0.2 else "top center" if u < 0.8 else "top left"
        traces += [
            curve(_UNIT, weights, color),
            label(u, weights.max(), f"at {u}", color, position),
        ]
    xaxis, yaxis = axis("rank of an observation", (0, 1)), axis("weight", (0, ceiling))
    return Panel("The idea", traces, xaxis, yaxis, subtitle="kernels that fit inside")


def _scores(estimates: EdgeEstimates, sample: Sample) -> Panel:
    return contour_panel(
        estimates.transformation,
        title="The idea",
        subtitle="a scale with no edges",
        sample=sample,
        points=True,
        names=NAMES,
    )


_IDEAS: dict[str, Callable[[EdgeEstimates, Sample], Panel]] = {
    "ordinary": _leak,
    "reflection": _mirrors,
    "beta": _beta_kernels,
    "transformation": _scores,
}


def _beyond_square(subtitle: str, traces: list[Trace], reach: float) -> Panel:
    xaxis, yaxis = (axis(f"{name} (rank)", (-reach, 1 + reach), dtick=1) for name in NAMES)
    return Panel("The idea", traces, xaxis, yaxis, subtitle=subtitle)


def _contours(estimate: Density) -> list[Trace]:
    u, span = _UNIT, MARGINS["uniform"].span
    density = estimate.pdf_grid(u, u)
    lines = level_lines(u, u, density, _LEVELS)
    labels = label_trace(lines, span, span)
    broken = line_trace(broken_at_labels(lines, labels, span, span))
    return [*shade_traces(u, u, density, _LEVELS), broken, labels]


def _diagonal_panel(estimate: Density, ordinary: Density, truth: Copula) -> Panel:
    true = diagonal(truth, RANKS)
    top = min(2 * true.max(), 14)
    lines = {"truth": (truth, INK, "dash"), "estimate": (estimate, ESTIMATE, "solid")}
    if estimate is not ordinary:
        lines["ordinary kernel"] = (ordinary, GREY, "dot")
    traces = []
    for index, (name, (density, color, dash)) in enumerate(lines.items()):
        height = top * (0.94 - 0.09 * index)
        traces += [
            curve(RANKS, diagonal(density, RANKS), color, dash=dash),
            curve([0.22, 0.37], [height, height], color, dash=dash) | {"hoverinfo": "skip"},
            label(0.39, height, name, color),
        ]
    xaxis, yaxis = axis("rank of both x and y", (0, 1), dtick=0.25), axis("density", (0, top))
    return Panel("Against the truth", traces, xaxis, yaxis, subtitle="along the diagonal")
