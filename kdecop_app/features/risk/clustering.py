"""What Risk says and offers if extremes come in runs, so that rows are not separate events."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from kdecop_app.content.blocks import Block, Buttons, Caution, Move
from kdecop_app.features.risk.model import extremes
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.periods import wait_text
from kdecop_app.features.risk.phrases import are_returns, row_noun
from kdecop_app.features.risk.rate import are_events, are_frequent, rows_a_year
from kdecop_app.features.risk.thresholds import column_title, design_corner, level_text, threshold
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.risk.rows import sides_of
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.series import runs
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.series.events import count_clusters
from kdecop_engine.text.wording import counted, listed, significant

_BUTTONS = {"peaks": "Use each event's peak", "maxima": "Use each year's extreme"}


def have_long_runs(work: Workspace, highs: tuple[bool, bool]) -> bool:
    return not are_events(work) and runs.have_long_runs(work.sample, highs)


def separate_events(work: Workspace, hits: Bools) -> str:
    """Sentences on how many events the rows in `hits` were, and the time between them."""
    dates, rate = work.prepared.dates, rows_a_year(work)
    times = None if dates is None else dates[work.sample.kept]
    if times is None or times.isna().any():
        rows = len(hits) / (count := runs.count_runs(hits))
        wait = wait_text(rows / (rate or 1), "year" if rate else "row")
        return f"Those rows form {counted(count, 'unbroken run')}, or one every {wait}."
    found = count_clusters(hits, times, passed_over=work.prepared.passed_over)
    years, *ends = np.divide([found.days_between, *found.days_between_interval], DAYS_A_YEAR)
    return (
        f"Those {row_noun(work)}s form {counted(found.count, 'separate event')}, or one every "
        f"{wait_text(years, 'year', ends)}. A gap of over {found.separation_days:.3g} days "
        "separates two events."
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


def for_event(work: Workspace) -> Workspace:
    """`as_events`, if both thresholds are so rare that only those events pass them."""
    x, y = limits = threshold(work, 0), threshold(work, 1)
    taken = as_events(work, (x.above, y.above))
    if taken is work or (events := taken.prepared.events) is None:
        return work
    pairs = zip(limits, events.own, strict=True)
    return work if any(limit.met_by(np.array(own.threshold)) for limit, own in pairs) else taken


def for_question(work: Workspace) -> Workspace:
    """The work whose model answers the question that is open."""
    choose = {"event": for_event, "design": for_design}.get(work.options(RiskOptions).question)
    return choose(work) if choose else work


def can_take(taken: Workspace) -> bool:
    """Whether it leaves enough events, of each column that leads."""
    with suppress(InputError):
        events = taken.prepared.events
        return bool(events and all(len(own.rows.dropna()) >= MIN_ROWS for own in events.own))
    return False


def events_sentence(taken: Workspace) -> str:
    """Their number and the rule, if either column leads them."""
    if (events := taken.prepared.events) is None or events.lead is not None:
        return ""
    x, y = (
        f"{column_title(taken, c)} {'rises above' if high else 'falls below'} "
        + level_text(taken, c, events.own[c].threshold or 0.0)
        for c, high in enumerate(sides_of(events.extremes))
    )

    def length(years: float) -> str:
        return f"{significant(years)} years" if events.has_years else f"{years:,} rows"

    longer = (
        f" For {column_title(taken, c)} on its own, all {length(own.years)} of its record are used."
        for c, own in enumerate(events.own)
        if own.years > 1.1 * events.years
    )
    return (
        f"The model is fitted to {len(events.rows):,} separate events in {length(events.years)}. "
        f"An event is a period in which {x} or {y}.{''.join(longer)}"
    )


def trend_caution(work: Workspace) -> Iterator[Block]:
    """Peaks keep a trend that yearly extremes lose by default."""
    steps = work.prepared.preparation
    if steps.events != "peaks" or not can_take(
        yearly := work.with_events("maxima", steps.event_lows)
    ):
        return
    kinds = {name: yearly.prepared.preparation.transform_of(name) for name in work.columns}
    if names := [work.name_of(n) for n, kind in kinds.items() if kind != steps.transform_of(n)]:
        yield Caution(
            f"The yearly extremes of {listed(names)} have a trend. This answer describes the "
            "record as a whole. For the level of the last year, use each year's extreme."
        )
        yield event_buttons(work, sides_of(extremes(work)), ["maxima"])


def event_buttons(
    work: Workspace, highs: Sequence[bool], kinds: Iterable[str] = _BUTTONS
) -> Buttons:
    """To take one row for each event on every page, in each way that leaves enough of them."""

    def take(kind: str) -> Move | None:
        def change(analysis: Analysis) -> Analysis:
            new = analysis.changed(preparation=analysis.preparation.with_events(kind, lows))
            rate = analysis.of(RiskOptions).rate if is_undated else None
            return new.with_options(replace(new.of(RiskOptions), rate=rate))

        return Move(change) if can_take(work.with_events(kind, lows)) else None

    lows, is_undated = _lows(work, highs), work.prepared.dates is None
    return Buttons({_BUTTONS[kind]: move for kind in kinds if (move := take(kind))}, icon="build")


def _lows(work: Workspace, highs: Sequence[bool]) -> list[str]:
    return [name for name, high in zip(work.columns, highs, strict=True) if not high]
