"""Whether a column in time order depends on its own past, and which step would mend that."""

import re
import warnings
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.serial import lag_one
from kdecop_engine.sample.order import FEWEST_SERIAL_ROWS, ROWS_EXAMINED, is_sorted
from kdecop_engine.series.calendar import DAYS_A_YEAR, Calendar
from kdecop_engine.series.filters import MIN_AR_ROWS, MIN_GARCH_ROWS, near_one

_LAGS = 10
_UNIT_ROOT_LEVEL, _LJUNG_BOX_LEVEL = 0.01, 0.005
_NEGLIGIBLE, _CLEAR, _STRONG = 0.1, 0.3, 0.8
"""Autocorrelations."""
_PRICE_NAME = re.compile(r"(?i).*\b(price|close|open|bid|ask|kurs|preis|prix|precio|usd|eur)\b.*")
_MEASURE_NAME = re.compile(
    r"(?i).*(height|level|stage|depth|flow|discharge|temp|pres|wind|wave|rain|pegel|°"
    r"|[(\[](c?m|mm|ft|s|hPa|m3/s|m³/s)[)\]]).*"
)


class SerialProblem(NamedTuple):
    """Why the rows of a series are not independent."""

    kind: str
    """One of "prices", "levels", and memory in "values" or in "volatility"."""
    columns: list[str]
    remedy: str | None
    """One of "log_returns", "changes", "ar_filter" and "garch_filter", if any can help."""
    p_value: float = np.nan
    """For memory, the largest among the columns' Ljung-Box tests."""


def serial_problem(
    frame: pd.DataFrame, dates: pd.Series | None, taken: Collection[str] = ()
) -> SerialProblem | None:
    """The gravest problem of columns in time order, after the steps that were `taken`."""
    columns = {name: _recent(frame[name].to_numpy()) for name in frame}
    columns = {name: own for name, own in columns.items() if len(own) >= FEWEST_SERIAL_ROWS}
    are_levels = set(taken) <= {"garch_filter"}
    if are_levels and (names := [name for name in columns if wanders(columns[name])]):
        if _are_prices(frame, names, dates):
            return SerialProblem("prices", names, "log_returns")
        return SerialProblem("levels", names, "changes")
    scores, problems = {name: _scores(own) for name, own in columns.items()}, []
    for kind, part, remedy, fewest in (
        ("values", np.positive, "ar_filter", MIN_AR_ROWS),
        ("volatility", np.abs, "garch_filter", MIN_GARCH_ROWS),
    ):
        tests = {name: _ljung_box(part(own)) for name, own in scores.items()}
        found = {name: p for name, (p, lags) in tests.items() if np.abs(lags).max() >= _NEGLIGIBLE}
        if found := {name: p for name, p in found.items() if p < _LJUNG_BOX_LEVEL}:
            can_help = remedy not in taken and frame.count().min() >= fewest
            step = remedy if can_help else None
            problems.append(SerialProblem(kind, list(found), step, max(found.values())))
    return min(problems, key=lambda problem: problem.remedy is None, default=None)


