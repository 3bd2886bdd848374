"""The strongest links among many columns."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.text import distinct_names, plot_text, two_lines
from kdecop_engine.plots.theme import BLUE, FAINT, GREY, ORANGE, PAPER, RULE, Trace
from kdecop_engine.text.wording import number

_NAME_LIMIT = 24
_ROW_HEIGHT, _COLUMN_WIDTH = 78, 104
_NO_AXIS = {"visible": False, "fixedrange": True}


def network_plot(links: pd.DataFrame, name_of: Callable[[str], str] = str) -> Drawing:
    """The first tree of `Vine.edges`. A click on a link's tau carries its position."""
    spots = _tree_layout(joined := list(zip(links["x"], links["y"], strict=True)))
    places = np.array(list(spots.values()))
    ends = np.array([[spots[row.x], spots[row.y]] for row in links.itertuples()])
    middles = ends.mean(axis=1)
    taus = {
        "type": "scatter",
        "mode": "markers+text",
        "x": middles[:, 0],
        "y": middles[:, 1],
        "marker": {"color": PAPER, "size": 22},
        "text": list(map(link_label, links.itertuples())),
        "textfont": {"size": 11, "color": GREY},
        "customdata": list(range(len(links))),
        "hovertext": [plot_text(f"{name_of(x)} and {name_of(y)}") for x, y in joined],
        "hoverinfo": "text",
    }
    titles = distinct_names(list(map(name_of, spots)), _NAME_LIMIT)
    box = {"showarrow": False, "bgcolor": FAINT, "bordercolor": RULE, "font": {"size": 12}}
    names = [
        box | {"x": x, "y": y, "text": two_lines(name)}
        for name, (x, y) in zip(titles, places, strict=True)
    ]
    across, down = places.max(axis=0) + 1
    layout = {
        "xaxis": _NO_AXIS | {"range": (-0.55, across - 0.45)},
        "yaxis": _NO_AXIS | {"range": (down - 0.7, -0.3)},
        "annotations": names,
        "showlegend": False,
        "margin": {"l": 0, "r": 0, "t": 10, "b": 0},
        "height": 10 + _ROW_HEIGHT * (down - 0.4),
        "meta": {"widths": (_COLUMN_WIDTH * across, 2 * _COLUMN_WIDTH * across)},
    }
    return Drawing([*map(_link, ends, links.itertuples()), taus], layout)


def link_label(link: Any) -> str:
    """The tau of a row of `Vine.edges`, unless that would give a clear link a false sign."""
    return "not a trend" if link.remains and not link.has_direction else number(link.tau, 2)


def _tree_layout(pairs: list[tuple[str, str]]) -> dict[str, tuple[float, int]]:
    """The most central column on top, each other under its neighbour, and the ends side by side."""
    import networkx as nx  # slow to import

    graph = nx.Graph(pairs)
    root = nx.center(graph)[0]
    tree, depths = nx.dfs_tree(graph, root), nx.shortest_path_length(graph, root)
    across: dict[str, float] = {}
    ends = count()
    for name in nx.dfs_postorder_nodes(tree, root):
        below = [across[other] for other in tree[name]]
        across[name] = float(np.mean(below)) if below else next(ends)
    return {name: (place, depths[name]) for name, place in across.items()}


def _link(ends: np.ndarray, link: Any) -> Trace:
    colour = (BLUE if link.tau >= 0 else ORANGE) if link.has_direction else GREY
    line = {"color": colour, "width": 1 + 5 * link.strength}
    return {
        **{"type": "scatter", "mode": "lines", "hoverinfo": "skip", "opacity": 0.6},
        **{"x": ends[:, 0], "y": ends[:, 1]},
        "line": line if link.remains else {"color": GREY, "width": 1, "dash": "dot"},
    }
