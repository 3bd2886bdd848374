"""Joint events, design curves and conditional quantiles, drawn over the data in their units."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.dependence.tails import FEWEST_ROWS
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.overlays import MAX_POINTS, point_trace, shown_rows
from kdecop_engine.plots.panels import ROOMY, Panel, panel_grid
from kdecop_engine.plots.scatter import needs_log_axis, value_axis
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import (
    ESTIMATE,
    GREY,
    INK,
    PAPER,
    REFERENCE,
    SERIES,
    Trace,
    translucent,
)
from kdecop_engine.risk import Joint, Margin
from kdecop_engine.risk.design import DesignBand, DesignCurve
from kdecop_engine.risk.thresholds import Threshold
from kdecop_engine.sample import Sample

MOST_EVENT_POINTS = 10_000

_NAME_LIMIT = 44
_FARTHEST_BAR = 2
"""In lengths of the axis that the data and the curves need."""
_LARGE = ROOMY._replace(side=(190, 460))
_KEYED = {"showlegend": True}


def event_plot(sample: Sample, x: Threshold, y: Threshold) -> Drawing:
    """The data with the region of both events. Thinning keeps the rows that lie in it."""
    values = sample.values
    both = x.met_by(values[:, 0]) & y.met_by(values[:, 1])
    hits = values[both][shown_rows(int(both.sum()), MOST_EVENT_POINTS)]
    marks = np.array([[x.value, y.value]])
    axes = _axes(sample, marks, room=0.12)
    (x_low, x_high), (y_low, y_high) = spans = [_span(axis) for axis in axes]
    corner = np.clip([x.edge, y.edge], *np.transpose(spans))
    far = (x_high if x.above else x_low), (y_high if y.above else y_low)
    region = _box(corner, far) | {
        **{"fill": "toself", "fillcolor": translucent(REFERENCE, 0.13), **_KEYED},
        "line": {"color": REFERENCE, "width": 1.2},
        "name": "Both thresholds passed",
    }
    marker = {"color": REFERENCE, "size": 5, "opacity": 0.85}
    inside = point_trace(hits) | {"x": hits[:, 0], "y": hits[:, 1], "marker": marker}
    traces = [region, _dots(values[~both]), inside, *_record(sample, marks)]
    return panel_grid([Panel("The event", traces, *axes)], spacing=_LARGE)


def design_plot(
    sample: Sample,
    title: str,
    curves: Mapping[str, tuple[DesignCurve, DesignBand]],
    limits: bool = False,
) -> Drawing:
    """Labelled curves, dashed beyond the record, and their events with a bar for each interval.

    With `limits`, thin lines show those of the whole curves instead.
    """
    traces = [_dots(sample.values)]
    marks: list[Any] = []
    bars: list[Floats] = []
    for (label, (curve, band)), color in zip(curves.items(), cycle(SERIES)):
        line, beyond = curve.points[["x", "y"]].to_numpy(), curve.points["extrapolated"].to_numpy()
        dot = {"color": color, "size": 10, "line": {"color": PAPER, "width": 1.5}}
        own = [
            _part(line, beyond) | {"line": {"color": color, "width": 2, "dash": "5px,4px"}},
            _part(line, ~beyond) | {"line": {"color": color, "width": 2}},
            point_trace(np.array([curve.event])) | {"marker": dot} | _KEYED,
        ]
        if limits:
            thin = {"line": {"color": color, "width": 1}}
            own += [_line(edge) | thin for edge in np.hsplit(band.points.to_numpy(), 2)]
            marks.append(band.event_outer)
        else:
            ends = np.sort([band.event_inner, band.event_outer], axis=0)
            bars += list(ends)
            for axis, below, above in zip("xy", *np.abs(ends - curve.event).tolist(), strict=True):
                look = {"color": color, "thickness": 1, "width": 3}
                own[-1][f"error_{axis}"] = {"array": [above], "arrayminus": [below], **look}
        traces += [trace | {"name": plot_text(label), "legendgroup": label} for trace in own]
        marks.append(curve.event)
        if curve.kind == "and":  # the others run off along both axes
            marks.append(np.where(curve.high, line.max(axis=0), line.min(axis=0)))
    if any(curve.points["extrapolated"].any() for curve, _ in curves.values()):
        look = {"line": {"color": GREY, "width": 2, "dash": "5px,4px"}, "name": "Extrapolated"}
        traces.append(_line(np.full((1, 2), np.nan)) | look | _KEYED)
    axes = _axes(sample, np.array(marks), room=0.12, bars=bars)
    return panel_grid([Panel(plot_text(title), traces, *axes)], spacing=_LARGE)


def quantile_plot(
    joint: Joint, level: float, quantiles: Callable[[Floats], Floats], given: float
) -> Drawing:
    """The curve that y stays at or below with the chance `level`, marked where x is `given`.

    For values of x, `quantiles` gives rows of low limits, estimates and high limits.
    """
    sample, edge = joint.sample, min(FEWEST_ROWS / joint.sample.n, 0.1) / 2
    shares = ndtr(np.linspace(1, -1, 13) * ndtri(edge))
    x = np.union1d(np.clip(joint.x.quantile(shares), *joint.x.ascending[[0, -1]]), given)
    values, median = quantiles(x), np.c_[x, joint.quantile_y(0.5, x)]
    look = {"line": {"color": ESTIMATE, "width": 1.2, "dash": "dot"}, "name": "Median"}
    traces = [_dots(sample.values), *_banded(x, values, f"{100 * level:g}% quantile", x == given)]
    traces += [_line(median) | look | _KEYED] * (level != 0.5)
    marks = np.c_[x, values[1]]
    traces += _record(sample, marks)
    return panel_grid(
        [Panel("Conditional quantiles", traces, *_axes(sample, marks))], spacing=_LARGE
    )


def margin_plot(margins: Sequence[Margin]) -> Drawing:
    """A quantile plot of each margin: its rows against what it gives at their ranks."""
    panels = []
    for name, margin in zip(distinct_names([m.name for m in margins], 28), margins, strict=True):
        table = margin.quantile_plot_data()
        fitted, observed = table["fitted"].to_numpy(), table["observed"].to_numpy()
        ring = np.r_[table[["fitted", "low"]], table[["fitted", "high"]][::-1]]
        fill = {"fill": "toself", "fillcolor": translucent(GREY, 0.18), "line": {"width": 0}}
        traces = [
            _line(ring[np.isfinite(ring).all(axis=1)]) | fill,
            _line(np.c_[fitted, fitted]) | {"line": {"color": GREY, "width": 1}},
            point_trace(np.c_[fitted, observed], ESTIMATE),
        ]
        both = np.r_[fitted, observed]
        is_log = needs_log_axis(margin.ascending) and bool(both.min() > 0)
        xaxis, yaxis = (value_axis(title, both, is_log) for title in ("fitted", "observed"))
        panels.append(
            Panel(plot_text(name), traces, xaxis, yaxis, subtitle=plot_text(margin.title))
        )
    return panel_grid(panels, spacing=ROOMY._replace(side=(190, 320)))


def sum_plot(levels: Floats, values: Floats, asked: float, title: str, noun: str) -> Drawing:
    """Value at risk by its rarity. `values` has rows of low limits, estimates and high limits."""
    counts, ticks = 1 / (1 - levels), 10.0 ** np.arange(1, 5)
    xaxis = {"title": {"text": f"one {noun} in"}, "type": "log", "tickvals": ticks}
    xaxis |= {"ticktext": [f"{tick:,.0f}" for tick in ticks]}
    xaxis["range"] = np.log10(counts[[0, -1]]) + np.array([-0.05, 0.1])
    traces = _banded(counts, values, "Estimate", levels == asked)
    yaxis = {"title": {"text": plot_text(title)}}
    return panel_grid([Panel("Value at risk", traces, xaxis, yaxis)], spacing=_LARGE)


def _dots(values: Floats) -> Trace:
    """Thinning keeps each column's outermost rows, since those are what is asked about."""
    if len(values) > MAX_POINTS:
        order, end = np.argsort(values, axis=0), MAX_POINTS // 40
        others = shown_rows(len(values), MAX_POINTS - 4 * end)
        values = values[np.union1d(others, np.r_[order[:end], order[-end:]])]
    return point_trace(values, GREY)