def wanders(values: Floats) -> bool:
    """Whether a column drifts or trends, as prices do, and has no level to which it returns.

    The augmented Dickey-Fuller test then keeps a unit root. A short column keeps one for want of
    evidence, so its neighbours must be strongly alike too.
    """
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS or lag_one(_scores(values)) < _STRONG:
        return False
    from arch.unitroot import ADF  # slow to import
    from arch.utility.exceptions import InfeasibleTestException

    levels = np.log(values) if values.min() > 0 else values
    levels = (levels - levels.mean()) / levels.std()
    test = ADF(levels, max_lags=min(12, len(levels) // 10), method="bic")
    try:
        with warnings.catch_warnings(action="ignore"):
            return not test.pvalue < _UNIT_ROOT_LEVEL
    except (InfeasibleTestException, np.linalg.LinAlgError):  # a line or a step, without noise
        return True


def columns_with_memory(frame: pd.DataFrame, others: pd.DataFrame | None = None) -> list[str]:
    """Those whose neighbouring rows are clearly alike, where no sorting or grouping explains it.

    `others` are further columns of the same rows, which may be what sorts or groups them.
    """
    frame = frame.iloc[-ROWS_EXAMINED:]
    alike = [name for name in frame if _has_memory(frame[name].to_numpy(), [])]
    if not alike or others is None:
        return alike
    others = others.iloc[-ROWS_EXAMINED:]
    if is_sorted(frame) or is_sorted(others):
        return []
    labels = [column for _, column in others.items()]
    return [name for name in alike if _has_memory(frame[name].to_numpy(), labels)]


def _has_memory(values: Floats, labels: Sequence[pd.Series]) -> bool:
    """In its values or their sizes; also within the runs of each of `labels`."""
    known = np.isfinite(values)
    if known.sum() < FEWEST_SERIAL_ROWS:
        return False
    scores = _scores(values[known])
    steps, varied = np.diff(scores), np.mean(scores != np.median(scores))
    if min(np.mean(steps > 0), np.mean(steps < 0)) < varied / 10:
        return False  # it is sorted within groups, or labels them
    runs = (
        np.cumsum(np.diff(pd.factorize(column[known])[0], prepend=-2) != 0) for column in labels
    )
    groupings = (run - 1 for run in runs if run[-1] < len(run) / 5)
    whole = np.zeros(len(scores), dtype=int)
    return _is_alike(scores, whole) and all(_is_alike(scores, run) for run in groupings)


def _is_alike(scores: Floats, groups: Ints) -> bool:
    """Ljung-Box's test within groups must find the next value, or the next ten sizes, alike."""

    def centred(series: Floats) -> Floats:
        return series - (np.bincount(groups, series) / np.bincount(groups))[groups]

    p_value, lags = _ljung_box(centred(scores))
    if p_value < _LJUNG_BOX_LEVEL and lags[0] > _CLEAR:
        return True
    p_value, lags = _ljung_box(centred(np.abs(centred(scores))))
    return bool(p_value < _LJUNG_BOX_LEVEL and lags.mean() > _NEGLIGIBLE)


def _are_prices(frame: pd.DataFrame, names: list[str], dates: pd.Series | None) -> bool:
    """Within a day, so much else moves as prices do that their names must say so too."""
    if (frame <= 0).any(axis=None):
        return False
    calendar = None if dates is None else Calendar.of(dates.iloc[-ROWS_EXAMINED:])
    step = calendar.step if calendar else 1.0
    return all(
        _PRICE_NAME.fullmatch(name.replace("_", " "))
        or (
            step > 0.9
            and not _MEASURE_NAME.fullmatch(name)
            and _moves_like_a_price(_recent(frame[name].to_numpy()), DAYS_A_YEAR / step)
        )
        for name in names
    )


def _moves_like_a_price(values: Floats, rows_a_year: float) -> bool:
    """With relative steps that are unrelated, and no wilder than a market's."""
    steps = np.diff(np.log(values))
    volatility = 1.48 * np.median(np.abs(steps)) * np.sqrt(rows_a_year)
    _, lags = _ljung_box(_scores(steps))
    return bool(volatility < 1.5 and abs(lags[0]) < 0.25 + 2 / np.sqrt(len(steps)))


def _ljung_box(series: Floats) -> tuple[float, Floats]:
    """The p-value, and the autocorrelations from lag 1 on."""
    n, centred = len(series), series - series.mean()
    lags = np.arange(1, min(_LAGS, n // 5) + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    correlations = products / max(float(centred @ centred), 1e-9)
    statistic = n * (n + 2) * np.sum(correlations**2 / (n - lags))
    return float(chdtrc(len(lags), statistic)), correlations


def _recent(values: Floats) -> Floats:
    return near_one(values[np.isfinite(values)][-ROWS_EXAMINED:])


def _scores(values: Floats) -> Floats:
    """Normal scores, so that outliers decide nothing."""
    return ndtri(pd.Series(values).rank().to_numpy() / (len(values) + 1))
