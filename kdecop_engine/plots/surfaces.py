"""Copula densities as three-dimensional surfaces."""

import numpy as np
import plotly.graph_objects as go

from kdecop_engine.copula import Copula, check_copula
from kdecop_engine.errors import check_number
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.contours import Names, axis_names
from kdecop_engine.plots.margins import find_margin
from kdecop_engine.plots.theme import ESTIMATE, GREY, RULE, distinct_names, plot_text, themed_figure

# Plotly refines this equally spaced grid twofold. An uneven one it refines far more, and slowly.
_STEPS = 61
_NAME_LIMIT = 20
_CEILINGS = (0.2, 0.3, 0.5, 1, 2, 3, 5, 8, 12, 20, 30, 50, 100)
_CAMERA = {"eye": {"x": 0.75, "y": -1.95, "z": 0.95}, "center": {"x": 0, "y": 0, "z": -0.2}}


def surface_plot(
    copula: Copula,
    margins: str = "uniform",
    *,
    ceiling: float | None = None,
    names: Names | None = None,
    title: str = "Density surface",
    color: str = ESTIMATE,
) -> go.Figure:
    """The density on one of `MARGINS` as a surface, cut off at the height `ceiling`."""
    check_copula(copula)
    if ceiling is None:
        ceiling = surface_ceiling(copula, margins=margins)
    check_number("The ceiling", ceiling, low=0)
    x, density = (array.astype(np.float32) for array in _heights(copula, margins))
    names = distinct_names(names or axis_names(copula), _NAME_LIMIT)
    first, second = (plot_text(name, _NAME_LIMIT) for name in names)
    mesh = {"show": True, "color": color, "width": 1, "highlight": False}
    trace = {
        "type": "surface",
        "x": x,
        "y": x,
        "z": np.minimum(density.T, np.float32(ceiling)),
        "cmin": 0,
        "cmax": ceiling,
        "colorscale": [[0, _tint(color, 0.14)], [0.25, _tint(color, 0.5)], [1, _tint(color, 1)]],
        "showscale": False,
        "contours": {"x": mesh, "y": mesh, "z": {"highlight": False}},
        "lighting": {"ambient": 0.85, "diffuse": 0.25, "specular": 0.02},
        "hovertemplate": f"{first}: %{{x:.2f}}<br>{second}: %{{y:.2f}}<br>"
        f"height: %{{z:.2f}} (cut off at {ceiling:g})<extra></extra>",
    }
    span = find_margin(margins).span
    scene = {
        "xaxis": _scene_axis(first, span),
        "yaxis": _scene_axis(second, span),
        "zaxis": _scene_axis("", (0, 1.01 * ceiling)),
        "aspectmode": "manual",
        "aspectratio": {"x": 1, "y": 1, "z": 0.85},
        "camera": _CAMERA,
    }
    heading = {"text": f"<b>{plot_text(title)}</b>", "font": {"size": 13}, "yanchor": "bottom"}
    layout = {
        "scene": scene,
        "title": heading | {"x": 0, "y": 1, "yref": "paper", "pad": {"b": 7, "l": 4}},
        "margin": {"l": 0, "r": 0, "t": 28, "b": 0},
        "uirevision": "camera",
        "width": 420,
        "height": 428,
        "meta": {"square": {"extra": 8, "max": 500}},
    }
    return themed_figure([trace], layout)


def surface_ceiling(*copulas: Copula, margins: str = "uniform") -> float:
    """A round height that shows all these surfaces, but for the tips of their corner spikes."""
    needed = max(np.quantile(_heights(copula, margins)[1], 0.998) for copula in copulas)
    return next((height for height in _CEILINGS if height > needed), _CEILINGS[-1])


def _heights(copula: Copula, margins: str) -> tuple[Floats, Floats]:
    margin = find_margin(margins)
    # Most copula densities are unbounded in a corner, so the paper stops 1% short of the edges.
    edge = 0.01 if margins == "uniform" else 0.0025
    first, last = margin.quantile(np.array([edge, 1 - edge]))
    return margin.joint_density(copula, margin.cdf(np.linspace(first, last, _STEPS)))


def _scene_axis(title: str, span: tuple[float, float]) -> dict[str, object]:
    return {
        "title": {"text": title, "font": {"size": 12}},
        "range": span,
        "nticks": 6,
        "tickfont": {"size": 10, "color": GREY},
        "gridcolor": RULE,
        "zeroline": False,
        "showspikes": False,
    }


def _tint(color: str, strength: float) -> str:
    red, green, blue = (round(255 - strength * (255 - part)) for part in bytes.fromhex(color[1:]))
    return f"rgb({red},{green},{blue})"
