"""Columns that all but repeat each other, in a table from `screen_pairs`."""

from collections.abc import Iterable

import pandas as pd

from kdecop_engine.dependence.hypotheses import LEVEL

_REPEATING_TAU = 0.9


def dependent_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """The pairs that are clearly dependent, the strongest first."""
    return table[table["p_value"] <= LEVEL]


def repeating_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """Those in which one column all but repeats the other."""
    dependent = dependent_pairs(table)
    return dependent[dependent["tau"].abs() >= _REPEATING_TAU]


def leading_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """The other dependent pairs, each once for a set of columns that repeat each other."""
    rest = dependent_pairs(table).drop(repeating_pairs(table).index)
    sets = pd.Series(
        map(frozenset, rest[["x", "y"]].map(_stand_ins(table).get).to_numpy()), rest.index
    )
    return rest[~sets.duplicated() & (sets.map(len) == 2)]


def distinct_columns(table: pd.DataFrame) -> list[str]:
    """The columns that vary, without their repeats; the most strongly linked first."""
    return list(
        dict.fromkeys(map(_stand_ins(table).__getitem__, _columns(table.dropna(subset="tau"))))
    )


def _stand_ins(table: pd.DataFrame) -> dict[str, str]:
    """For each column, the one that stands for all that repeat it."""
    stands_for = {name: name for name in _columns(table)}
    for x, y in repeating_pairs(table)[["x", "y"]].to_numpy():
        old, new = stands_for[y], stands_for[x]
        stands_for = {name: new if head == old else head for name, head in stands_for.items()}
    return stands_for


def _columns(table: pd.DataFrame) -> Iterable[str]:
    return table[["x", "y"]].to_numpy().ravel()
