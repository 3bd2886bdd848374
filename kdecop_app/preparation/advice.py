"""The warning for a time series whose rows are not independent, and the step that mends it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import TRANSFORMS, Preparation
from kdecop_engine.series.memory import serial_problem
from kdecop_engine.text.wording import p_phrase, quoted

_REMEDIES: dict[str, tuple[str, dict[str, Any]]] = {
    "log_returns": ("Use log returns", {"transform": "log_returns"}),
    "changes": ("Use changes", {"transform": "changes"}),
    "ar_filter": ("Remove the autocorrelation", {"ar_filter": True}),
    "garch_filter": ("Apply the GARCH filter", {"garch_filter": True}),
}
_MEMORIES = {
    "values": "values depend on those before them",
    "volatility": "calm and turbulent periods come in runs",
}


class Fix(NamedTuple):
    """A better preparation, and the words for a button that adopts it."""

    label: str
    preparation: Preparation


class Advice(NamedTuple):
    warning: str
    fix: Fix | None = None


def advise(
    frame: pd.DataFrame, dates: pd.Series | None, preparation: Preparation, can_change: bool
) -> Advice | None:
    """The words and the button for the `serial_problem` of columns in time order."""
    taken = {step.kind for step in preparation.steps()} & {*TRANSFORMS, *_REMEDIES}
    if (problem := serial_problem(frame, dates, dict.fromkeys(frame, taken))) is None:
        return None
    names, fix, label = problem.columns, None, ""
    if problem.remedy in _REMEDIES and can_change:
        label, changes = _REMEDIES[problem.remedy]
        fix = Fix(label, replace(preparation, **changes))
    if problem.kind in _MEMORIES:
        return Advice(
            f"In the time series {quoted(names)}, {_MEMORIES[problem.kind]} (Ljung-Box test of "
            f"serial dependence, {p_phrase(problem.p_value)}). Tests and intervals allow for that, "
            "but the picture mixes it with the link itself."
            + (f" {label} to take it out." if fix else ""),
            fix,
        )
    return Advice(
        f"{quoted(names)} {'looks' if len(names) == 1 else 'look'} like levels of a time series"
        f"{', such as prices' * (problem.kind == 'prices')}. Series that wander or trend seem "
        f"dependent even when they are unrelated." + (f" {label} instead." if fix else ""),
        fix,
    )


def offer_time_order(names: Sequence[str], preparation: Preparation) -> Advice:
    """For columns with memory, in a table that does not say that it is a time series."""
    return Advice(
        f"Neighbouring rows of {quoted(names)} are alike. If the rows are in time order, say so: "
        "tests and intervals that take them as independent look too sure.",
        time_order_fix(preparation),
    )


def time_order_fix(preparation: Preparation) -> Fix:
    return Fix("These rows are in time order", replace(preparation, time_series=True))
