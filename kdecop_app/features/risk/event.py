"""How rare a joint event is: its chance, interval, picture and table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import pandas as pd

from kdecop_app.content.blocks import Block, Caution, Headline, Note, Picture, Text, TextTable
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.clustering import (
    come_in_runs,
    event_buttons,
    separate_events,
    time_text,
)
from kdecop_app.features.risk.options import is_asked
from kdecop_app.features.risk.rate import rate_remark, rows_a_year
from kdecop_app.features.risk.thresholds import check_measured, threshold
from kdecop_app.state.workspace import Workspace
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.plots.overlays import MAX_POINTS
from kdecop_engine.plots.risk import MOST_EVENT_POINTS, event_plot
from kdecop_engine.risk.thresholds import Threshold, event_table, threshold_warnings
from kdecop_engine.series.calendar import DAYS_A_YEAR
from kdecop_engine.text.wording import percent, significant

_COUNTED = "Counted (95% interval)"
_BEYOND = "beyond the data"
_LONGEST_NAME = 24
_NEGLIGIBLE = 1e-9
_FIELDS = [f"{axis}{end}" for axis in "xy" for end in ("", "_relation", "_percentile")]
_ASKED = is_asked("event", "scale", "rate", *_FIELDS)


def has_long_names(work: Workspace) -> bool:
    """Whether labels and tables should call the columns x and y."""
    return max(map(len, work.sample.names)) > _LONGEST_NAME


@dataclass(frozen=True)
class Event:
    """A threshold for each column, and how many rows make a year if they have to do with time."""

    work: Workspace
    x: Threshold
    y: Threshold
    rate: float | None = None

    @classmethod
    def chosen(cls, work: Workspace) -> Self:
        x, y = threshold(work, 0), threshold(work, 1)
        check_measured(work, 0, x.value)
        check_measured(work, 1, y.value)
        return cls(work, x, y, rows_a_year(work))

    @property
    def phrase(self) -> str:
        x, y = self.work.sample.names
        return f"{self.x.phrase(x)} and {self.y.phrase(y)}"

    @property
    def hits(self) -> Bools:
        x, y = self.work.sample.values.T
        return self.x.met_by(x) & self.y.met_by(y)

    @property
    def highs(self) -> tuple[bool, bool]:
        return self.x.above, self.y.above

    @property
    def has_runs(self) -> bool:
        return come_in_runs(self.work, self.hits, self.highs)

    @property
    def is_extrapolated(self) -> bool:
        """Whether a threshold lies beyond its column's record."""
        x, y = self.work.sample.values.T
        return not (self.x.met_by(x).any() and self.y.met_by(y).any())

    @property
    def answers(self) -> pd.Series:
        """The row of `event_table` for both events, with the main model's `chance`."""
        work = self.work

        def compute() -> pd.Series:
            joint = model.main_model(work)
            return event_table(joint.sample, self.x, self.y, {"chance": joint}).loc["both"]

        return model.remember(work, ("event", self.x, self.y), compute)

    def rarity(self, chance: float) -> str:
        """As a time if the rows are separate events in time, and otherwise in rows."""
        if chance < _NEGLIGIBLE:
            return "more than a billion rows"
        if self.rate is None or self.has_runs:
            return f"{significant(1 / chance)} rows"
        return time_text(DAYS_A_YEAR / (chance * self.rate))


@about.risk_section("risk.event", "How rare is this event?", in_report=_ASKED)
def chance(work: Workspace) -> Iterator[Block]:
    yield Headline(_headline(Event.chosen(work)))


@about.risk_section("risk.interval", "How sure is that?", in_report=_ASKED)
def interval(work: Workspace) -> Iterator[Block]:
    """Nothing if there is no answer."""
    event, joint = Event.chosen(work), model.main_model(work)
    if math.isnan(event.answers["chance"]):
        return
    low, high = joint.probability_interval(
        event.x.bounds,
        event.y.bounds,
        rng=work.analysis.seed,
        progress=work.progress("Working out the interval…"),
    )
    span = f"between {percent(low)} and {percent(high)}: "
    span += f"from one in {event.rarity(high)} to one in {event.rarity(low)}"
    if low < _NEGLIGIBLE:
        span = f"below {percent(high)}: one in {event.rarity(high)}, or rarer"
    yield Text(f"With 95% confidence it lies {span}.")


