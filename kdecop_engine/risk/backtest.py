"""How often a forecast's value at risk was breached in its own record."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from kdecop_engine.risk.forecasts import Forecast
from kdecop_engine.risk.joint import Joint
from kdecop_engine.text.errors import InputError

_KNOTS = 7


def backtest(
    joint: Joint,
    ahead: Forecast,
    level: float,
    weights: Sequence[float] = (1.0, 1.0),
    tail: str = "upper",
) -> pd.Series:
    """Count the rows whose sum passed the value at risk that their own volatilities gave.

    The model was fitted to these same rows, so new ones may fare worse.

    Parameters
    ----------
    joint, ahead : Joint, Forecast
        `fit_joint(ahead)`, and the result of `forecast`.
    level, weights, tail
        As for `Joint.value_at_risk`.

    Returns
    -------
    Series
        The `breaches` in so many `rows`, the number `expected`, and the exact binomial `p_value`.

    References
    ----------
    Kupiec (1995), Journal of Derivatives 3(2), 73–84.

    Examples
    --------
    >>> from arch.data import sp500
    >>> from kdecop_engine import backtest, fit_joint, forecast
    >>> ahead = forecast(sp500.load()[["Close", "Open"]].pct_change()[-1000:], garch=True)
    >>> found = backtest(fit_joint(ahead, family="frank"), ahead, 0.95, (1, 0), "lower")
    >>> print(round(found["expected"]), found["p_value"] > 0.05)
    50 True
    """
    from scipy.interpolate import CubicSpline  # slow to import
    from scipy.stats import binomtest

    joint.sum_tail(level, weights, tail)  # which checks them
    is_complete = ahead.rows.notna().all(axis="columns").to_numpy()
    if not np.array_equal(rows := ahead.rows.to_numpy()[is_complete], joint.rows):
        raise InputError("The model is not of this forecast's rows. Pass fit_joint(ahead).")
    # On its own day, a row's breach is that of the forecast's sum with other weights.
    sizes = (ahead.volatilities / ahead.volatility)[is_complete]
    shares = sizes / sizes.sum(axis=1, keepdims=True)
    (x, y), knots = weights, np.linspace(0.999 * shares[:, 0].min(), shares[:, 0].max(), _KNOTS)
    found = [joint.value_at_risk(level, (x * k, y * (1 - k)), tail) for k in knots]
    excess = (shares * rows) @ weights - CubicSpline(knots, found)(shares[:, 0])
    excess[np.abs(excess) < 1e-9 * np.ptp(excess)] = 0  # on an atom
    count, n = int(np.sum(excess > 0 if tail == "upper" else excess < 0)), len(rows)
    p_value = binomtest(count, n, 1 - level).pvalue
    return pd.Series(
        {"breaches": count, "rows": n, "expected": n * (1 - level), "p_value": p_value}
    )
