"""The chance of joint events in the data's units, from counts and from models."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.copula import Copula
from kdecop_engine.errors import InputError, check_choice, check_number, warn
from kdecop_engine.families import FAMILIES
from kdecop_engine.fitting import DEFAULT_METHOD, FitSettings, fit_sample
from kdecop_engine.inference.averaging import Candidate, Model, auto_model
from kdecop_engine.inference.ranking import best_fit
from kdecop_engine.inference.tails import FEWEST_ROWS
from kdecop_engine.inference.uncertainty import draw_replicates
from kdecop_engine.joint import Bounds, Joint, Margin, margins_of, share_interval
from kdecop_engine.joint.selection import fit_margins
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample import SPREAD, Data, Sample, make_sample

RELATIONS = {">": "more than", "≥": "at least", "<": "less than", "≤": "at most"}


def fit_joint(
    data: Data | Sample,
    method: str = DEFAULT_METHOD,
    *,
    family: str | None = None,
    margins: str | Sequence[str] = "observed",
    block_maxima: bool | Sequence[bool] = False,
    ties: str = SPREAD,
    copula_data: bool = False,
    seed: int = 0,
    **settings: Any,
) -> Joint:
    """A copula and two margins, which answer questions in the data's units.

    For rare events use `family="auto"` and `margins="auto"`: the defaults understate joint
    extremes, and stop at the record. docs/risk.md gives the methods.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    method, ties, copula_data, seed, **settings
        As for `kdecop`.
    family : str, optional
        None for the kernel estimate; a family's name for its best fit; or "auto" for a mixture
        that follows the families where they fit, and the kernel estimate where none does.
    margins : str or (str, str)
        "observed", "auto", "gev", "gev_minima", "lognormal", "gamma", "weibull", "student",
        "peaks" or "troughs" for values past a threshold, or
        "pareto" for the observed body with generalised Pareto tails. A fit that fails gives the
        observed margin. That, a cap or a poor fit gives an `InputWarning` and one of `notes`.
    block_maxima : bool or (bool, bool)
        The rows are annual or seasonal maxima, so "auto" takes the GEV unless it fits poorly.

    Returns
    -------
    Joint
        With `probability`, `quantile_y`, `design_curve`, `value_at_risk`, `rvs` and more.

    References
    ----------
    The mixture of "auto" and the choice among margins are our own. The GEV is fitted by L-moments,
    after Hosking, Wallis and Wood (1985), Technometrics 27, 251–261. Pareto tails take the
    estimator of Zhang and Stephens (2009), Technometrics 51, 316–325.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, family="auto", margins="auto", block_maxima=True)
    >>> joint.x.title
    'GEV'
    >>> low, high = joint.probability_interval((14.6, None), (14.6, None))
    >>> low < 0.0059 < high  # the true chance that both pass their 100-year levels
    True
    """
    sample = make_sample(data, ties, copula_data=copula_data, seed=seed)
    sample.check_density()
    if family is not None:
        check_choice("family", family, ("auto", *FAMILIES))
    x, y = fit_margins(sample, margins, block_maxima)
    if family is None:
        kernel = Joint.of(sample, fit_sample(sample, FitSettings(method, **settings)))
        model = Model(kernel.copula, kernel.matched, (Candidate(kernel.dependence),))
    elif family == "auto":
        model = auto_model(sample, FitSettings(method, **settings))
    else:
        if unused := [*(["method"] if method != DEFAULT_METHOD else []), *settings]:
            warn(
                f"With family={family!r}, fit_joint ignores {', '.join(unused)}: a family takes "
                "none of the kernel estimate's settings. Leave out one or the other."
            )
        best = best_fit(sample, [family])
        model = Model(best, None, (Candidate(best),))
    for note in (*x.notes, *y.notes):
        warn(note)
    resampler = partial(draw_replicates, sample, model, (x, y))
    counts = family is None and x.kind == y.kind == "observed"
    return Joint(model.copula, x, y, sample.values, model.matched, resampler, counts)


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
    copulas: Mapping[str, Copula | Joint],
    names: tuple[str, str] | None = None,
    time_series: bool = False,
) -> pd.DataFrame:
    """The chance of both events, of either, and of each given the other or its threshold.

    A row holds the `event` in words; the `count` out of `total` rows, their ratio `observed` and
    its 95% interval from `low` to `high`; and a column for each of `copulas`. What the data
    cannot answer is NaN. `names` replace the sample's in the words. A bare copula gets the observed
    margins; a `Joint` keeps its own, and so may answer beyond the record.
    """
    names = names or sample.names
    met = x.met_by(sample.values[:, 0]), y.met_by(sample.values[:, 1])
    joints = {
        label: model if isinstance(model, Joint) else Joint.of(sample, model)
        for label, model in copulas.items()
    }
    first, second = x.phrase(names[0]), y.phrase(names[1])

    row = partial(_row, clustering=met if time_series else ())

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


def threshold_warnings(model: Sample | Joint, x: Threshold, y: Threshold) -> tuple[str, ...]:
    """Sentences on thresholds that lie beyond the data or near their end."""
    margins = [model.x, model.y] if isinstance(model, Joint) else margins_of(model)
    pairs = zip(margins, (x, y), strict=True)
    return tuple(filter(None, (_warning(margin, threshold) for margin, threshold in pairs)))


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
            f"{event}, given that {name} equals {given.value:,.10g}",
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
        **{label: chance(joint) for label, joint in joints.items()},
    }


def _warning(margin: Margin, threshold: Threshold) -> str:
    count = np.count_nonzero(threshold.met_by(margin.ascending))
    event = threshold.phrase(margin.name)
    extent = f"{margin.name} runs from {margin.ascending[0]:,.6g} to {margin.ascending[-1]:,.6g}"
    if margin.extrapolates(threshold.above) and count < len(margin.ascending):
        if count:
            return ""
        if _is_known(margin, threshold):
            return f"This is extrapolated: there is no row in which {event}, as {extent}."
        return (
            f"The fitted tail ends before {event}: {extent}. That end is an estimate, so the "
            "chance is very small but may not be zero."
        )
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
