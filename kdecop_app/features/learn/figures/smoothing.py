"""An estimate beside the truth, its error by bandwidth, and its margins round by round."""

import numpy as np

from kdecop_app.features.learn.experiments.accuracy import RANKS
from kdecop_app.features.learn.experiments.smoothing import Smoothing
from kdecop_app.features.learn.figures.parts import NAMES, axis, curve, dots, row
from kdecop_app.state.cache import public
from kdecop_engine.plots.contours import contour_panel, outline_trace
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.panels import Panel
from kdecop_engine.plots.theme import ESTIMATE, GREY, INK, REFERENCE


def smoothing_plot(smoothing: Smoothing) -> Drawing:
    """Three panels: the estimate under the truth's contours, the error curve and the margin."""
    truth = public(outline_trace)(smoothing.truth, "normal", REFERENCE)
    estimate = contour_panel(
        smoothing.fit, title="The estimate", subtitle="truth in orange", names=NAMES, extra=[truth]
    )
    errors = _error_panel(smoothing.errors, smoothing.fit.settings.mult)
    return row([estimate, errors, _margin_panel(smoothing)])


def _error_panel(errors: dict[float, float], mult: float) -> Panel:
    traces = [
        curve(list(errors), list(errors.values()), GREY),
        dots([mult], [errors[mult]], ESTIMATE, 12),
    ]
    span = np.log10([min(errors) / 1.2, max(errors) * 1.2]).tolist()
    xaxis = axis("multiplier", span, type="log", tickvals=[0.25, 0.5, 1, 2, 4])
    yaxis = axis("mean error", (0, max(0.8, 1.05 * max(errors.values()))))
    return Panel("Its error", traces, xaxis, yaxis, subtitle="rough left, smooth right")


def _margin_panel(smoothing: Smoothing) -> Panel:
    *earlier, latest = smoothing.margins
    traces = [
        curve([0, 1], [1, 1], INK, 1, "dash"),
        *(curve(RANKS, margin, GREY, 1) for margin in earlier),
        curve(RANKS, latest, ESTIMATE),
    ]
    raw = smoothing.margins[0]
    span = min(0.95 * raw.min(), 0.9), max(1.05 * raw.max(), 1.1)
    xaxis, yaxis = axis("x (rank)", (0, 1), dtick=0.5), axis("density of x alone", span)
    subtitle = f"after round {len(earlier)}" if earlier else "before any round"
    return Panel("Its margin", traces, xaxis, yaxis, subtitle=subtitle)
