"""Whether a column in time order depends on its own past, and which step would mend that."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri, stdtr

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.serial import lag_one
from kdecop_engine.sample.order import FEWEST_SERIAL_ROWS, ROWS_EXAMINED, is_sorted
from kdecop_engine.sample.resampling import thinned
from kdecop_engine.series.calendar import DAYS_A_YEAR, Calendar
from kdecop_engine.series.cycles import cycle_share, periods_of
from kdecop_engine.series.filters import MIN_AR_ROWS, MIN_GARCH_ROWS, near_one, trend_slope
from kdecop_engine.series.prices import is_named_a_price, is_surely_a_price, may_be_a_price
from kdecop_engine.series.season import days_of

_LAGS = 10
_UNIT_ROOT_LEVEL, _LJUNG_BOX_LEVEL, _TREND_LEVEL = 0.01, 0.005, 0.01
_NEGLIGIBLE, _CLEAR, _HIGH, _STRONG = 0.1, 0.3, 0.6, 0.8
"""Autocorrelations."""
_CLEAR_SEASON, _RULING_SEASON = 0.05, 0.3
"""Shares of the variance."""
_KINDS = {
    "log_returns": "prices",
    "changes": "levels",
    "detrended": "trend",
    "anomalies": "seasons",
}


class SerialProblem(NamedTuple):
    """Why the rows of a series are not independent."""

    kind: str
    """Is "prices", "levels", "trend", "seasons", "hours", or memory in "values" or "volatility"."""
    columns: list[str]
    """Those that the remedy is for."""
    remedy: str | None
    """A transform, "ar_filter" or "garch_filter", if any can help."""
    p_value: float = np.nan
    """For memory, the largest among the columns' Ljung-Box tests."""


class _Suited(NamedTuple):
    transform: str
    may_be_a_price: bool = False


def suited_transform(name: str, values: Floats, dates: pd.Series | None) -> str:
    """What one column in time order calls for.

    That is "log_returns" for a price, "detrended" for yearly values with a trend, "changes" for
    any other level that wanders, "anomalies" for a cycle of the year or the day, or else "none".
    """
    return _suited(name, values, dates).transform


def suited_transforms(
    columns: Mapping[str, Floats],
    dates: pd.Series | None,
    others: Iterable[tuple[str, Floats]] = (),
) -> dict[str, str]:
    """The same for some columns of a table. Beside a price, one that only may be a price is one.

    To take returns of only one of two prices would mislead. `others` are the table's further
    columns, which are looked at only if that question arises.
    """
    found = {name: _suited(name, values, dates) for name, values in columns.items()}
    kinds = {name: own.transform for name, own in found.items()}
    doubtful = [name for name, own in found.items() if own.may_be_a_price]
    further = (suited_transform(name, values, dates) for name, values in others)
    if doubtful and "log_returns" in chain(kinds.values(), further):
        kinds |= dict.fromkeys(doubtful, "log_returns")
    return kinds


def serial_problem(
    frame: pd.DataFrame, dates: pd.Series | None, taken: Mapping[str, Collection[str]] | None = None
) -> SerialProblem | None:
    """The gravest problem of columns in time order, after the steps that each has `taken`."""
    steps = {name: set((taken or {}).get(name, ())) for name in frame}
    judged = {
        name: _suited(str(name), frame[name].to_numpy(), dates)
        for name in frame
        if steps[name] <= {"garch_filter"}
    }
    # As advice, returns also suit what only may be a price.
    suited = {
        n: "log_returns" if own.may_be_a_price else own.transform for n, own in judged.items()
    }
    for transform, kind in _KINDS.items():
        if names := [name for name in suited if suited[name] == transform]:
            if kind == "seasons" and dates is not None:
                days = days_of(dates)
                yearly = [name for name in names if season_share(frame[name].to_numpy(), days)]
                kind, names = (kind, yearly) if yearly else ("hours", names)
            return SerialProblem(kind, names, transform)
    columns = {name: _recent(frame[name].to_numpy()) for name in frame}
    columns = {name: own for name, own in columns.items() if len(own) >= FEWEST_SERIAL_ROWS}
    scores, problems = {name: _scores(own) for name, own in columns.items()}, []
    for kind, part, remedy, fewest in (
        ("values", np.positive, "ar_filter", MIN_AR_ROWS),
        ("volatility", np.abs, "garch_filter", MIN_GARCH_ROWS),
    ):
        tests = {name: _ljung_box(part(own)) for name, own in scores.items()}
        found = {name: p for name, (p, lags) in tests.items() if np.abs(lags).max() >= _NEGLIGIBLE}
        if found := {name: p for name, p in found.items() if p < _LJUNG_BOX_LEVEL}:
            is_long = frame.count().min() >= fewest
            helped = [name for name in found if is_long and remedy not in steps[name]]
            names = helped or list(found)
            p_value = max(found[name] for name in names)
            problems.append(SerialProblem(kind, names, remedy if helped else None, p_value))
    return min(problems, key=lambda problem: problem.remedy is None, default=None)


