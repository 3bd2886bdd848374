"""An estimate beside the truth, its error by bandwidth, and its margins round by round."""

import numpy as np
import plotly.graph_objects as go

from kdecop_engine.plots.contours import contour_panel
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.teaching.parts import NAMES, axis, curve, dots
from kdecop_engine.plots.theme import ESTIMATE, GREY, INK, REFERENCE
from kdecop_engine.teaching.accuracy import RANKS
from kdecop_engine.teaching.smoothing import Smoothing


def smoothing_plot(smoothing: Smoothing) -> go.Figure:
    """Four panels: the truth, the estimate, the error curve and the margins."""
    mult = smoothing.fit.settings.mult
    panels = [
        contour_panel(smoothing.truth, title="The truth", names=NAMES, color=REFERENCE),
        contour_panel(smoothing.fit, title="The estimate", names=NAMES),
        _error_panel(smoothing.errors, mult),
        _margin_panel(smoothing),
    ]
    return panel_grid(panels, columns=2, min_side=110, max_side=260)


def _error_panel(errors: dict[float, float], mult: float) -> Panel:
    traces = [
        curve(list(errors), list(errors.values()), GREY),
        dots([mult], [errors[mult]], ESTIMATE, 12),
    ]
    span = np.log10([min(errors) / 1.2, max(errors) * 1.2])
    xaxis = axis("multiplier", span, type="log", tickvals=[0.25, 0.5, 1, 2, 4])
    yaxis = axis("mean error", (0, max(0.8, 1.05 * max(errors.values()))))
    return Panel("Error", traces, xaxis, yaxis, subtitle="rough left, smooth right")


def _margin_panel(smoothing: Smoothing) -> Panel:
    *earlier, latest = (both[0] for both in smoothing.margins)
    traces = [
        curve([0, 1], [1, 1], INK, 1, "dash"),
        *(curve(RANKS, margin, GREY, 1) for margin in earlier),
        curve(RANKS, latest, ESTIMATE),
    ]
    raw = smoothing.margins[0][0]
    span = min(0.95 * raw.min(), 0.9), max(1.05 * raw.max(), 1.1)
    xaxis, yaxis = axis("x (rank)", (0, 1), dtick=0.5), axis("density of x alone", span)
    subtitle = f"after round {len(earlier)}" if earlier else "before any round"
    return Panel("Margin", traces, xaxis, yaxis, subtitle=subtitle)
