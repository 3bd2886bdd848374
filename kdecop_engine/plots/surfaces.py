"""Copula densities as three-dimensional surfaces."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy import ndimage

from kdecop_engine.copulas.base import Copula, check_copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.contours import Names, axis_marks, axis_names, margin_axes
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.margins import PlotScale, find_margin
from kdecop_engine.plots.text import distinct_names, plot_text, scene_text
from kdecop_engine.plots.theme import ESTIMATE, GREY, INK, RULE
from kdecop_engine.plots.ticks import rank_ticks
from kdecop_engine.sample.labels import (
    NO_MARKS,
    Mark,
    Marks,
)
from kdecop_engine.text.errors import check_number

# Plotly refines this equally spaced grid twofold. An uneven one it refines far more, and slowly.
_STEPS = 61
_TITLE = "Density surface"
_NAME_LIMIT = 22
_ROUND_HEIGHTS = (0.2, 0.3, 0.5, 1, 2, 3, 4, 6, 8, 12, 20, 30, 50, 100)
_MOST_LABELS = 4
_CAMERA = {
    "eye": {"x": 0.9, "y": -2.05, "z": 0.75},
    "center": {"x": 0, "y": 0, "z": -0.17},
    "up": {"x": 0, "y": 0, "z": 1},
    "projection": {"type": "perspective"},
}


def surface_plot(
    copula: Copula,
    margins: str = "uniform",
    *,
    ceiling: float | None = None,
    linear_to: float | None = None,
    names: Names | None = None,
    title: str = _TITLE,
    color: str = ESTIMATE,
) -> go.Figure:
    """A copula density as a surface, with its high peaks compressed and labelled.

    Parameters
    ----------
    copula : Copula
        A fit or a family.
    margins : {"uniform", "normal", "exponential", "flipped"}
        The distribution given to both variables, as in `contour_plot`.
    ceiling : float, optional
        Cut the surface off flat at this height, in place of compressing it.
    linear_to : float, optional
        The height above which the vertical axis is compressed, so that a taller peak still looks
        taller. By default it clears all but the peaks. Give two surfaces the same to compare them.
    names : pair of str, optional
        The axes' titles; by default those of a fit's columns.
    title, color : str
        The heading, and a colour such as "#0b6aa8".

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from kdecop_engine import reference_copula
    >>> from kdecop_engine.plots import surface_plot
    >>> figure = surface_plot(reference_copula("clayton", 0.5))
    >>> [peak.text for peak in figure.layout.scene.annotations]  # the density at (0.01, 0.01)
    ['53']
    """
    check_copula(copula)
    names, marks = names or axis_names(copula), axis_marks(copula)
    return surface_drawing(copula, names, linear_to, title, color, margins, ceiling, marks).figure()


def surface_drawing(
    copula: Copula,
    names: Names,
    linear_to: float | None,
    title: str = _TITLE,
    color: str = ESTIMATE,
    margins: str = "uniform",
    ceiling: float | None = None,
    marks: Marks = NO_MARKS,
) -> Drawing:
    """See `surface_plot`."""
    x, density = _heights(copula, margins)
    drawn: Callable[[Floats], Floats]
    if ceiling is None:
        limit = linear_limit(copula, margins) if linear_to is None else linear_to
        limit = check_number("linear_to", limit, low=1e-6)
        drawn, top = partial(_compressed, limit=limit), 2 * limit
    else:
        limit = top = check_number("The ceiling", ceiling, low=0)
        drawn = partial(np.minimum, limit)
    first, second = distinct_names(names, _NAME_LIMIT)
    margin = find_margin(margins)
    span = margin.span
    mesh = {"show": True, "color": color, "width": 1, "highlight": False}
    mesh |= {"start": span[0], "end": span[1], "size": (span[1] - span[0]) / 6}
    trace = {
        "type": "surface",
        "x": x.astype(np.float32),
        "y": x.astype(np.float32),
        "z": drawn(density.T).astype(np.float32),
        "customdata": density.astype(np.float32),
        "cmin": 0,
        "cmax": top,
        "colorscale": _colours(color, 1 / top if margins == "uniform" and top > 1 else 0),
        "showscale": False,
        "contours": {"x": mesh, "y": mesh, "z": {"highlight": False}},
        "lighting": {"ambient": 0.9, "diffuse": 0.2, "specular": 0.02},
        "hovertemplate": f"{plot_text(first)} ({margin.unit}): %{{x:.2f}}<br>"
        f"{plot_text(second)} ({margin.unit}): %{{y:.2f}}<br>"
        "density: %{customdata:.3~r}<extra></extra>",
    }
    ticks = limit * np.array([0, 0.5, 1] if ceiling else [0, 0.5, 1, 2.5, 10])
    side = 0.85 if any(marks) else 1  # labels need room around the floor
    scene = {
        "xaxis": _floor_axis(first, margin, marks[0], lines=7),
        "yaxis": _floor_axis(second, margin, marks[1], lines=3),
        "zaxis": _scene_axis("density", (0, 1.01 * top))
        | {"tickvals": drawn(ticks), "ticktext": [f"{tick:g}" for tick in ticks]},
        "annotations": [
            _peak_label(x[i], x[j], float(drawn(density[i, j])), density[i, j])
            for i, j in _peaks(density, limit)
        ],
        "aspectmode": "manual",
        "aspectratio": {"x": side, "y": side, "z": 1.05 * side},
        "camera": _CAMERA,
    }
    heading = {"text": f"<b>{plot_text(title)}</b>", "font": {"size": 13}, "yanchor": "bottom"}
    # A scene's titles cannot carry the whole of a name, so a saved figure starts from these.
    flat_titles = [axis["title"]["text"] for axis in margin_axes(margin, names, marks)]
    layout = {
        "scene": scene,
        "title": heading | {"x": 0.15, "y": 1, "yref": "paper", "pad": {"b": 7}},
        "margin": {"l": 0, "r": 0, "t": 22, "b": 0},
        "width": 420,
        "height": 420,
        "meta": {"square": True, "widths": (0, 500), "titles": flat_titles},
    }
    return Drawing([trace], layout)


def linear_limit(copula: Copula, margins: str = "uniform") -> float:
    """A round height that clears all of a surface but its peaks."""
    needed = np.quantile(_heights(copula, margins)[1], 0.99)
    return next((height for height in _ROUND_HEIGHTS if height > needed), _ROUND_HEIGHTS[-1])


def _heights(copula: Copula, margins: str) -> tuple[Floats, Floats]:
    margin = find_margin(margins)
    # Most copula densities are unbounded in a corner, so the paper stops 1% short of the edges.
    edge = 0.01 if margins == "uniform" else 0.0025
    first, last = margin.quantile(np.array([edge, 1 - edge]))
    return margin.joint_density(copula, margin.cdf(np.linspace(first, last, _STEPS)))


def _compressed(height: Floats, limit: float) -> Floats:
    """Linear up to `limit`, and then rising ever more slowly toward twice that."""
    excess = np.maximum(height / limit, 1)
    return np.minimum(height, limit) + limit * (1 - excess**-0.6)


def _peaks(density: Floats, limit: float) -> list[tuple[int, int]]:
    """The tips of the tallest hills that rise above `limit`, and lie well apart."""
    is_tip = (ndimage.maximum_filter(density, size=_STEPS // 3) == density) & (density > limit)
    tips = sorted(map(tuple, np.argwhere(is_tip)), key=lambda tip: -density[tip])
    return tips[:_MOST_LABELS]


def _peak_label(x: float, y: float, z: float, height: float) -> dict[str, Any]:
    return {
        **{"x": x, "y": y, "z": z, "yanchor": "bottom", "showarrow": False},
        "text": f"{height:.0f}" if height >= 10 else f"{height:.2g}",
        "font": {"size": 11, "color": INK},
    }


def _colours(color: str, one: float) -> list[tuple[float, str]]:
    """Grey up to the share `one` of the scale, where the density is that of independence."""
    below = [(0.0, _tint(GREY, 0.42)), (one, _tint(GREY, 0.12))] if one else []
    return [*below, (one, _tint(color, 0.22)), (one + (1 - one) / 3, _tint(color, 0.7)), (1, color)]


def _floor_axis(
    name: str, margin: PlotScale, marks: Sequence[Mark], lines: int
) -> dict[str, object]:
    axis = _scene_axis(name if marks else f"{name} ({margin.unit})", margin.span)
    if not marks:
        return axis | {"nticks": 4}
    ticks = rank_ticks(marks, margin, lines, _floor_text)
    del axis["tickangle"]  # Plotly then slants them
    return axis | {key: ticks[key] for key in ("tickvals", "ticktext")}


def _floor_text(label: str) -> str:
    """A scene centres a label beside its axis, so a long one would run under the surface."""
    return "<br>".join(map(scene_text, textwrap.wrap(label, 12, break_long_words=False)))


def _scene_axis(title: str, span: tuple[float, float]) -> dict[str, object]:
    return {
        "title": {"text": scene_text(title), "font": {"size": 11}},
        "range": span,
        "tickfont": {"size": 10, "color": GREY},
        "tickangle": 0,
        "gridcolor": RULE,
        "zeroline": False,
        "showspikes": False,
    }


def _tint(color: str, strength: float) -> str:
    red, green, blue = (round(255 - strength * (255 - part)) for part in bytes.fromhex(color[1:]))
    return f"rgb({red},{green},{blue})"
