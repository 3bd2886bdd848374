"""Values that are known only to lie beyond a limit, such as <0.5, ND or >2.5.

A long table has other limits for each of its series. So until it is spread, such a value is the
next float beyond its limit, which no measurement is; ND is the one below zero.
"""

import numpy as np
import pandas as pd

from kdecop_app.tables.notes import Remark
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.text.wording import counted

_UNDETECTED = np.nextafter(0, -1)

Limits = dict[float, int]
"""For each float that stands for a limit, -1 if the value is below it and 1 if above."""


def marked(values: Floats, beyond: Floats | int, undetected: Bools, limits: Limits) -> Floats:
    """The values with those floats in place, which are added to `limits`."""
    if undetected.any() and not _are_gaps(values, undetected):
        values, beyond = np.where(undetected, 0, values), np.where(undetected, -1, beyond)
    if not np.any(beyond):
        return values
    rows, values = (beyond != 0) & np.isfinite(values), values.copy()
    sides = np.asarray(beyond)[rows]
    values[rows] = np.nextafter(values[rows], sides * np.inf)
    limits.update(zip(values[rows].tolist(), sides.tolist(), strict=True))
    return values


def tied(name: str, values: Floats, limits: Limits) -> tuple[Floats, list[Remark]]:
    """With one value for all that lie beyond the innermost limit, on either side."""
    if not limits or not (is_limit := np.isin(values, list(limits))).any():
        return values, []
    marks, notes = np.unique(values[is_limit]).tolist(), []
    for side, word in ((-1, "below"), (1, "above")):
        if not (own := [mark for mark in marks[::side] if limits[mark] == side]):
            continue
        limit = np.nextafter(own[0], -side * np.inf) + 0.0
        if own == [_UNDETECTED] and np.isfinite(values[~is_limit]).any():
            limit = np.nanmin(values[~is_limit])
        rows = side * values > side * limit
        value = limit / 2 if side < 0 < limit else limit + side * 1e-6 * (abs(limit) or 1)
        text = f"Column '{name}' has {counted(rows.sum(), 'value')} {word} {limit:.10g}. "
        text += f"Their order is not known, so all are set to {value:.10g}."
        if measured := np.sum(rows & ~is_limit):
            text += f" They include {measured:,} that had been measured."
        text += f" These data say nothing about levels {word} {limit:.10g}."
        values = np.where(rows, value, values)
        notes.append(Remark(text, name, is_recorded=True, limit=(limit, value)))
    return values, notes


def _are_gaps(values: Floats, undetected: Bools) -> bool:
    """ND also means "no data": beside negative values, or where the others are far from low."""
    known = values[np.isfinite(values)]
    if len(known) < 20 or known.min() < 0:
        return bool((known < 0).any())
    if undetected.mean() < 0.1 and known.min() > 2 * np.ptp(known):
        return True
    low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
    neighbours = np.fmin(pd.Series(values).ffill(), pd.Series(values).bfill())[undetected]
    return bool(np.median(np.abs(np.diff(known))) < (high - low) / 5 and neighbours.max() > middle)
