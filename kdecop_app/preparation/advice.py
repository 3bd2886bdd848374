"""The warning for a time series whose rows are not independent, and the step that mends it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import TRANSFORMS, Preparation
from kdecop_engine.series.memory import SerialProblem, serial_problem
from kdecop_engine.text.wording import listed, p_phrase, quoted

_REMEDIES = {
    "log_returns": "Use log returns",
    "changes": "Use changes",
    "detrended": "Remove the trend",
    "anomalies": "Use anomalies",
    "ar_filter": "Remove the autocorrelation",
    "garch_filter": "Apply the GARCH filter",
}
_MEMORIES = {
    "values": "values depend on those before them",
    "volatility": "calm and turbulent periods come in runs",
}
_PURPOSES = {
    **dict.fromkeys(_MEMORIES, " to take it out"),
    "seasons": " to set each value against what is usual at its time of year",
    "hours": " to set each value against what is usual at its time of day",
    "trend": " to see the link itself",
}


class Fix(NamedTuple):
    """A better preparation, and the words for a button that adopts it."""

    label: str
    preparation: Preparation


class Advice(NamedTuple):
    warning: str
    fix: Fix | None = None


def advise(
    frame: pd.DataFrame,
    dates: pd.Series | None,
    stated: Preparation,
    done: Preparation,
    can_change: bool,
) -> Advice | None:
    """The words and the button for the `serial_problem` of columns in time order.

    They have been through `done`, which is what the user's `stated` preparation came to.
    """
    taken = {name: done.done_to(name) for name in frame}
    if (problem := serial_problem(frame, dates, taken)) is None:
        return None
    warning, remedy = _warning(problem, [done.name_of(n) for n in problem.columns]), problem.remedy
    if not (remedy and can_change):
        return Advice(warning)
    if remedy in TRANSFORMS:
        better = stated.with_transforms(dict.fromkeys(problem.columns, remedy))
    else:
        better = replace(stated, **dict[str, Any]({remedy: True}))
    purpose = _PURPOSES.get(problem.kind, " instead")
    return Advice(f"{warning} {_REMEDIES[remedy]}{purpose}.", Fix(_REMEDIES[remedy], better))


def _named(names: Sequence[str]) -> str:
    return quoted(names) if len(names) > 3 else listed([quoted([name]) for name in names])


def _warning(problem: SerialProblem, names: list[str]) -> str:
    named, s = _named(names), "s" * (len(names) == 1)
    if problem.kind in _MEMORIES:
        return (
            f"In the time series {named}, {_MEMORIES[problem.kind]} (Ljung-Box test of serial "
            f"dependence, {p_phrase(problem.p_value)}). Tests and intervals allow for that, but "
            "the picture mixes it with the link itself."
        )
    if cycle := {"seasons": "the seasons", "hours": "the time of day"}.get(problem.kind):
        return f"{named} follow{s} {cycle}, and the picture mixes that with the link itself."
    what = "levels of a time series" + ", such as prices" * (problem.kind == "prices")
    finding = f"show{s} a trend" if problem.kind == "trend" else f"look{s} like {what}"
    danger = "Series that wander or trend seem dependent even when they are unrelated."
    return f"{named} {finding}. {danger}"


def offer_time_order(names: Sequence[str], preparation: Preparation) -> Advice:
    """For columns with memory, in a table that does not say that it is a time series."""
    named = _named([preparation.name_of(name) for name in names])
    return Advice(
        f"Neighbouring rows of {named} are alike. If the rows are in time order, say so: "
        "tests and intervals that take them as independent look too sure.",
        time_order_fix(preparation),
    )


def time_order_fix(preparation: Preparation) -> Fix:
    return Fix("These rows are in time order", replace(preparation, time_series=True))
