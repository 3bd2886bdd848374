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
_POINTS = 25
"""Along a line, for each column that it crosses."""
_NO_AXIS = {"visible": False, "fixedrange": True}


def network_plot(links: pd.DataFrame, name_of: Callable[[str], str] = str) -> Drawing:
    """The first tree of `Vine.edges`. A click on a link carries its position."""
    spots = _tree_layout(list(zip(links["x"], links["y"], strict=True)))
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
        "hoverinfo": "skip",
    }
    lines = [
        _link(position, ends[position], link, f"{name_of(link.x)} and {name_of(link.y)}")
        for position, link in enumerate(links.itertuples())
    ]
    titles = distinct_names(list(map(name_of, spots)), _NAME_LIMIT)
    box = {"showarrow": False, "bgcolor": FAINT, "bordercolor": RULE, "font": {"size": 12}}
    box["captureevents"] = True  # lines run on under the names, where they are not to be picked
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
        "meta": {"widths": (_COLUMN_WIDTH * across, 2 * _COLUMN_WIDTH * across), "names": across},
    }
    return Drawing([*lines, taus], layout)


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


def _link(position: int, ends: np.ndarray, link: Any, pair: str) -> Trace:
    """Plotly finds a line only by its points, so it has one every few pixels."""
    points = _POINTS * (1 + int(np.ptp(ends[:, 0])))
    x, y = np.linspace(ends[0], ends[1], points, dtype=np.float32).T
    colour = (BLUE if link.tau >= 0 else ORANGE) if link.has_direction else GREY
    line = {"color": colour, "width": 1 + 5 * link.strength}
    return {
        **{"type": "scatter", "mode": "lines", "x": x, "y": y, "opacity": 0.6},
        **{"customdata": [position] * len(x), "hovertext": plot_text(pair), "hoverinfo": "text"},
        "line": line if link.remains else {"color": GREY, "width": 1, "dash": "dot"},
    }
