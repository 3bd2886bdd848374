"""How rare a joint event is: its return period, its count, its picture and other models."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Self

import pandas as pd

from kdecop_app.content.blocks import Block, Caution, Headline, Note, Picture, Text, TextTable
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.clustering import (
    event_buttons,
    events_sentence,
    for_event,
    separate_events,
)
from kdecop_app.features.risk.forecasts import next_period
from kdecop_app.features.risk.periods import period_unit, wait_text
from kdecop_app.features.risk.phrases import BEYOND, interval_text, model_help, row_noun
from kdecop_app.features.risk.rate import are_events, rate_remark, rows_a_period, rows_a_year
from kdecop_app.features.risk.thresholds import check_measured, threshold, threshold_phrase
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Joint
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.plots.overlays import MAX_POINTS
from kdecop_engine.plots.risk import MOST_EVENT_POINTS, event_plot
from kdecop_engine.risk.thresholds import (
    Threshold,
    event_table,
    threshold_warnings,
)
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.series.runs import come_in_runs
from kdecop_engine.text.wording import percent

_COUNTED = "Counted (95% interval)"
_BEYOND = "beyond the data"
_LONGEST_NAME = 24
_section = partial(about.risk_section, method=lambda work: about.method(for_event(work)))


def has_long_names(work: Workspace) -> bool:
    """Whether labels and tables should call the columns x and y."""
    return max(map(len, work.sample.names)) > _LONGEST_NAME


@dataclass(frozen=True)
class Event:
    """A threshold for each column: both are passed, or `either` is."""

    work: Workspace
    x: Threshold
    y: Threshold
    either: bool = False

    @classmethod
    def chosen(cls, work: Workspace) -> Self:
        x, y = threshold(work, 0), threshold(work, 1)
        check_measured(work, 0, x.value)
        check_measured(work, 1, y.value)
        return cls(work, x, y)

    @property
    def joint(self) -> Joint:
        return model.main_model(self.work)

    @property
    def hits(self) -> Bools:
        x, y = self.x.met_by(self.joint.rows[:, 0]), self.y.met_by(self.joint.rows[:, 1])
        return x | y if self.either else x & y

    @property
    def highs(self) -> tuple[bool, bool]:
        return self.x.above, self.y.above

    @property
    def has_runs(self) -> bool:
        are_separate = are_events(self.work) or rows_a_year(self.work) == 1 or self.work.is_ahead
        return not are_separate and come_in_runs(self.work.sample, self.hits, self.highs)

    @property
    def is_a_share(self) -> bool:
        """Whether it has no return period: it is a forecast, or its rows are no separate events."""
        return self.work.is_ahead or self.has_runs

    @property
    def is_in_years(self) -> bool:
        return bool(rows_a_year(self.work)) and not self.is_a_share

    @property
    def left_out(self) -> list[str]:
        """The columns whose event also comes between the peaks that were taken."""
        return list(
            compress(self.joint.sample.names, self.joint.left_out(self.x.bounds, self.y.bounds))
        )

    @property
    def answered(self) -> Self:
        """The same among the rows that answer for it: see `for_event`."""
        return replace(self, work=for_event(self.work))

    @property
    def answers(self) -> pd.Series:
        """Its row of `event_table`, with the main model's `chance`."""

        def compute() -> pd.DataFrame:
            return event_table(self.joint.sample, self.x, self.y, {"chance": self.joint})

        table = model.remember(self.work, ("event", self.x, self.y), compute)
        return table.loc["either" if self.either else "both"]

    def interval(self, method: Callable[..., tuple[float, float]]) -> tuple[float, float]:
        """From the model's `probability_interval` or `return_period_interval`."""
        bounds, seed = (self.x.bounds, self.y.bounds), self.work.analysis.seed
        progress = self.work.progress("Working out the interval…")
        return model.remember(
            self.work,
            (method.__name__, bounds, self.either),
            lambda: method(*bounds, either=self.either, rng=seed, progress=progress),
        )

    def how_often(self, named: bool = True) -> str:
        """A return period with its interval; a chance for a forecast, or for what comes in runs."""
        joint, chance, rate = self.joint, self.answers["chance"], rows_a_period(self.work)
        method = joint.return_period_interval if self.is_in_years else joint.probability_interval
        ends = [] if joint.sample.sampling.is_too_persistent else list(self.interval(method))
        if self.is_a_share:
            words = "a chance of {}" if self.work.is_ahead else "{} of the time"
            interval = f" {interval_text(ends, percent, '', named)}" if ends else ""
            return words.format(percent(chance) + interval)
        if self.is_in_years:
            wait = joint.return_period(self.x.bounds, self.y.bounds, self.either)
        else:
            wait, *ends = (1 / (own * rate) if own else math.inf for own in (chance, *ends))
        days = rate if row_noun(self.work) == "day" else DAYS_A_YEAR  # trading days, say
        return f"once in {wait_text(wait, period_unit(self.work), ends, days, named)}"


