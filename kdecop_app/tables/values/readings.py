"""The ways to read a column of numbers or dates, and which of them a table takes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from kdecop_app.tables.notes import Offer, Remark
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.wording import quoted

CHOICES: dict[str, dict[str, Any]] = {
    ".": {"decimal": "."},
    ",": {"decimal": ","},
    "year": {"year_first": True},
    "day": {"day_first": True, "year_first": False},
    "month": {"day_first": False, "year_first": False},
}
"""The `ReadOptions` for each way: a decimal mark, or what comes first in a date like 01/02/03."""


class Readings(NamedTuple):
    ways: dict[str, np.ndarray]
    """Floats or dates, with NaN where a cell is none. Under "" if no cell shows a way."""
    likeliest: tuple[str, ...] = ()
    """Of several ways, those that the column's own values speak for."""
    notes: tuple[str, ...] = ()
    """What was assumed, each as the rest of a sentence on the column."""
    unit: str = ""
    """A currency, the percent sign or a time zone."""
    beyond: Floats | int = 0
    """If some values are only limits, each cell's `Frame.beyond`."""
    is_bare: bool = False
    """Whether every cell is known to be a plain number or missing."""

    def read(self, way: str = "") -> np.ndarray:
        return self.ways[next(w for w in (way, *self.likeliest, *self.ways) if w in self.ways)]


def usual_way(columns: list[Readings], customs: Iterable[str]) -> str:
    """What most columns show; or else the first custom that the open ones do not speak against."""
    shown = Counter(way for c in columns if len(c.ways) == 1 for way in c.ways if way)
    likeliest = next((column.likeliest for column in columns if column.likeliest), ())
    return max(customs, key=lambda way: (shown[way], way in likeliest))


def two_ways(
    name: str, text: pa.ChunkedArray, column: Readings, way: str, others: Iterable[str]
) -> Iterator[Remark]:
    """Say how the first cell in doubt was read, and offer one of the other ways."""
    for other in [other for other in others if other != way][: way in column.ways]:
        both = column.ways[way], column.ways[other]
        row = int(np.argmax((both[0] != both[1]) & pd.notna(both[0]) & pd.notna(both[1])))
        cell, taken, passed = quoted([text[row].as_py()]), *(_in_words(v[row]) for v in both)
        sentence = f"Column '{name}' can be read two ways: {cell} was taken as {taken}."
        yield Remark(sentence, name, True, (Offer(f"Read {cell} as {passed}", CHOICES[other]),))


def _in_words(value: Any) -> str:
    if isinstance(value, np.datetime64):
        return f"{pd.Timestamp(value):%d %B %Y}".lstrip("0")
    return f"{value:.10g}"
