"""A sample's values beside its ranks, which can move to the values and to normal scores."""

from typing import Any

import numpy as np

from kdecop_app.features.learn.figures.parts import axis, curve, dots, row
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.overlays import point_trace
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.theme import BLUE, GREY, ORANGE, Trace, translucent
from kdecop_engine.sample import Sample

_BINS = 25
_STRIP = 0.16  # the room for a histogram, as a share of the range of the points


def values_and_ranks_plot(sample: Sample, marked: int) -> Drawing:
    """Both scatter plots with their histograms. The `marked` rows with the largest x stand out.

    `meta.stages` has what the second panel can show instead, for assets/web/stages.js.
    """
    largest = np.argsort(sample.values[:, 0])[-marked:]
    values = _panel("The values", "margins and copula together", sample.values, largest, "")
    ranks = _panel("The ranks", "the copula alone", sample.u, largest, " (rank)")
    scores = _panel("The normal scores", "the same copula", sample.z, largest, " (normal score)")
    panels = {"Values": values, "Ranks": ranks, "Normal scores": scores}
    figures = {name: row([values, panel]) for name, panel in panels.items()}
    stages = [
        {
            "name": name,
            "traces": figure.traces[len(values.traces) :],
            "layout": {part: figure.layout[part] for part in ("xaxis2", "yaxis2", "annotations")},
        }
        for name, figure in figures.items()
    ]
    return figures["Ranks"].with_layout(meta={"stages": stages, "stage": "Ranks"})


def _panel(title: str, subtitle: str, points: Floats, marked: Ints, unit: str) -> Panel:
    x, y = points.T
    cloud = point_trace(points) | {"marker": {"color": BLUE, "size": 5, "opacity": 0.6}}
    traces = [
        _strip(*_histogram(x, beside=y)),
        _strip(*_histogram(y, beside=x)[::-1]),
        cloud,
        dots(x[marked], y[marked], ORANGE, size=8),
    ]
    return Panel(title, traces, _axis(f"x{unit}", x), _axis(f"y{unit}", y), subtitle=subtitle)


def _histogram(values: Floats, beside: Floats) -> tuple[Floats, Floats]:
    """The outline of a histogram that stands on the low end of the other variable's axis."""
    counts, edges = np.histogram(values, _BINS)
    heights = np.pad(np.repeat(counts / counts.max(), 2), 1)
    return np.repeat(edges, 2), beside.min() + np.ptp(beside) * _STRIP * (0.8 * heights - 1)


def _strip(x: Floats, y: Floats) -> Trace:
    fill = {"fill": "toself", "fillcolor": translucent(GREY, 0.35), "hoverinfo": "skip"}
    return curve(x, y, GREY, width=0.5) | fill


def _axis(title: str, values: Floats) -> dict[str, Any]:
    reach = float(np.ptp(values))
    return axis(title, (values.min() - _STRIP * reach, values.max() + 0.04 * reach))
