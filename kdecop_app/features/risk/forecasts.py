"""Which time Risk's answers are for, if a filter or a trend was taken out and put back."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from kdecop_app.content.blocks import Block, Buttons, Caution, Note, Text
from kdecop_app.features.warnings import filtering
from kdecop_app.preparation.events import own_record
from kdecop_app.state.source import RecordEnd
from kdecop_app.state.workspace import Workspace
from kdecop_engine.risk.forecasts import Outlook
from kdecop_engine.series.calendar import Calendar
from kdecop_engine.series.filters import trend_error
from kdecop_engine.text.wording import formatted, listed

_DATES = {"year": "%Y", "quarter": "%B %Y", "month": "%B %Y"}


def record_ends(work: Workspace) -> tuple[RecordEnd, ...]:
    """For each column of the pair."""
    return work.remember("record ends", lambda: tuple(_record_end(work, c) for c in (0, 1)))


def next_period(work: Workspace) -> str:
    """As in "the day after 31 December 2018", if the answers are for that; else nothing."""
    return str(record_ends(work)[0].period) if work.is_ahead else ""


def time_sentences(work: Workspace) -> Iterator[str]:
    for name, end in zip(work.sample.names, record_ends(work), strict=True):
        if work.is_ahead and (kept := [formatted(value) for _, value in end.outlook.atoms]):
            yield f"The chance that {name} is {listed(kept, 'or')} is its share in the record."
        if end.trend_end:
            yield (
                f"The values of {name} are adjusted to the level of {end.trend_end}. The answer "
                "does not allow for a further rise or fall."
            )


def time_remarks(work: Workspace) -> Iterator[Block]:
    if sentences := list(time_sentences(work)):
        yield Note(" ".join(sentences))
    kinds = {step.kind for step in work.steps}
    if kinds & {"garch_filter", "ar_filter"} and not work.is_ahead:
        unit = "in standard deviations" if "garch_filter" in kinds else "residuals"
        yield Caution(
            f"These values are {unit}, because they were filtered before they were shared. For "
            "answers in the data's units, ask the author to share them again."
        )


def no_return_periods(work: Workspace) -> Iterator[Block]:
    yield Text(
        "A return period needs the unfiltered values. With a filter, this page forecasts only "
        f"{next_period(work)}."
    )
    if work.prepared.forecast:
        move = filtering(ar_filter=False, garch_filter=False)
        yield Buttons({"Use the unfiltered values": move}, icon="build")


def _record_end(work: Workspace, column: int) -> RecordEnd:
    prepared, name = work.prepared, work.columns[column]
    end, steps = work.shared_ends.get(name), prepared.preparation
    if end is None and "detrended" in (*prepared.earlier.get(name, ()), steps.transform_of(name)):
        steps = replace(steps, events="none") if steps.events == "peaks" else steps
        before = work.prepare(work.columns, steps)
        values, dates = before.frame[name], before.dates
        if before.events:
            values, dates = own_record(before.events, column)
        year = "the record's end" if dates is None else str(dates[values.notna()].max().year)
        end = RecordEnd(name, Outlook(shift_error=trend_error(values.to_numpy(), dates)), year)
    end = end or RecordEnd(name, Outlook())
    if prepared.forecast is None:
        return end
    own, dates = prepared.forecast.outlooks[column], prepared.dates
    outlook = replace(own, shift_error=math.hypot(own.shift_error, end.outlook.shift_error))
    period = end.period or "the period after the last row"
    if dates is not None and (calendar := Calendar.of(used := dates[work.sample.kept].dropna())):
        period = _period_after(used.iloc[-1], calendar)
    return replace(end, outlook=outlook, period=period)


def _period_after(last: pd.Timestamp, calendar: Calendar) -> str:
    unit, clock = calendar.unit or "period", ", %H:%M" * (calendar.step < 0.8)
    working = "working " * bool(unit == "day" and calendar.closed_weekdays)
    return f"the {working}{unit} after {last:{_DATES.get(unit, f'{last.day} %B %Y{clock}')}}"
