"""Joint events, return periods and conditional quantiles, drawn over the data in their units."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from kdecop_engine.inference.risk import Threshold, event_surface
from kdecop_engine.inference.tails import FEWEST_ROWS
from kdecop_engine.joint import Joint, Margin
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.isolines import Span, label_trace, level_lines, line_trace
from kdecop_engine.plots.overlays import point_trace, shown_rows
from kdecop_engine.plots.panels import Panel, panel_grid
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import ESTIMATE, GREY, REFERENCE, Trace, translucent
from kdecop_engine.sample import Sample

_PERIODS = (0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 25, 50, 100, 250, 1_000, 10_000, 100_000)
_MOST_PERIODS = 6
_NAME_LIMIT = 36


def event_plot(sample: Sample, x: Threshold, y: Threshold) -> go.Figure:
    """The data under a band for each event; the rows that meet both are coloured."""
    points, spans = _points(sample), _spans(sample)
    both = x.met_by(points[:, 0]) & y.met_by(points[:, 1])
    hits = point_trace(points[both], REFERENCE)
    hits["marker"] |= {"size": 5, "opacity": 0.85}
    shapes = [_band(x, "x", "y", spans), _band(y, "y", "x", spans[::-1])]
    return _scatter("The event", [point_trace(points[~both]), hits], sample, shapes)


def return_period_plot(
    sample: Sample,
    joint: Joint,
    x: Threshold,
    y: Threshold,
    kind: str = "both",
    events_per_year: float | None = 1.0,
) -> go.Figure:
    """Lines through the thresholds whose "both" or "either" event has the same return period.

    The events point the same way as `x` and `y`, which a cross marks. The lines stop at
    half the length of the record. Without `events_per_year`, periods are counted in rows.
    """
    unit = "rows" if events_per_year is None else "years"
    chances = {p: 1 / (p * (events_per_year or 1)) for p in _PERIODS}
    periods = [period for period, chance in chances.items() if 2 / sample.n <= chance <= 0.5]
    periods = periods[::-1][:: 1 + (len(periods) > _MOST_PERIODS)]
    across, up, surface = event_surface(joint, x.above, y.above, kind)
    across, up = _as_thresholds(across, x, joint.x), _as_thresholds(up, y, joint.y)
    by_chance = level_lines(across, up, surface, [chances[period] for period in periods])
    lines = {p: by_chance[chances[p]] for p in periods if chances[p] in by_chance}
    cross = point_trace(np.array([[x.value, y.value]]))
    cross["marker"] = {"color": REFERENCE, "size": 11, "symbol": "x"}
    traces = [
        point_trace(_points(sample), GREY),
        *(_period_line(period, unit, line) for period, line in lines.items()),
        cross,
        label_trace(lines, *_spans(sample)),
    ]
    return _scatter(f"{unit.title()} between “{kind}” events", traces, sample)


def quantile_plot(sample: Sample, joint: Joint, levels: Sequence[float]) -> go.Figure:
    """For each of `levels`, the curve that y stays at or below with that chance, given x."""
    edge = min(FEWEST_ROWS / sample.n, 0.1) / 2
    shares = np.r_[np.geomspace(edge, 0.1, 20), np.linspace(0.1, 0.5, 25)]
    x = np.unique(joint.x.quantile(np.r_[shares, 1 - shares]))
    curves = [(level, joint.quantile_y(level, x)) for level in sorted(levels, reverse=True)]
    dashes = ("solid", "dash", "dot", "dashdot")
    traces = [
        {
            "type": "scatter",
            "mode": "lines" if len(x) > 12 else "lines+markers",
            "name": f"{100 * level:g}%",
            "x": x,
            "y": y,
            "line": {"color": ESTIMATE, "width": 2, "dash": dashes[index % len(dashes)]},
            "showlegend": True,
        }
        for index, (level, y) in enumerate(curves)
    ]
    return _scatter("Conditional quantiles", [point_trace(_points(sample), GREY), *traces], sample)


def _as_thresholds(cuts: Floats, threshold: Threshold, margin: Margin) -> Floats:
    """The thresholds that split a column just above `cuts`, in the relation of `threshold`.

    On a scale of whole numbers, "more than 3" is "at least 4", and "at most 3" is "less than 4".
    """
    if threshold.relation in (">", "≤"):
        return cuts
    values = np.append(margin.ascending, np.nextafter(margin.ascending[-1], np.inf))
    return values[np.searchsorted(margin.ascending, cuts, side="right")]


def _period_line(period: float, unit: str, line: Floats) -> Trace:
    """A line that names itself under the pointer, since there is not always room for a label."""
    hover = {"name": f"{period:g} {unit}", "hoverinfo": "x+y+name"}
    return line_trace({period: line}, width=1.5) | hover


def _points(sample: Sample) -> Floats:
    return sample.values[shown_rows(sample.n)]


def _spans(sample: Sample) -> tuple[Span, Span]:
    ends = (sample.values[o.order[[0, -1]], i] for i, o in enumerate(sample.orderings))
    x, y = ((low - (high - low) / 25, high + (high - low) / 25) for low, high in ends)
    return x, y


def _band(
    threshold: Threshold, along: str, across: str, spans: tuple[Span, Span]
) -> dict[str, Any]:
    span, other_span = spans
    return {
        "type": "rect",
        "layer": "below",
        "fillcolor": translucent(REFERENCE, 0.12),
        "line": {"width": 1, "color": translucent(REFERENCE, 0.6)},
        f"{along}0": float(np.clip(threshold.value, *span)),
        f"{along}1": span[threshold.above],
        f"{across}0": other_span[0],
        f"{across}1": other_span[1],
    }


def _scatter(
    title: str, traces: list[Trace], sample: Sample, shapes: Sequence[dict[str, Any]] = ()
) -> go.Figure:
    xaxis, yaxis = (
        {"title": {"text": plot_text(name, _NAME_LIMIT)}, "range": span, "showgrid": False}
        for name, span in zip(
            distinct_names(sample.names, _NAME_LIMIT), _spans(sample), strict=True
        )
    )
    return panel_grid([Panel(title, traces, xaxis, yaxis, shapes)])
