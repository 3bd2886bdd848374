"""What a sample adds to a picture of a copula: its points, and where its values are tied."""

from typing import Any

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.plots.margins import PlotScale
from kdecop_engine.plots.theme import INK, YELLOW, Trace, translucent
from kdecop_engine.sample import Sample, TiedBlock
from kdecop_engine.sample.resampling import thinned

MAX_POINTS = 2000
"""No figure draws more observations than this."""


def shown_rows(n: int, limit: int = MAX_POINTS) -> Ints:
    """The rows to draw out of `n`: all, or the same random choice every time."""
    return thinned(n, limit)


def point_trace(points: Floats, color: str = INK) -> Trace:
    """Observations as dots, thinned to `MAX_POINTS` and fainter the more there are."""
    x, y = np.ascontiguousarray(points[shown_rows(len(points))].T)
    few = len(x) <= 200
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": {"color": color, "size": 5 if few else 3, "opacity": 0.65 if few else 0.4},
        "hoverinfo": "x+y",
        "showlegend": False,
    }


def shaded_ties(sample: Sample) -> list[tuple[TiedBlock, ...]]:
    """For each column, the tied blocks that are large enough to shade."""
    return [ties.large for ties in sample.column_ties]


def tie_shapes(sample: Sample, margin: PlotScale) -> list[dict[str, Any]]:
    """A yellow band over each large tied block, inside which the shape is not known."""
    style = {
        "type": "rect",
        "layer": "below",
        "fillcolor": translucent(YELLOW, 0.16),
        "line": {"width": 0.5, "color": translucent(YELLOW, 0.55)},
    }
    shapes = []
    for (along, across), blocks in zip([("x", "y"), ("y", "x")], shaded_ties(sample), strict=True):
        # Bands over most of the square would only tint it, so then their edges must do.
        bare = {"fillcolor": translucent(YELLOW, 0)} if sum(b.share for b in blocks) > 0.8 else {}
        for block in blocks:
            with np.errstate(divide="ignore"):
                ends = margin.quantile(np.array([block.low, block.high]))
            start, end = np.clip(ends, *margin.span).tolist()
            band = {f"{along}0": start, f"{along}1": end}
            shapes.append(
                style | bare | band | {f"{across}0": margin.span[0], f"{across}1": margin.span[1]}
            )
    return shapes