def wanders(values: Floats) -> bool:
    """Whether a column drifts or trends, as prices do, and has no level to which it returns.

    The augmented Dickey-Fuller test then keeps a unit root. A short column keeps one for want of
    evidence, so its neighbours must be strongly alike too.
    """
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS or lag_one(_scores(values)) < _STRONG:
        return False
    # In logarithms, a walk that starts near zero would seem to settle.
    scales = (np.log(values), values) if values.min() > 0 else (values,)
    return not all(_unit_root_p_value(levels) < _UNIT_ROOT_LEVEL for levels in scales)


def season_share(values: Floats, days: Floats, period: float = DAYS_A_YEAR) -> float:
    """The share of a column's variance that the year's cycle, or the day's, clearly explains."""
    rows = np.flatnonzero(np.isfinite(values) & np.isfinite(days))
    rows = rows[-ROWS_EXAMINED:] if period == 1 else rows[thinned(len(rows), ROWS_EXAMINED)]
    if len(rows) < FEWEST_SERIAL_ROWS or period not in periods_of(days[rows]):
        return 0.0
    share = cycle_share(_scores(values[rows]), days[rows], period)
    return share if share >= _CLEAR_SEASON else 0.0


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


def _suited(name: str, values: Floats, dates: pd.Series | None) -> _Suited:
    known = np.isfinite(values) & (True if dates is None else dates.notna().to_numpy())
    recent, calendar, season = _recent(values[known]), None, 0.0
    if len(recent) < FEWEST_SERIAL_ROWS or not np.ptp(recent):
        return _Suited("none")
    if dates is not None:
        calendar, days = Calendar.of(dates[known].iloc[-ROWS_EXAMINED:]), days_of(dates)
        season = max(season_share(values, days, period) for period in (DAYS_A_YEAR, 1.0))
    is_named = is_named_a_price(name)
    if season >= _RULING_SEASON and not is_named:
        return _Suited("anomalies")
    # A price is judged more leniently than by `wanders`: to miss one of a pair would mislead.
    may_be = (
        (is_named or not season)
        and lag_one(_scores(recent)) >= _HIGH
        and may_be_a_price(name, recent, calendar)
        and not _unit_root_p_value(np.log(recent)) < _UNIT_ROOT_LEVEL / 10
    )
    if may_be and is_surely_a_price(name, recent, calendar):
        return _Suited("log_returns")
    is_yearly = calendar and calendar.step == DAYS_A_YEAR and calendar.rows == len(calendar.days)
    if is_yearly and dates is not None and _has_trend(values[known], dates[known]):
        return _Suited("detrended")
    return _Suited("changes" if wanders(recent) else "anomalies" if season else "none", may_be)


def _has_trend(values: Floats, dates: pd.Series) -> bool:
    """Mann and Kendall's test, on as many rows as the persistence about the line leaves them worth.

    A level that wanders about its line, as an economy or a population does, has no such trend.
    """
    from scipy.stats import kendalltau  # slow to import

    n, years, slope = len(values), days_of(dates) / DAYS_A_YEAR, trend_slope(values, dates)
    tau, p_value = kendalltau(years, values, method="asymptotic")
    if not slope or not p_value < _TREND_LEVEL or abs(tau) > 0.99:  # a clock or a tally
        return False
    persistence = lag_one(_scores(values - slope * years)) + 2 / n  # the line takes some of it
    if persistence >= _HIGH:
        return False
    worth = (1 - persistence) / (1 + persistence)
    return bool(2 * stdtr(n * worth, ndtri(p_value / 2) * np.sqrt(worth)) < _TREND_LEVEL)


def _unit_root_p_value(levels: Floats) -> float:
    from arch.unitroot import ADF  # slow to import
    from arch.utility.exceptions import InfeasibleTestException

    levels = (levels - levels.mean()) / levels.std()
    test = ADF(levels, max_lags=min(12, len(levels) // 10), method="bic")
    try:
        with warnings.catch_warnings(action="ignore"):
            return float(test.pvalue)
    except (InfeasibleTestException, np.linalg.LinAlgError):  # a line or a step, without noise
        return 1.0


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
