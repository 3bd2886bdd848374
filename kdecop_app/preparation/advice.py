"""The warning for a time series whose rows are not independent, and the step that mends it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import TRANSFORMS, Preparation
from kdecop_engine.series.memory import SerialProblem, serial_problem
from kdecop_engine.text.wording import listed, p_phrase

SEASONS = "the seasons"

_REMEDIES = {
    "log_returns": "Use log returns",
    "changes": "Use changes",
    "detrended": "Remove the trend",
    "anomalies": "Use anomalies",
    "ar_filter": "Remove the autocorrelation",
    "garch_filter": "Apply the GARCH filter",
}
_MEMORIES = {
    "values": "each value depends on the ones before it",
    "volatility": "calm and turbulent periods alternate",
}
_CYCLES = {"seasons": (SEASONS, "year"), "hours": ("a daily cycle", "day")}


class Fix(NamedTuple):
    """A better preparation, and the words for a button that adopts it."""

    label: str
    preparation: Preparation


class Advice(NamedTuple):
    """The warning gives no orders, since a report has no buttons."""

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
    return Advice(warning, Fix(_REMEDIES[remedy], better))


def _named(names: Sequence[str]) -> str:
    named = [f"'{name}'" for name in names]
    return listed(named if len(named) <= 3 else [*named[:2], f"{len(named) - 2} other columns"])


def _warning(problem: SerialProblem, names: list[str]) -> str:
    named, s = _named(names), "s" * (len(names) == 1)
    if problem.kind in _MEMORIES:
        return (
            f"In {named}, {_MEMORIES[problem.kind]} (Ljung-Box test, {p_phrase(problem.p_value)}). "
            "Tests and intervals allow for this, but it can distort the link that you see."
        )
    if problem.kind in _CYCLES:
        cycle, span = _CYCLES[problem.kind]
        return (
            f"{named} follow{s} {cycle}, which can distort the link that you see. Anomalies, the "
            f"departures from what is usual at each time of {span}, are free of that."
        )
    prices = "a price" if s else "prices"
    findings = {"trend": f"show{s} a trend", "prices": f"move{s} like {prices}"}
    finding = findings.get(problem.kind, f"wander{s} over time")
    danger = "Series that wander or trend seem linked even when they are unrelated."
    return f"{named} {finding}. {danger}"


def offer_time_order(names: Sequence[str], preparation: Preparation) -> Advice:
    """For columns with memory, in a table that does not say that it is a time series."""
    named = _named([preparation.name_of(name) for name in names])
    return Advice(
        f"Neighbouring rows of {named} are alike, as in a time series. The rows are taken as "
        "independent, so intervals may be too narrow and p-values too small.",
        time_order_fix(preparation),
    )


def time_order_fix(preparation: Preparation) -> Fix:
    return Fix("These rows are in time order", replace(preparation, time_series=True))
