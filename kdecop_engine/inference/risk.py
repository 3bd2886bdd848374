"""The chance of joint events in the data's units, from counts and from models."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from kdecop_engine.copula import Copula
from kdecop_engine.errors import check_choice, check_number, warn
from kdecop_engine.families import FAMILIES
from kdecop_engine.fitting import DEFAULT_METHOD, FitSettings, fit_sample
from kdecop_engine.inference.ranking import best_fit
from kdecop_engine.inference.tails import FEWEST_ROWS
from kdecop_engine.joint import Bounds, Joint, Margin, margins_of, share_interval
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample import SPREAD, Data, Sample, make_sample

RELATIONS = {">": "more than", "≥": "at least", "<": "less than", "≤": "at most"}


def fit_joint(
    data: Data | Sample,
    method: str = DEFAULT_METHOD,
    *,
    family: str | None = None,
    ties: str = SPREAD,
    copula_data: bool = False,
    seed: int = 0,
    **settings: Any,
) -> Joint:
    """A copula and the two observed margins, which answer questions in the data's units.

    The copula is the kernel estimate by `method` and any further arguments of `kdecop`, or
    else the best fit of the named `family`.
    """
    sample = make_sample(data, ties, copula_data=copula_data, seed=seed)
    sample.check_density()
    if family is not None:
        if unused := [*(["method"] if method != DEFAULT_METHOD else []), *settings]:
            warn(
                f"With family={family!r}, fit_joint ignores {', '.join(unused)}: a family takes "
                "none of the kernel estimate's settings. Leave out one or the other."
            )
        return Joint.of(sample, best_fit(sample, [check_choice("family", family, FAMILIES)]))
    return Joint.of(sample, fit_sample(sample, FitSettings(method, **settings)))


@dataclass(frozen=True)
class Threshold:
    """An event in one column: its value stands in `relation`, a key of `RELATIONS`, to `value`."""

    relation: str
    value: float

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

    def met_by(self, values: Floats) -> Bools:
        """Which of `values` belong to the event."""
        return values > self._cut if self.above else values <= self._cut

    def phrase(self, name: str) -> str:
        """The event in words, for the column called `name`."""
        return f"{name} is {RELATIONS[self.relation]} {self.value:,.10g}"


def event_table(
    sample: Sample,
    x: Threshold,
    y: Threshold,
    copulas: Mapping[str, Copula],
    names: tuple[str, str] | None = None,
    time_series: bool = False,
) -> pd.DataFrame:
    """The chance of both events, of either, and of each given the other or its threshold.

    A row holds the `event` in words; the `count` out of `total` rows, their ratio `observed` and
    its 95% interval from `low` to `high`; and a column for each of `copulas`. What the data
    cannot answer is NaN. `names` replace the sample's in the words.
    """
    names = names or sample.names
    met = x.met_by(sample.values[:, 0]), y.met_by(sample.values[:, 1])
    joints = {label: Joint.of(sample, copula) for label, copula in copulas.items()}
    first, second = x.phrase(names[0]), y.phrase(names[1])

    seen = [hits.any() for hits in met]
    row = partial(_row, clustering=met if time_series else ())

    def both(joint: Joint) -> float:
        return joint.probability(x.bounds, y.bounds) if all(seen) else 0.0

    def either(joint: Joint) -> float:
        return float(met[0].mean() + met[1].mean()) - both(joint)

    rows = {
        "both": row(f"{first} and {second}", met[0] & met[1], None, joints, both, all(seen)),
        "either": row(f"{first} or {second}", met[0] | met[1], None, joints, either, any(seen)),
    }
    swapped = {label: joint.swapped() for label, joint in joints.items()}
    rows["y_given_x"], rows["y_given_x_equal"] = _conditional_rows(
        row, sample, names, 0, x, y, joints
    )
    rows["x_given_y"], rows["x_given_y_equal"] = _conditional_rows(
        row, sample, names, 1, y, x, swapped
    )
    return pd.DataFrame.from_dict(rows, orient="index")


def threshold_warnings(sample: Sample, x: Threshold, y: Threshold) -> tuple[str, ...]:
    """Sentences on thresholds that lie beyond the data or near their end."""
    pairs = zip(margins_of(sample), (x, y), strict=True)
    return tuple(filter(None, (_warning(margin, threshold) for margin, threshold in pairs)))


def return_period(probability: float, events_per_year: float = 1.0) -> float:
    """The mean number of years between events, if each row has this `probability` of being one."""
    rate = probability * check_number("The number of rows a year", events_per_year, low=1e-9)
    return math.inf if rate == 0 else 1 / rate


def event_surface(
    joint: Joint, x_above: bool, y_above: bool, kind: str = "both"
) -> tuple[Floats, Floats, Floats]:
    """Thresholds across each column, and the chance that "both" or "either" is passed there."""
    check_choice("kind of event", kind, ("both", "either"))
    shares = ndtr(np.linspace(-4.5, 4.5, 181))
    x, y = (np.unique(margin.quantile(shares)) for margin in (joint.x, joint.y))
    u, v = joint.x.cdf(x), joint.y.cdf(y)
    chance = joint.dependence.cdf_grid(u, v)
    x_share, y_share = u[:, None], v[None, :]
    if x_above:
        chance, x_share = y_share - chance, 1 - x_share
    if y_above:
        chance, y_share = x_share - chance, 1 - y_share
    return x, y, np.clip(chance if kind == "both" else x_share + y_share - chance, 0, 1)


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
    return (
        row(
            f"{event}, given that {given.phrase(name)}",
            met,
            beyond,
            joints,
            lambda joint: joint.probability_y(target.bounds, given.bounds),
            within_data=met.any() and beyond.any(),
        ),
        row(
            f"{event}, given that {name} equals {given.value:,.10g}",
            met,
            equal & (equal.sum() > 1),
            joints,
            lambda joint: joint.probability_y(target.bounds, given.value),
            within_data=met.any() and values.min() <= given.value <= values.max(),
        ),
    )


def _row(
    event: str,
    hits: Bools,
    among: Bools | None,
    joints: Mapping[str, Joint],
    chance: Callable[[Joint], float],
    within_data: bool | np.bool_,
    clustering: Sequence[Bools],
) -> dict[str, object]:
    counted = hits if among is None else hits[among]
    count, total = int(np.count_nonzero(counted)), len(counted)
    low, high = share_interval(hits, among, clustering) if total else (math.nan, math.nan)
    return {
        "event": event,
        "count": count,
        "total": total,
        "observed": count / total if total else math.nan,
        "low": low,
        "high": high,
        **{label: chance(joint) if within_data else math.nan for label, joint in joints.items()},
    }


def _warning(margin: Margin, threshold: Threshold) -> str:
    count = np.count_nonzero(threshold.met_by(margin.ascending))
    event = threshold.phrase(margin.name)
    extent = f"{margin.name} runs from {margin.ascending[0]:,.6g} to {margin.ascending[-1]:,.6g}"
    if count == 0:
        return (
            f"There is no row in which {event}: {extent}. That is beyond the data, where the "
            "chance is unknown, not zero."
        )
    if count == len(margin.ascending):
        return f"In every row {event}: {extent}. The threshold is at or beyond the data's edge."
    if count < FEWEST_ROWS:
        rows = "is only one row" if count == 1 else f"are only {count} rows"
        return (
            f"There {rows} in which {event}. So near the edge of the data every answer is rough, "
            "and a kernel estimate tends to understate joint extremes."
        )
    return ""
