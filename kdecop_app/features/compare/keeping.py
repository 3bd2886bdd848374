"""Clicks that keep one period or group of the rows."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kdecop_app.content.blocks import Move
from kdecop_app.features.compare.splits import labels_of
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.features.warnings import filtering
from kdecop_app.state.workspace import Workspace
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.sample.resampling import part_of

_MOST_BUTTONS = 6


def keep_a_period(work: Workspace, starts: Sequence[int]) -> dict[str, Move]:
    """The filter takes whole days, so a day that two periods share goes to neither."""
    timeline, moves = Timeline(work), dict[str, Move]()
    if not timeline.is_dated or len(starts) >= _MOST_BUTTONS:
        return moves
    days = timeline.times.to_numpy().astype("datetime64[D]")
    periods = pairwise([0, *starts, len(days)])
    for (start, end), tau in zip(periods, timeline.taus(starts), strict=True):
        first = int(days.searchsorted(days[start - 1], "right")) if start else 0
        last = int(days.searchsorted(days[end]) if end < len(days) else end) - 1
        if np.isnan(tau) or last + 1 - first < max(MIN_ROWS, (end - start) / 2):
            continue
        limits = {}
        if start:
            limits["date_from"] = _reach(work, days[first], days[first - 1])
        if end < len(days):
            limits["date_to"] = _reach(work, days[last], days[last + 1])
        moves[f"Keep {timeline.span(first, last)}"] = filtering(**limits)
    return moves


def keep_a_group(work: Workspace, column: str) -> dict[str, Move]:
    """There is room for a filter on one column only, so one on another column rules this out."""
    preparation = work.prepared.preparation
    is_taken = preparation.categories and preparation.category_column != column
    if is_taken or column not in work.table.frame:  # a report of ranks knows only its name
        return {}

    def possible() -> list[str]:
        labels = labels_of(work, column).cat
        if len(labels.categories) > _MOST_BUTTONS:
            return []
        # Returns and events are taken after the filter, and would span the other groups' rows.
        needs_a_run = preparation.changes_values or preparation.events != "none"
        codes, names = labels.codes.to_numpy()[work.sample.positions], []
        for code, name in enumerate(labels.categories):
            rows = np.flatnonzero(codes == code)
            if part_of(work.sample, rows) and not (needs_a_run and np.diff(rows).max() > 1):
                names.append(name)
        return names

    return {
        f"Keep {work.name_of(column)} {name}": filtering(category_column=column, categories=(name,))
        for name in work.remember(("groups to keep", column), possible)
    }


def _reach(work: Workspace, own: np.datetime64, other: np.datetime64) -> str:
    """How far a period reaches from its `own` outermost day toward the next period's.

    An event needs the days around it. Half way also leaves too little of the other's year to count.
    """
    is_event = work.analysis.preparation.events != "none"
    return str(own + is_event * int((other - own).astype(int) / 2))
