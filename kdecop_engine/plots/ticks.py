"""Ordered labels as the ticks of an axis."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kdecop_engine.plots.margins import PlotScale
from kdecop_engine.plots.text import plot_text
from kdecop_engine.sample.labels import Mark
from kdecop_engine.text.names import beginnings
from kdecop_engine.text.wording import printable

LABEL_SIZE = 10
LEAST_SIDE = 160
"""The pixels that an axis needs for its labels to stay apart."""

_LIMIT = 22
_LETTER_WIDTH = 4.7


def rank_ticks(
    marks: Sequence[Mark],
    margin: PlotScale,
    lines: int = LEAST_SIDE // LABEL_SIZE,
    escape: Callable[[str], str] = plot_text,
) -> dict[str, Any]:
    """Each label at the middle of its block, on an axis that is so many `lines` of text long.

    Where they would overlap, the two ends come first and then the larger blocks. Others keep only
    their tick.
    """
    if not marks:
        return {}
    places = margin.quantile(np.array([mark.rank for mark in marks]))
    texts = _shortened([mark.label for mark in marks])
    gap, written = np.ptp(margin.span) / lines, list[int]()
    for k in sorted(range(len(marks)), key=lambda k: (0 < k < len(marks) - 1, -marks[k].share)):
        if all(abs(places[k] - places[other]) >= gap for other in written):
            written.append(k)
    return _ticks(places.tolist(), [t if k in written else "" for k, t in enumerate(texts)], escape)


def level_ticks(labels: Sequence[str], first: int = 1) -> dict[str, Any]:
    """For an axis on which the levels stand one apart. Of very many, some are skipped."""
    if not labels:
        return {}
    step = 1 + (len(labels) - 1) * LABEL_SIZE // LEAST_SIDE
    return _ticks(
        list(range(first, first + len(labels), step)), _shortened(labels)[::step], plot_text
    )


def _ticks(places: list[Any], texts: Sequence[str], escape: Callable[[str], str]) -> dict[str, Any]:
    """`room` is no property of Plotly's: it tells a layout how many pixels the longest takes."""
    return {
        "tickmode": "array",
        "tickvals": places,
        "ticktext": list(map(escape, texts)),
        "tickfont": {"size": LABEL_SIZE},
        "room": round(_LETTER_WIDTH * max(map(len, texts))),
    }


def _shortened(labels: Sequence[str]) -> Sequence[str]:
    return beginnings(list(map(printable, labels)), _LIMIT)