def _banded(x: Floats, values: Floats, name: str, is_asked: Bools) -> list[Trace]:
    """The middle row of `values` as a curve with a dot, in a band between the other two."""
    curve, ring = np.c_[x, values[1]], np.r_[np.c_[x, values[0]], np.c_[x, values[2]][::-1]]
    fill = {"fill": "toself", "fillcolor": translucent(ESTIMATE, 0.15), "line": {"width": 0}}
    look = {"line": {"color": ESTIMATE, "width": 2.2}, "name": name, "hoverinfo": "x+y"}
    dot = {"color": ESTIMATE, "size": 10, "line": {"color": PAPER, "width": 1.5}}
    band = [_line(ring) | fill | {"name": "95% interval"} | _KEYED] * bool(np.isfinite(ring).all())
    return [*band, _line(curve) | look | _KEYED, point_trace(curve[is_asked]) | {"marker": dot}]


def _axes(
    sample: Sample, marks: Floats, room: float = 0.04, bars: Sequence[Floats] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Axes that hold the data and `marks`, with `room` around marks beyond the data.

    They also hold the ends of `bars`, except any that would squeeze the rest into a corner.
    """
    axes = []
    names = distinct_names(sample.names, _NAME_LIMIT)
    for name, column, own, tips, labels in zip(
        names, sample.values.T, marks.T, np.reshape(bars, (-1, 2)).T, sample.labels, strict=True
    ):
        is_log = needs_log_axis(column)
        own = own[np.isfinite(own) & ((own > 0) | (not is_log))]
        is_beyond = len(own) and (own.max() > column.max() or own.min() < column.min())
        ends = np.r_[column.min(), column.max(), own]
        widest = _span(value_axis(name, ends, is_log, _FARTHEST_BAR))
        ends = np.r_[ends, tips[(tips > widest[0]) & (tips < widest[1])]]
        axes.append(value_axis(name, ends, is_log, room if is_beyond else 0.04, labels))
    return axes[0], axes[1]


def _span(axis: dict[str, Any]) -> Floats:
    return 10.0 ** np.array(axis["range"]) if axis.get("type") == "log" else np.array(axis["range"])


def _record(sample: Sample, marks: Floats) -> list[Trace]:
    """The outline of the observed values, if any of `marks` lies outside it."""
    low, high = sample.values.min(axis=0), sample.values.max(axis=0)
    if ((marks >= low) & (marks <= high)).all():
        return []
    look = {"line": {"color": INK, "width": 1, "dash": "dot"}, "name": "Range of the record"}
    return [_box(low, high) | look | _KEYED]


def _box(corner: Sequence[float] | Floats, opposite: Sequence[float] | Floats) -> Trace:
    (a, b), (c, d) = corner, opposite
    return _line(np.array([(a, b), (c, b), (c, d), (a, d), (a, b)]))


def _part(line: Floats, chosen: Bools) -> Trace:
    """The steps of a line that begin at its `chosen` points."""
    kept = chosen | np.r_[False, chosen[:-1]]
    return _line(np.where(kept[:, None], line, np.nan)) | {"hoverinfo": "x+y+name"}


def _line(points: Floats) -> Trace:
    x, y = np.ascontiguousarray(points.T)
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}
