"""The warning for a time series whose rows are not independent, and the step that mends it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from kdecop_app.preparation.serial import ljung_box_tests, looks_like_levels, trends
from kdecop_app.preparation.series import MIN_AR_ROWS, MIN_GARCH_ROWS
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables.notes import quoted

_CONSEQUENCE = "Tests and intervals allow for that, but the picture mixes it with the link itself."


class Fix(NamedTuple):
    """A better preparation, and the words for a button that adopts it."""

    label: str
    preparation: Preparation


class Advice(NamedTuple):
    warning: str
    fix: Fix | None = None


def advise(frame: pd.DataFrame, preparation: Preparation) -> Advice | None:
    """The gravest problem of columns in time order: levels, then memory in values or volatility."""
    columns = {name: frame[name].to_numpy() for name in frame}
    if preparation.transform == "none" and not preparation.ar_filter:
        levels = [n for n, values in columns.items() if looks_like_levels(values) or trends(values)]
        if levels:
            return _on_levels(levels, frame, preparation)
    memory = {name: ljung_box_tests(values) for name, values in columns.items()}
    in_values = {n: m.in_values for n, m in memory.items() if m.in_values is not None}
    in_volatility = {n: m.in_volatility for n, m in memory.items() if m.in_volatility is not None}
    rows = frame.count().min()
    fix = None
    if in_values and not preparation.ar_filter and rows >= MIN_AR_ROWS:
        fix = Fix("Remove the autocorrelation", replace(preparation, ar_filter=True))
    elif in_volatility and not preparation.garch_filter and rows >= MIN_GARCH_ROWS:
        fix = Fix("Apply the GARCH filter", replace(preparation, garch_filter=True))
        in_values = {}
    if in_values:
        return _on_memory("values depend on those before them", in_values, fix)
    if in_volatility:
        return _on_memory("calm and turbulent periods come in runs", in_volatility, fix)
    return None


def offer_time_order(names: Sequence[str], preparation: Preparation) -> Advice:
    """For columns with memory, in a table that does not say that it is a time series."""
    return Advice(
        f"Neighbouring rows of {quoted(names)} are alike. If the rows are in time order, say so: "
        "tests and intervals that take them as independent look too sure.",
        time_order_fix(preparation),
    )


def time_order_fix(preparation: Preparation) -> Fix:
    return Fix("These rows are in time order", replace(preparation, time_series=True))


def _on_levels(names: list[str], frame: pd.DataFrame, preparation: Preparation) -> Advice:
    are_positive = not (frame <= 0).any(axis=None)
    fix = Fix(
        "Use log returns" if are_positive else "Use changes",
        replace(preparation, transform="log_returns" if are_positive else "changes"),
    )
    return Advice(
        f"{quoted(names)} {'looks' if len(names) == 1 else 'look'} like levels of a time series, "
        "such as prices or a random walk. Series that wander or trend seem dependent even when "
        f"they are unrelated. Use {'log returns or ' if are_positive else ''}changes instead.",
        fix,
    )


def _on_memory(finding: str, p_values: dict[str, float], fix: Fix | None) -> Advice:
    largest = max(p_values.values())
    evidence = "p < 0.001" if largest < 0.001 else f"p = {largest:.3f}"
    remedy = f" {fix.label} to take it out." if fix else ""
    return Advice(
        f"In the time series {quoted(p_values)}, {finding} (Ljung-Box test of serial dependence, "
        f"{evidence}). {_CONSEQUENCE}{remedy}",
        fix,
    )
