"""The chance of joint events in the data's units, from counts and from models."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from kdecop_engine.dependence.tails import FEWEST_ROWS
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.risk.joint import Joint
from kdecop_engine.risk.margin import Bounds, Margin, margins_of
from kdecop_engine.sample import Sample, sample_for_inference
from kdecop_engine.sample.labels import Labels, value_phrase
from kdecop_engine.text.errors import InputError, check_choice, check_number

RELATIONS = {">": "more than", "≥": "at least", "<": "less than", "≤": "at most"}
LABEL_RELATIONS = RELATIONS | {">": "above", "<": "below"}


@dataclass(frozen=True)
class Threshold:
    """An event in one column: its value stands in `relation`, a key of `RELATIONS`, to `value`."""

    relation: str
    value: float
    labels: Labels = ()
    """The column's, if `value` is the level of one."""

    def __post_init__(self) -> None:
        check_choice("relation", self.relation, RELATIONS)
        check_number("A threshold", self.value)

    @property
    def above(self) -> bool:
        """Whether the event is a high value."""
        return self.relation in (">", "≥")

    @property
    def bounds(self) -> Bounds:
        """The event as `Joint` takes it."""
        return (self._cut, None) if self.above else (None, self._cut)

    @property
    def _cut(self) -> float:
        """The highest number on the low side."""
        return math.nextafter(self.value, -math.inf) if self.relation in ("≥", "<") else self.value

    @property
    def edge(self) -> float:
        """Where to draw the event's border. For labels, that is between two levels."""
        return math.floor(self._cut) + 0.5 if self.labels else self.value

    def met_by(self, values: Floats) -> Bools:
        """Which of `values` belong to the event."""
        return values > self._cut if self.above else values <= self._cut

    def phrase(self, name: str) -> str:
        """The event in words, for the column called `name`."""
        words = LABEL_RELATIONS if self.labels else RELATIONS
        return f"{name} is {words[self.relation]} {value_phrase(self.value, self.labels)}"


def usual_event(sample: Sample, column: int, high: bool) -> tuple[str, float]:
    """A relation and a percentile for the outer tenth. It takes in a tied end, so as to be met."""
    strict, inclusive, percentile = (">", "≥", 90.0) if high else ("<", "≤", 10.0)
    start = Threshold(strict, margins_of(sample)[column].round_quantile(percentile / 100))
    return strict if start.met_by(sample.values[:, column]).any() else inclusive, percentile


def percentile_value(joint: Joint, column: int, percentile: float) -> float:
    """A short number at a percentile: of the rows, or of a fitted tail if it is rarer than one."""
    share, fitted = percentile / 100, (joint.x, joint.y)[column]
    if 0 < min(share, 1 - share) < 1 / joint.sample.n and fitted.extrapolates(share > 0.5):
        return float(f"{float(fitted.quantile(share)):.{fitted.digits}g}")
    return margins_of(joint.sample)[column].round_quantile(share)


def event_table(
    sample: Sample,
    x: Threshold,
    y: Threshold,
    joints: Mapping[str, Joint],
    names: tuple[str, str] | None = None,
    time_series: bool | None = None,
) -> pd.DataFrame:
    """The chance of both events, of either, and of each given the other or its threshold.

    A row holds the `event` in words; the `count` out of `total` rows, their ratio `observed` and
    its 95% interval from `low` to `high`; and a column for each of `joints`. What the data
    cannot answer is NaN. `names` replace the sample's in the words.
    """
    sample = sample_for_inference(sample, time_series)
    names = names or sample.names
    met = x.met_by(sample.values[:, 0]), y.met_by(sample.values[:, 1])
    first, second = x.phrase(names[0]), y.phrase(names[1])

    row = partial(_row, interval=partial(sample.sampling.share_interval, events=met))

    def known(joint: Joint) -> list[bool]:
        return [_is_known(joint.x, x), _is_known(joint.y, y)]

    def both(joint: Joint) -> float:
        return joint.probability(x.bounds, y.bounds) if all(known(joint)) else math.nan

    def either(joint: Joint) -> float:
        if all(sides := known(joint)):
            return joint.probability(x.bounds, y.bounds, either=True)
        if not any(sides):
            return math.nan
        return joint.probability(x=x.bounds) if sides[0] else joint.probability(y=y.bounds)

    rows = {
        "both": row(f"{first} and {second}", met[0] & met[1], None, joints, both),
        "either": row(f"{first} or {second}", met[0] | met[1], None, joints, either),
    }
    swapped = {label: joint.swapped() for label, joint in joints.items()}
    rows["y_given_x"], rows["y_given_x_equal"] = _conditional_rows(
        row, sample, names, 0, x, y, joints
    )
    rows["x_given_y"], rows["x_given_y_equal"] = _conditional_rows(
        row, sample, names, 1, y, x, swapped
    )
    return pd.DataFrame.from_dict(rows, orient="index")