@_section("risk.event", "How rare is this event?")
def chance(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work).answered
    yield Headline(_headline(event))
    event.joint.sample.sampling.check_testable()
    if event.joint.undercounts(event.x.bounds, event.y.bounds):
        yield Caution(
            "The true return period is shorter. Values this mild also occur outside the selected "
            "events. Ask about more extreme values, or use every row on the Data page."
        )
    elif event.left_out:
        yield Text(
            f"To see how often at least one of the two happens, choose a more extreme threshold "
            f"for {event.left_out[0]}."
        )
    elif not math.isnan(event.answers["chance"]):
        either = replace(event, either=True)
        verb = "has" if work.is_ahead else "is true" if either.has_runs else "happens"
        yield Text(f"At least one of the two {verb} {either.how_often(named=False)}.")


@_section("risk.record", "What the record shows")
def record(work: Workspace) -> Iterator[Block]:
    rows = Event.chosen(work)
    event = rows.answered
    seen = f"In the record, both happened in {_count_phrase(event)}."
    if work.is_ahead:
        yield Text(
            "The record was rescaled to the conditions of that forecast. Both then happened in "
            f"{_count_phrase(event)}."
        )
    elif event.work is not work:
        at_once = f" They came at the same time in {_count_phrase(rows)}."
        yield Text(seen + at_once * bool(event.hits.any()))
        yield Note(events_sentence(event.work))
    elif event.has_runs:
        runs = f"One extreme event lasts for several {row_noun(work)}s here."
        if event.hits.any():
            runs = separate_events(work, event.hits)
        buttons = event_buttons(work, event.highs)
        offer = " For a return period, use one row for each event." * bool(buttons.moves)
        yield Text(f"{seen} {runs}{offer}")
        yield buttons
    else:
        yield Text(seen)
    if event.is_in_years:
        yield from rate_remark(event.work)
    yield from map(Caution, threshold_warnings(event.joint, event.x, event.y))
    yield from about.model_cautions(event.work)


@about.risk_section("risk.interval", "Its chance in one row")
def interval(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    if not math.isnan(chance := event.answers["chance"]):
        ends = interval_text(event.interval(event.joint.probability_interval), percent)
        when = next_period(work) or f"any one {row_noun(work)}"
        yield Text(f"The chance of both in {when} is {percent(chance)} {ends}.")


@_section("risk.pictures", "The event among the data")
def picture(work: Workspace) -> Iterator[Block]:
    event, caption = Event.chosen(work).answered, ""
    work = event.work
    if event.joint.sample.n > MAX_POINTS:
        orange = f" and {MOST_EVENT_POINTS:,} orange" * bool(event.hits.sum() > MOST_EVENT_POINTS)
        caption = f"At most {MAX_POINTS:,} grey{orange} dots are drawn."
    footer = (
        f"{_headline(event)} Orange dots pass both thresholds. {caption} {about.model_footer(work)}"
    )
    yield model.remember(
        work,
        ("event picture", event.x, event.y, footer),
        lambda: Picture(
            "event", event_plot(event.joint.sample, event.x, event.y), caption, footer=footer
        ),
    )


@about.risk_section(
    "risk.answers", "Other models, and related chances", kernel=about.compares_models
)
def answers(work: Workspace) -> Iterator[Block]:
    event, joints, (x, y) = Event.chosen(work), model.compared_models(work), work.sample.names
    names = ("x", "y") if has_long_names(work) else None
    table = event_table(model.main_model(work).sample, event.x, event.y, joints, names)
    rows = []
    for _, row in table.iterrows():
        chances = {
            label: _BEYOND if math.isnan(row[label]) else percent(row[label]) for label in joints
        }
        rows.append({"Chance that": row["event"], _COUNTED: _count_text(row), **chances})
    yield TextTable(pd.DataFrame(rows), {label: model_help(label) for label in (_COUNTED, *joints)})
    yield Note(
        f"Here x is {x}, and y is {y}. " if names else "",
        "Distrust a model that lies outside the counted interval.",
        " The kernel estimate understates rare joint extremes." * (len(joints) > 1),
    )


def _headline(event: Event) -> str:
    both, limits = event.answers, enumerate([event.x, event.y])
    phrase = " and ".join(threshold_phrase(event.work, column, limit) for column, limit in limits)
    if math.isnan(both["chance"]):
        return (
            f"The chance that {phrase} is probably below {percent(both['high'])}. "
            "The event lies beyond the data, so the model gives no estimate."
        )
    is_beyond = not both["count"] and both["chance"] < 1 / both["total"]
    mark = BEYOND * bool(is_beyond)
    often = event.how_often()
    if period := next_period(event.work):
        return f"For {period}, there is {often} that {phrase}.{mark}"
    start = f"For {often}" if event.has_runs else f"O{often[1:]}"
    return f"{start}, {phrase}{about.together(event.work)}.{mark}"


def _count_phrase(event: Event) -> str:
    count, total = event.answers[["count", "total"]]
    return f"{count:,} of the {total:,} {row_noun(event.work)}s"


def _count_text(row: pd.Series) -> str:
    if not row["total"]:
        return "too few rows"
    interval = f"{percent(row['low'])} to {percent(row['high'])}"
    return f"{row['count']:,} of {row['total']:,} = {percent(row['observed'])} ({interval})"
