"""Whether a series' extremes come in runs, so that rows are not separate events."""

import math
from dataclasses import replace

import numpy as np

from kdecop_app.content.blocks import Buttons, Move
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.series.events import count_clusters
from kdecop_engine.text.wording import counted, significant

_FEWEST_REPEATS = 3
_SOME, _LONG = 0.1, 0.35
"""By how much an extreme row raises the chance that the next is extreme too."""


def come_in_runs(work: Workspace, hits: Bools, highs: tuple[bool, bool]) -> bool:
    """Judged by the event's own rows, and by both columns' tails since those may be few."""
    return _has_order(work) and (_carry_over(hits) > _SOME or have_long_runs(work, highs))


def have_long_runs(work: Workspace, highs: tuple[bool, bool]) -> bool:
    """Whether even one column's extremes last for several rows."""
    u = work.sample.u
    tails = (u[:, c] > 0.97 if high else u[:, c] < 0.03 for c, high in enumerate(highs))
    return _has_order(work) and max(map(_carry_over, tails)) > _LONG


def separate_events(work: Workspace, hits: Bools, rate: float | None) -> str:
    """How many events the rows in `hits` were, and the time between them."""
    dates, count = work.prepared.dates, int(hits.sum())
    if not count:
        return (
            "Extremes come in runs here, so the time between separate events is longer than that "
            "share suggests."
        )
    times = None if dates is None else dates[work.sample.kept]
    if times is None or times.isna().any():
        runs = int(np.sum(hits & ~np.r_[False, hits[:-1]]))
        rows = len(hits) / runs
        wait = time_text(DAYS_A_YEAR * rows / rate) if rate else f"{significant(rows)} rows"
        return (
            f"Those rows make {counted(runs, 'unbroken run')}, one in {wait}. With dates, runs "
            "that are close would count as one event."
        )
    found = count_clusters(hits, times)
    low, high = map(time_text, found.days_between_interval)
    return (
        f"Those rows were {counted(found.count, 'separate event')}, one in "
        f"{time_text(found.days_between)} of record (95% interval {low} to {high}). A new event "
        f"begins after {found.separation_days:.3g} days without one."
    )


def time_text(days: float) -> str:
    if not math.isfinite(days):
        return "any length"
    return (
        f"{significant(days)} days"
        if days < 2 * DAYS_A_YEAR
        else f"{significant(days / DAYS_A_YEAR)} years"
    )


def event_buttons(work: Workspace, highs: tuple[bool, bool]) -> Buttons:
    """To take one row for each event, led by the first column."""
    lows = tuple(name for name, high in zip(work.columns, highs, strict=True) if not high)

    def take(kind: str) -> Move | None:
        def change(analysis: Analysis) -> Analysis:
            chosen = replace(
                analysis.preparation, events=kind, event_column=work.columns[0], event_lows=lows
            )
            return analysis.changed(preparation=chosen)

        return None if work.prepared.dates is None else Move(change)

    return Buttons(
        {"Use each event's peak": take("peaks"), "Use each year's extreme": take("maxima")},
        icon="build",
    )


def _has_order(work: Workspace) -> bool:
    return work.prepared.is_time_series and not any(
        s.kind in ("maxima", "peaks") for s in work.steps
    )


def _carry_over(hits: Bools) -> float:
    repeats = int(np.sum(hits[1:] & hits[:-1]))
    return float(repeats / hits.sum() - hits.mean()) if repeats >= _FEWEST_REPEATS else 0.0
