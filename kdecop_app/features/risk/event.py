"""How rare a joint event is: its return period, its count, its picture and other models."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from kdecop_app.content.blocks import Block, Caution, Headline, Note, Picture, Text, TextTable
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.clustering import (
    as_events,
    come_in_runs,
    event_buttons,
    events_sentence,
    separate_events,
)
from kdecop_app.features.risk.forecasts import next_period
from kdecop_app.features.risk.options import is_asked
from kdecop_app.features.risk.periods import period_unit
from kdecop_app.features.risk.phrases import interval_text, row_noun
from kdecop_app.features.risk.rate import rate_remark, rows_a_period, rows_a_year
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
from kdecop_engine.text.wording import percent, significant

_COUNTED = "Counted (95% interval)"
_BEYOND = "beyond the data"
_LONGEST_NAME = 24
_LONGEST_WAIT = 1e9
_UNIT_TWICE = re.compile(r"(?<=\d)( [a-z]+)(?= to [\d.,]+\1\))")
_FIELDS = [f"{axis}{end}" for axis in "xy" for end in ("", "_relation", "_percentile")]
_ASKED = is_asked("event", "scale", "rate", *_FIELDS)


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
    def phrase(self) -> str:
        return f"{threshold_phrase(self.work, 0)} and {threshold_phrase(self.work, 1)}"

    @property
    def hits(self) -> Bools:
        x, y = self.x.met_by(self.joint.rows[:, 0]), self.y.met_by(self.joint.rows[:, 1])
        return x | y if self.either else x & y

    @property
    def highs(self) -> tuple[bool, bool]:
        return self.x.above, self.y.above

    @property
    def has_runs(self) -> bool:
        may_last = rows_a_year(self.work) != 1 and not self.work.is_ahead
        return may_last and come_in_runs(self.work, self.hits, self.highs)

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
    def among_events(self) -> Self | None:
        """The same among the events that design events come from, if it comes only in those."""
        taken = as_events(self.work, self.highs)
        if taken is self.work or (events := taken.prepared.events) is None:
            return None
        pairs = zip((self.x, self.y), events.own, strict=True)
        is_rarer = not any(limit.met_by(np.array(own.threshold)) for limit, own in pairs)
        own = replace(self, work=taken)
        return own if is_rarer and not math.isnan(own.answers["chance"]) else None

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

    def how_often(self) -> str:
        """A return period with its interval; a chance for a forecast, or for what comes in runs."""
        joint, chance, rate = self.joint, self.answers["chance"], rows_a_period(self.work)
        if self.work.is_ahead:
            words = f"with a chance of {percent(chance)}"
        elif self.has_runs:
            words = f"for {percent(chance)} of the time"
        elif self.is_in_years:
            years = joint.return_period(self.x.bounds, self.y.bounds, self.either)
            words = f"once in {self.wait(years)}"
        else:
            words = f"once in {self.wait(1 / (chance * rate) if chance else math.inf)}"
        if joint.sample.sampling.is_too_persistent:
            return words
        if self.is_a_share:
            return f"{words} {interval_text(self.interval(joint.probability_interval), percent)}"
        with np.errstate(divide="ignore"):
            ends = np.array(
                self.interval(joint.return_period_interval)
                if self.is_in_years
                else np.reciprocal(self.interval(joint.probability_interval)) / rate
            )
        ends[ends.argmax()] = math.inf if ends.max() > _LONGEST_WAIT else ends.max()
        return _UNIT_TWICE.sub("", f"{words} {interval_text(ends, self.wait)}")

    def wait(self, period: float) -> str:
        """In years, or else in rows."""
        unit = period_unit(self.work)
        if period > _LONGEST_WAIT:
            return f"more than a billion {unit}s"
        if self.is_in_years and period < 1:
            days = rows_a_period(self.work) if row_noun(self.work) == "day" else DAYS_A_YEAR
            period, unit = period * days, "day"  # as the record counts them: trading days, say
        return f"{significant(float(f'{period:.3g}'))} {unit}s"


@about.risk_section("risk.event", "How rare is this event?", in_report=_ASKED)
def chance(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    yield Headline(_headline(event))
    event.joint.sample.sampling.check_testable()
    if event.joint.undercounts(event.x.bounds, event.y.bounds):
        yield Caution(
            "It happens more often than that, since it also does between the events that were "
            "taken. Ask about more extreme values, or use every row on the Data page."
        )
    elif event.left_out:
        yield Text(
            f"For at least one of the two, choose a rarer value of {event.left_out[0]}. This "
            "one also comes between the events that were taken."
        )
    elif not math.isnan(event.answers["chance"]):
        either, rate = replace(event, either=True), rows_a_year(work)
        runs = separate_events(work, either.hits, rate, brief=True) if either.has_runs else ""
        yield Text(f"At least one of the two happens {either.how_often()}. {runs}".strip())


@about.risk_section("risk.record", "What the record shows", in_report=_ASKED)
def record(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    count, total = event.answers[["count", "total"]]
    seen = f"{f'{count:,}' if count else 'none'} of the {total:,} {row_noun(work)}s"
    runs = separate_events(work, event.hits, rows_a_year(work)) if event.has_runs else ""
    yield Text(
        f"In the {'rescaled ' * work.is_ahead}record, both happened in {seen}. {runs}".strip()
    )
    if storms := event.among_events:
        yield Text(
            f"With both in the same event, though not always at the same time, that comes "
            f"{storms.how_often()}. {events_sentence(storms.work)}"
        )
    if event.has_runs:
        yield event_buttons(work, event.highs)
    if event.is_in_years:
        yield from (remark for remark in rate_remark(work) if isinstance(remark, Caution))
    yield from map(Caution, threshold_warnings(event.joint, event.x, event.y))
    yield from about.model_cautions(work)


@about.risk_section("risk.interval", "Its chance in one row", in_report=_ASKED)
def interval(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    if not math.isnan(chance := event.answers["chance"]):
        ends = interval_text(event.interval(event.joint.probability_interval), percent)
        when = next_period(work) or f"any one {row_noun(work)}"
        yield Text(f"The chance of both in {when} is {percent(chance)} {ends}.")


@about.risk_section("risk.pictures", "The event among the data", in_report=_ASKED)
def picture(work: Workspace) -> Iterator[Block]:
    event, caption = Event.chosen(work), ""
    if event.joint.sample.n > MAX_POINTS:
        own = (
            "Every row"
            if event.hits.sum() <= MOST_EVENT_POINTS
            else f"A random {MOST_EVENT_POINTS:,} rows"
        )
        caption = f"{own} of the event, and at most {MAX_POINTS:,} of the others."
    footer = f"{_headline(event)} Orange dots are its rows. {caption} {about.model_footer(work)}"
    yield model.remember(
        work,
        ("event picture", event.x, event.y, footer),
        lambda: Picture(
            "event", event_plot(event.joint.sample, event.x, event.y), caption, footer=footer
        ),
    )


@about.risk_section("risk.answers", "Other models, and related chances", in_report=_ASKED)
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
    yield TextTable(pd.DataFrame(rows))
    yield Note(
        f"Here x is {x}, and y is {y}. " if names else "",
        "The count assumes no model but is noisy; distrust a model that falls outside its "
        "interval. “Equals” has a count only if two or more rows do.",
        " All models share the margins, and the kernel estimate understates rare joint extremes."
        * (len(joints) > 1),
    )


def _headline(event: Event) -> str:
    both, noun = event.answers, row_noun(event.work)
    if math.isnan(both["chance"]):
        return (
            f"The chance that {event.phrase} lies beyond the data: it happened in none of the "
            f"{both['total']:,} {noun}s, so it is probably below {percent(both['high'])}."
        )
    is_beyond = not both["count"] and both["chance"] < 1 / both["total"]
    mark = " That is extrapolated beyond the record." * bool(is_beyond)
    often, ahead = event.how_often(), next_period(event.work)
    when = f" in {ahead}" if ahead else about.together(event.work)
    return f"{often[0].upper()}{often[1:]}, {event.phrase}{when}.{mark}"


def _count_text(row: pd.Series) -> str:
    if not row["total"]:
        return "no count"
    interval = f"{percent(row['low'])} to {percent(row['high'])}"
    return f"{percent(row['observed'])} ({interval}); {row['count']:,} of {row['total']:,}"
