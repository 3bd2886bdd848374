"""Joint extremes under several families: the samples, and the way to the limit."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from kdecop_app.features.learn.experiments.disasters import Disasters
from kdecop_app.features.learn.figures.parts import axis, box, curve, dots, gallery
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.overlays import point_trace
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.theme import GREY, INK, SERIES, Trace
from kdecop_engine.text.wording import number

_LEVELS = np.geomspace(0.3, 5e-5, 60)
_TICKS = {1e-1: "10", 1e-2: "100", 1e-3: "1,000", 1e-4: "10,000"}
_LIMIT_AT = 6e-6  # a place on the axis beyond the last level
_DODGE = 1.07  # the factor between neighbouring families' dots, so that their bars do not overlap
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "hexagon")


def samples_plot(cases: Sequence[Disasters]) -> Drawing:
    """Each family's sample on normal margins, with its joint extremes boxed and in colour."""
    return gallery([_sample_panel(case, color) for case, color in zip(cases, SERIES, strict=False)])


def limits_plot(cases: Sequence[Disasters]) -> Drawing:
    """Each family's chance of a joint extreme by level, with its count and its limit."""
    traces = []
    for index, case in enumerate(cases):
        color, symbol = SERIES[index], _SYMBOLS[index]
        chances = case.chances(_LEVELS)
        counted = _counted(case, _DODGE ** (len(cases) // 2 - index), color, symbol)
        parts = [
            curve(_LEVELS, chances, color),
            curve([_LEVELS[-1], _LIMIT_AT], [chances[-1], case.limit], color, 1.2, "dot"),
            dots([_LIMIT_AT], [case.limit], color, 11, f"{symbol}-open"),
            counted | {"showlegend": True},
        ]
        family = {"name": case.family.title, "legendgroup": case.family.name, "showlegend": False}
        traces += [family | part | {"hoverinfo": "y+name"} for part in parts]
    ticks = {"tickvals": [*_TICKS, _LIMIT_AT], "ticktext": [*_TICKS.values(), "<b>limit</b>"]}
    span = np.log10([_LEVELS[0], _LIMIT_AT / 2]).tolist()
    percent = {"tickformat": ".0%", "hoverformat": ".1%", "showgrid": True}
    layout = {
        "xaxis": axis("how extreme: one day in …", span, type="log", **ticks),
        "yaxis": axis("chance that y is extreme if x is", (-0.04, 1.02), **percent),
        "height": 440,
    }
    return Drawing(traces, layout)


def _sample_panel(case: Disasters, color: str) -> Panel:
    scores = case.sample.z
    reach = case.sample.largest_score + 0.25
    side = 1 if case.joint.corner == "upper" else -1
    threshold = -ndtri((case.size + 0.5) / (case.sample.n + 1))
    x, y = scores[case.joint.rows].T
    traces = [
        point_trace(scores, GREY),
        box(side * threshold, side * 2 * reach, INK),
        dots(x, y, color, size=5),
    ]
    span = axis("", (-reach, reach))
    count = f"<b>{case.joint.count:,} of {case.size:,}</b>"
    tau = number(case.sample.tau, 2)
    return Panel(case.family.title, traces, span, span, subtitle=f"{count} · tau {tau}")


def _counted(case: Disasters, shift: float, color: str, symbol: str) -> Trace:
    low, share, high = case.counted
    bar = {"array": [high - share], "arrayminus": [share - low], "color": color, "width": 0}
    return dots([case.level * shift], [share], color, 10, symbol) | {"error_y": bar}
