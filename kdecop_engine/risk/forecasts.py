"""Putting back what a filter took out: the rows of a series as they would fall next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.risk.bounds import natural_bounds
from kdecop_engine.sample import Data
from kdecop_engine.sample.columns import complete_rows, numbers_in
from kdecop_engine.sample.order import time_order, times_of
from kdecop_engine.series import filters
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, for_each


@dataclass(frozen=True)
class Outlook:
    """One column's forecast: all that turns its residuals into values. Analysis files keep it."""

    mean: float = 0.0
    volatility: float = 1.0
    shift_error: float = 0.0
    scale_error: float = 0.0
    atoms: tuple[tuple[float, float], ...] = ()
    """The one residual of each value that stayed tied, such as that of dry days, and that value."""
    limits: tuple[float | None, float | None] = (None, None)

    def values(self, residuals: Floats) -> Floats:
        low, high = self.limits
        values = pd.Series(self.mean + self.volatility * residuals).clip(low, high)
        return pd.Series(residuals).map(dict(self.atoms)).fillna(values).to_numpy(float)


@shown
@dataclass(frozen=True, eq=False)
class Forecast:
    """What `forecast` gives. Pass it to `fit_joint`. Each pair has a number for each column.

    Attributes
    ----------
    rows : DataFrame
        Each row of the record as it would fall next, in time order and in the data's units.
    volatility : (float, float)
        The standard deviation that GARCH forecasts; 1 without it.
    shift_error, scale_error : (float, float)
        The standard errors of the forecast, as `fit_joint` takes them.
    is_filtered : bool
        Whether the rows hold for the next period alone, and so give no return periods.
    outlooks, volatilities
        Internal: each column's forecast; and the volatility in each of `rows`.

    Examples
    --------
    >>> from arch.data import sp500
    >>> from kdecop_engine import forecast
    >>> returns = sp500.load()[["Close", "Open"]].pct_change()
    >>> print(f"{forecast(returns, garch=True).volatility[0]:.1%}")  # after 2018
    1.9%
    """

    rows: pd.DataFrame
    volatility: tuple[float, ...]
    shift_error: tuple[float, ...]
    scale_error: tuple[float, ...]
    is_filtered: bool
    outlooks: tuple[Outlook, ...] = field(repr=False)
    volatilities: Floats = field(repr=False)

    def _view(self) -> View:
        return View("a record as it would fall next", attributes(self, "rows volatility"))


def forecast(
    data: Data, *, ar: bool = False, garch: bool = False, trend: bool | Sequence[bool] = False
) -> Forecast:
    """The rows of a series as they would fall in the period after its last complete row.

    Each becomes the forecast mean plus the forecast volatility times its own residual.

    Parameters
    ----------
    data : array or DataFrame
        Two columns. An index of dates gives their order; without one, the first row is the oldest.
    ar, garch : bool
        Forecast each column's mean by an autoregression, and its volatility by GARCH(1,1).
    trend : bool or (bool, bool)
        Move a column along its Theil-Sen line, over the index, to the level of its last value.

    Returns
    -------
    Forecast

    References
    ----------
    Filtered historical simulation: Barone-Adesi, Giannopoulos and Vosper (1999), Journal of Futures
    Markets 19, 583–602; McNeil and Frey (2000), Journal of Empirical Finance 7, 271–300.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import forecast
    >>> rising = np.random.default_rng(0).normal(size=(50, 2)) + np.arange(50)[:, None]
    >>> forecast(rising, trend=(True, False)).rows.mean().round().tolist()
    [49.0, 25.0]
    """
    names, trends = complete_rows(data)[0], for_each("trend", trend)
    if not (ar or garch or any(trends)):
        raise InputError("Say what to forecast by: ar=True, garch=True or trend=True.")
    frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data, columns=list(names))
    dates = None
    if (times := times_of(frame.index)) is not None:
        order = time_order(times)[: np.count_nonzero(~np.isnat(times))]
        frame, dates = frame.iloc[order], pd.Series(times[order])
    elif frame.index.dtype.kind in "iuf" and frame.index.is_monotonic_increasing:
        dates = frame.index.to_series()  # such as years, which may have gaps
    columns = np.array([numbers_in(name, frame.iloc[:, c]) for c, name in enumerate(names)])
    columns[~np.isfinite(columns)] = np.nan
    last = np.flatnonzero(np.isfinite(columns).all(axis=0))[-1]
    outlooks, volatilities = [], np.ones_like(columns)
    for c, (name, values) in enumerate(zip(names, columns, strict=True)):
        error = filters.trend_error(values, dates) if trends[c] else 0.0
        values = (
            filters.transformed(name, values, "detrended", False, dates) if trends[c] else values
        )
        outlook, residuals = Outlook(shift_error=error), values
        for step in [filters.ar_filtered] * ar + [filters.garch_filtered] * garch:
            found = step(name, residuals, last)
            residuals, volatilities[c] = found.residuals, found.volatilities
            error = math.hypot(outlook.shift_error, found.mean_error)
            numbers = outlook.mean + found.mean, found.volatility, error, found.volatility_error
            outlook = Outlook(*numbers, *_kept(name, values, residuals))
        columns[c] = outlook.values(residuals)
        outlooks.append(outlook)
    sizes, shifts, scales = zip(
        *((o.volatility, o.shift_error, o.scale_error) for o in outlooks), strict=True
    )
    rows = pd.DataFrame(columns.T, frame.index, frame.columns)
    return Forecast(rows, sizes, shifts, scales, ar or garch, tuple(outlooks), volatilities.T)


def _kept(
    name: str, values: Floats, residuals: Floats
) -> tuple[tuple[tuple[float, float], ...], tuple[float | None, float | None]]:
    """The `atoms` and `limits`. A column keeps its natural bounds, and passes no atom at an end."""
    groups = pd.Series(residuals).groupby(values).agg(["count", "min", "max"])
    tied = groups[(groups["count"] >= max(len(values) / 50, 3)) & (groups["min"] == groups["max"])]
    ascending = np.sort(values[np.isfinite(values)])
    ends = zip(ascending[[0, -1]].tolist(), natural_bounds(name, ascending), strict=True)
    low, high = (end if end in tied.index else b if math.isfinite(b) else None for end, b in ends)
    return tuple(zip(tied["min"].tolist(), tied.index.tolist(), strict=True)), (low, high)
