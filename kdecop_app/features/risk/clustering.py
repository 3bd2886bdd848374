"""What Risk says and offers if extremes come in runs, so that rows are not separate events."""

import math
from dataclasses import replace

from kdecop_app.content.blocks import Buttons, Move
from kdecop_app.features.risk.rate import are_events
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.series import runs
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.series.events import count_clusters
from kdecop_engine.text.wording import counted, significant


def come_in_runs(work: Workspace, hits: Bools, highs: tuple[bool, bool]) -> bool:
    return not are_events(work) and runs.come_in_runs(work.sample, hits, highs)


def have_long_runs(work: Workspace, highs: tuple[bool, bool]) -> bool:
    return not are_events(work) and runs.have_long_runs(work.sample, highs)


def separate_events(work: Workspace, hits: Bools, rate: float | None, brief: bool = False) -> str:
    """How many events the rows in `hits` were, and the time between them."""
    dates, count = work.prepared.dates, int(hits.sum())
    if not count:
        return (
            "Extremes come in runs here, so the time between separate events is longer than that "
            "share suggests."
        )
    times = None if dates is None else dates[work.sample.kept]
    if times is None or times.isna().any():
        count = runs.count_runs(hits)
        rows = len(hits) / count
        wait = time_text(DAYS_A_YEAR * rows / rate) if rate else f"{significant(rows)} rows"
        rule = " With dates, runs that are close would count as one event." * (not brief)
        return f"Those rows make {counted(count, 'unbroken run')}, one in {wait}.{rule}"
    found = count_clusters(hits, times, passed_over=work.prepared.passed_over)
    low, high = map(time_text, found.days_between_interval)
    rule = f" A new event begins after {found.separation_days:.3g} days without one." * (not brief)
    return (
        f"Those rows were {counted(found.count, 'separate event')}, one in "
        f"{time_text(found.days_between)} of record (95% interval {low} to {high}).{rule}"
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
