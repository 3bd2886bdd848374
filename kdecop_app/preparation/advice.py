"""The warning for a time series whose rows are not independent, and the step that mends it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from kdecop_app.preparation.settings import Preparation
from kdecop_engine.series.calendar import DAY
from kdecop_engine.series.filters import MIN_AR_ROWS, MIN_GARCH_ROWS
from kdecop_engine.series.memory import (
    ljung_box_tests,
    looks_like_levels,
    moves_like_a_price,
    reverts,
    trends,
)
from kdecop_engine.text.wording import p_phrase, quoted

_CONSEQUENCE = "Tests and intervals allow for that, but the picture mixes it with the link itself."
_PRICE_NAME = re.compile(r"(?i).*\b(price|close|open|bid|ask|kurs|preis|prix|precio|usd|eur)\b.*")
_MEASURE_NAME = re.compile(
    r"(?i).*(height|level|stage|depth|flow|discharge|temp|pres|wind|wave|rain|pegel|°"
    r"|[(\[](c?m|mm|ft|s|hPa|m3/s|m³/s)[)\]]).*"
)


class Fix(NamedTuple):
    """A better preparation, and the words for a button that adopts it."""

    label: str
    preparation: Preparation


class Advice(NamedTuple):
    warning: str
    fix: Fix | None = None


def advise(frame: pd.DataFrame, dates: pd.Series | None, preparation: Preparation) -> Advice | None:
    """The gravest problem of columns in time order: levels, then memory in values or volatility."""
    columns = {name: frame[name].to_numpy() for name in frame}
    if preparation.transform == "none" and not preparation.ar_filter:
        levels = [n for n, values in columns.items() if looks_like_levels(values) or trends(values)]
        levels = [name for name in levels if not reverts(columns[name])]
        if levels:
            return _on_levels(levels, _are_prices(levels, frame, dates), preparation)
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


def _are_prices(names: list[str], frame: pd.DataFrame, dates: pd.Series | None) -> bool:
    """Within a day, so much else moves as prices do that their names must say so too."""
    if (frame <= 0).any(axis=None):
        return False
    step = None if dates is None else dates.diff().abs().median()
    days = 1.0 if step is None or pd.isna(step) or not step else step / DAY
    return all(
        _PRICE_NAME.fullmatch(name.replace("_", " "))
        or (
            days > 0.9
            and not _MEASURE_NAME.fullmatch(name)
            and moves_like_a_price(frame[name].to_numpy(), 365 / days)
        )
        for name in names
    )


def _on_levels(names: list[str], are_prices: bool, preparation: Preparation) -> Advice:
    transform, words = ("log_returns", "log returns") if are_prices else ("changes", "changes")
    return Advice(
        f"{quoted(names)} {'looks' if len(names) == 1 else 'look'} like levels of a time series"
        f"{', such as prices' * are_prices}. Series that wander or trend seem dependent even when "
        f"they are unrelated. Use {words} instead.",
        Fix(f"Use {words}", replace(preparation, transform=transform)),
    )


def _on_memory(finding: str, p_values: dict[str, float], fix: Fix | None) -> Advice:
    evidence = p_phrase(max(p_values.values()))
    remedy = f" {fix.label} to take it out." if fix else ""
    return Advice(
        f"In the time series {quoted(p_values)}, {finding} (Ljung-Box test of serial dependence, "
        f"{evidence}). {_CONSEQUENCE}{remedy}",
        fix,
    )