def threshold_warnings(joint: Joint, x: Threshold, y: Threshold) -> tuple[str, ...]:
    """Sentences on thresholds that lie beyond a margin's end, or near that of an observed one."""
    return tuple(filter(None, [_warning(joint.x, x), _warning(joint.y, y)]))


def _conditional_rows(
    row: Callable[..., dict[str, object]],
    sample: Sample,
    names: tuple[str, str],
    column: int,
    given: Threshold,
    target: Threshold,
    joints: Mapping[str, Joint],
) -> tuple[dict[str, object], dict[str, object]]:
    """Condition on one column, which is x in `joints`: on its event, then on its exact value."""
    values, name = sample.values[:, column], names[column]
    met = target.met_by(sample.values[:, 1 - column])
    event = target.phrase(names[1 - column])
    beyond, equal = given.met_by(values), values == given.value

    def chance(condition: Bounds | float, joint: Joint) -> float:
        if _is_known(joint.y, target):
            with suppress(InputError):  # the condition lies outside the margin
                return joint.probability_y(target.bounds, condition)
        return math.nan

    return (
        row(
            f"{event}, given that {given.phrase(name)}",
            met,
            beyond,
            joints,
            partial(chance, given.bounds),
        ),
        row(
            f"{event}, given that {name} equals {value_phrase(given.value, given.labels)}",
            met,
            equal & (equal.sum() > 1),
            joints,
            partial(chance, given.value),
        ),
    )


def _is_known(margin: Margin, threshold: Threshold) -> bool:
    """Whether the margin gives the event a chance above zero. An absurd threshold is refused."""
    margin.check_reach(threshold.bounds)
    start, end = margin.span(threshold.bounds)
    return start < end


def _row(
    event: str,
    hits: Bools,
    among: Bools | None,
    joints: Mapping[str, Joint],
    chance: Callable[[Joint], float],
    interval: Callable[[Bools, Bools | None], tuple[float, float]],
) -> dict[str, object]:
    counted = hits if among is None else hits[among]
    count, total = int(np.count_nonzero(counted)), len(counted)
    low, high = interval(hits, among) if total else (math.nan, math.nan)
    return {
        "event": event,
        "count": count,
        "total": total,
        "observed": count / total if total else math.nan,
        "low": low,
        "high": high,
        **{label: chance(joint) for label, joint in joints.items()},
    }


def _warning(margin: Margin, threshold: Threshold) -> str:
    count = np.count_nonzero(threshold.met_by(margin.ascending))
    event = threshold.phrase(margin.name)
    first, last = (value_phrase(end, margin.labels, ",.6g") for end in margin.ascending[[0, -1]])
    extent = f"{margin.name} runs from {first} to {last}"
    if margin.extrapolates(threshold.above) and count < len(margin.ascending):
        if count or _is_known(margin, threshold):
            return ""
        return (
            f"The fitted tail ends before {event}. That end is an estimate, so the chance may not "
            f"be zero. In the record, {extent}."
        )
    if count == 0:
        return (
            f"There is no row in which {event}. Beyond the data the chance is unknown, not zero. "
            f"In the record, {extent}."
        )
    if count == len(margin.ascending):
        return f"In every row {event}. In the record, {extent}."
    if count < FEWEST_ROWS:
        rows = "is only one row" if count == 1 else f"are only {count} rows"
        return (
            f"There {rows} in which {event}. With so few, the answer is rough. A kernel estimate "
            "tends to understate such joint extremes."
        )
    return ""