@about.risk_section("risk.record", "What the record shows", in_report=_ASKED)
def record(work: Workspace) -> Iterator[Block]:
    event = Event.chosen(work)
    both = event.answers
    count = f"It happened in {both['count']:,} of the {both['total']:,} rows"
    if event.has_runs:
        yield Text(f"{count}. {separate_events(work, event.hits, event.rate)}")
    else:
        ends = f"{percent(both['low'])} and {percent(both['high'])}"
        yield Text(f"{count}, which alone would put its chance between {ends}.")
    if event.has_runs and work.prepared.dates is not None:
        yield event_buttons(work, event.highs)
    if not event.has_runs and event.rate:
        yield from rate_remark(work)
    yield from _below_the_peaks(event)
    for warning in threshold_warnings(model.main_model(work), event.x, event.y):
        if not warning.startswith("This is extrapolated"):
            yield Caution(warning)
    yield from about.model_cautions(work)


@about.risk_section("risk.pictures", "The event among the data", in_report=_ASKED)
def picture(work: Workspace) -> Iterator[Block]:
    event, caption = Event.chosen(work), ""
    if work.sample.n > MAX_POINTS:
        own = (
            "Every row"
            if event.hits.sum() <= MOST_EVENT_POINTS
            else f"A random {MOST_EVENT_POINTS:,} rows"
        )
        caption = f"{own} of the event, and at most {MAX_POINTS:,} of the others."
    footer = f"{_headline(event)} Orange dots are its rows. {caption} {about.model_footer(work)}"
    yield work.remember(
        ("event picture", event.x, event.y, footer),
        lambda: Picture("event", event_plot(work.sample, event.x, event.y), caption, footer=footer),
    )


@about.risk_section("risk.answers", "Other models, and related chances", in_report=_ASKED)
def answers(work: Workspace) -> Iterator[Block]:
    event, joints, (x, y) = Event.chosen(work), model.compared_models(work), work.sample.names
    names = ("x", "y") if has_long_names(work) else None
    table = event_table(model.main_model(work).sample, event.x, event.y, joints, names)
    rows = []
    for kind, row in table.iterrows():
        chances = {
            label: _BEYOND if math.isnan(row[label]) else percent(row[label]) for label in joints
        }
        rows.append({"Chance that": row["event"], _COUNTED: _count_text(row), **chances})
        if kind == "both":
            waits = {m: _BEYOND if math.isnan(row[m]) else event.rarity(row[m]) for m in joints}
            counted = event.rarity(row["observed"]) if row["count"] else "never seen"
            rows.append({"Chance that": "… which is one in", _COUNTED: counted, **waits})
    yield TextTable(pd.DataFrame(rows))
    yield Note(
        f"Here x is {x}, and y is {y}. " if names else "",
        "All models share the margins. The count assumes no model but is noisy; distrust a model "
        "that falls outside its interval. The kernel estimate understates rare joint extremes. "
        "“Equals” has a count only if two or more rows do.",
    )


def _below_the_peaks(event: Event) -> Iterator[Caution]:
    work = event.work
    leads = [step.column for step in work.steps if step.kind == "peaks"]
    for name, limit, values in zip(
        work.columns, (event.x, event.y), work.sample.values.T, strict=True
    ):
        if name in leads and limit.met_by(values).all():
            yield Caution(
                f"Milder values of {work.name_of(name)} than the peaks' threshold were left out, "
                "so this happens more often than it says. Lower that threshold, or use every row, "
                "on the Data page."
            )


def _headline(event: Event) -> str:
    both = event.answers
    if math.isnan(chance := both["chance"]):
        return (
            f"The chance that {event.phrase} lies beyond the data: it happened in none of the "
            f"{both['total']:,} rows, so it is probably below {percent(both['high'])}."
        )
    is_rarer = chance < 1 / both["total"]
    mark = " This is extrapolated beyond the record." if event.is_extrapolated or is_rarer else ""
    if event.has_runs:
        return f"For {percent(chance)} of the time, {event.phrase}.{mark}"
    if event.rate is None:
        return (
            f"The chance is {percent(chance)}, or one in {event.rarity(chance)}, that "
            f"{event.phrase}.{mark}"
        )
    rate = f"{event.rate:,g} row{'s' * (event.rate != 1)} a year"
    return (
        f"Once in {event.rarity(chance)} on average, {event.phrase}: a chance of {percent(chance)} "
        f"in each row, at {rate}.{mark}"
    )


def _count_text(row: pd.Series) -> str:
    if not row["total"]:
        return "no count"
    interval = f"{percent(row['low'])} to {percent(row['high'])}"
    return f"{percent(row['observed'])} ({interval}); {row['count']:,} of {row['total']:,}"
