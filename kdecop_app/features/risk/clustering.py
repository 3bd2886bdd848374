"""What Risk says and offers if extremes come in runs, so that rows are not separate events."""

import math
from contextlib import suppress
from dataclasses import replace

from kdecop_app.content.blocks import Buttons, Move
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.phrases import are_returns
from kdecop_app.features.risk.rate import are_events, are_frequent
from kdecop_app.features.risk.thresholds import column_title, design_corner, level_text
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.risk.rows import sides_of
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.series import runs
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.series.events import DEFAULT_PEAK_SHARE, count_clusters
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


def as_events(work: Workspace, highs: tuple[bool, bool]) -> Workspace:
    """The work that return periods come from: its own, or its peaks if one storm fills many rows.

    For returns, the event is the loss in one row.
    """
    if are_events(work) or work.is_ahead or not work.sample.time_series:
        return work
    is_daily = are_frequent(work) and not (are_returns(work, 0) or are_returns(work, 1))
    if work.prepared.clusters is not None or not (is_daily or have_long_runs(work, highs)):
        return work
    taken = work.with_events("peaks", _lows(work, highs))
    return taken if can_take(taken) else work


def for_design(work: Workspace) -> Workspace:
    """`as_events`, at the corner that design events are asked for."""
    return as_events(work, CORNERS[design_corner(work)])


def for_question(work: Workspace) -> Workspace:
    """The work whose model answers the question that is open."""
    return for_design(work) if work.options(RiskOptions).question == "design" else work


def can_take(taken: Workspace) -> bool:
    """Whether it leaves enough events, of each column that leads."""
    with suppress(InputError):
        events = taken.prepared.events
        return bool(events and all(len(own.rows.dropna()) >= MIN_ROWS for own in events.own))
    return False


def events_sentence(taken: Workspace, is_usual: bool = True) -> str:
    """Their number and the rule, if either column leads them."""
    if (events := taken.prepared.events) is None or events.lead is not None:
        return ""
    x, y = (
        f"{column_title(taken, c)} {'rises above' if high else 'falls below'} "
        + level_text(taken, c, events.own[c].threshold or 0.0)
        for c, high in enumerate(sides_of(events.extremes))
    )
    record = f"{significant(events.years)} years" if events.has_years else f"{events.years:,} rows"
    usual = f" (the outer {DEFAULT_PEAK_SHARE:.0%} of each)" * is_usual
    return (
        f"This comes from {len(events.rows):,} separate events in {record}, in each of which {x} "
        f"or {y}{usual}."
    )


def event_buttons(work: Workspace, highs: tuple[bool, bool]) -> Buttons:
    """To take one row for each event on every page, in each way that leaves enough of them."""

    def take(kind: str) -> Move | None:
        def change(analysis: Analysis) -> Analysis:
            new = analysis.changed(preparation=analysis.preparation.with_events(kind, lows))
            rate = analysis.of(RiskOptions).rate if is_undated else None
            return new.with_options(replace(new.of(RiskOptions), rate=rate))

        return Move(change) if can_take(work.with_events(kind, lows)) else None

    lows, is_undated = _lows(work, highs), work.prepared.dates is None
    moves = {"Use each event's peak": take("peaks"), "Use each year's extreme": take("maxima")}
    return Buttons({label: move for label, move in moves.items() if move}, icon="build")


def _lows(work: Workspace, highs: tuple[bool, bool]) -> list[str]:
    return [name for name, high in zip(work.columns, highs, strict=True) if not high]
