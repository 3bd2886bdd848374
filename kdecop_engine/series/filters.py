"""Changes, returns, trends, anomalies and filters of one column in time order. Gaps stay gaps."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from kdecop_engine.numerics import serial
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample import ColumnTies
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.resampling import thinned
from kdecop_engine.sample.ties import FEW_LEVELS
from kdecop_engine.series.cycles import periods_of, without_cycles
from kdecop_engine.series.season import DAYS_A_YEAR, days_of
from kdecop_engine.text.errors import InputError

MIN_AR_ROWS = 30
MIN_GARCH_ROWS = 100
_MAX_AR_ORDER = 12
_COMMON = 0.02
_GARCH_FIT_ROWS = 50_000
_SLOPE_ROWS = 1500


class Filtered(NamedTuple):
    """A filter's residuals, and its forecast for the period after one of the rows."""

    residuals: Floats
    volatilities: Floats
    """Like `residuals`, one for each row."""
    mean: float
    volatility: float
    mean_error: float
    volatility_error: float
    """A standard error, of the logarithm."""


def transformed(
    name: str,
    values: Floats,
    transform: str,
    after_gap: Bools | bool,
    dates: pd.Series | None = None,
) -> Floats:
    """Changes and returns set each row against the one before: NaN in the first, and beside a gap.

    "detrended" and "anomalies" keep the unit, and every row that has a date.
    """
    if transform == "detrended":
        return _detrended(values, dates)
    if transform == "anomalies":
        return _anomalies(name, values, dates)
    previous = np.where(after_gap, np.nan, np.r_[np.nan, values[:-1]])
    if transform == "changes":
        return _difference(values, previous)
    if (values <= 0).any():
        raise InputError(
            f"Returns need positive values, but column '{name}' goes down to "
            f"{np.nanmin(values):g}. Use changes instead."
        )
    ratio = np.round(values / previous, 14)  # so that equal returns stay tied
    return np.log(ratio) if transform == "log_returns" else ratio - 1


def trend_slope(values: Floats, dates: pd.Series | None) -> float:
    """Theil and Sen's slope, in units a year; in units a row, if there are no dates."""
    slopes = _slopes(values, _years(len(values), dates))
    return float(np.median(slopes)) if len(slopes) else 0.0


def trend_error(values: Floats, dates: pd.Series | None) -> float:
    """The standard error that the slope adds to the level at the record's end, detrended or not.

    It is read from Sen's (1968) interval, and widened for serial dependence about the line.
    """
    years = _years(len(values), dates)
    known = np.isfinite(values) & np.isfinite(years)
    values, years, n = values[known], years[known], int(known.sum())
    if not len(slopes := _slopes(values, years)):
        return 0.0
    half = min(np.sqrt((4 * n + 10) / (9 * n * (n - 1))), 0.5)  # two standard errors of tau, halved
    low, slope, high = np.quantile(slopes, [0.5 - half, 0.5, 0.5 + half])
    scores = ndtri(pd.Series(values - slope * years).rank().to_numpy() / (n + 1))
    alike = min(serial.lag_one(scores) + 2 / n, serial.MOST_PERSISTENT)  # the line takes some
    factor = max((1 + alike) / (1 - alike), serial.inflation(scores, None))
    # A margin has the error of the mean, but so short a record seldom proves its memory.
    lever = factor * (years.max() - years.mean()) ** 2 + (factor - 1) * years.var()
    return float((high - low) / 4 * np.sqrt(lever))


def ar_filtered(name: str, values: Floats, last: int = -1) -> Filtered:
    """What an autoregression leaves unexplained, with its order from 1 to 12 chosen by BIC."""
    from statsmodels.tsa.stattools import acovf, levinson_durbin  # slow to import

    known = _known(name, values, MIN_AR_ROWS, "Removing autocorrelation")
    mean, n = values[known].mean(), int(known.sum())
    centred, most = values[known] - mean, min(_MAX_AR_ORDER, n // 10)
    fits = levinson_durbin(acovf(near_one(centred), nlag=most, fft=False), most, isacov=True)
    variances, coefficients = fits[3], fits[4]
    order = 1 + int(np.argmin(n * np.log(variances[1:]) + np.log(n) * np.arange(1, most + 1)))
    pasts, row = sliding_window_view(centred, order), max(known.cumsum()[last] - order, 0)
    expected = pasts @ coefficients[order:0:-1, order]
    surprises = centred[order:] - expected[:-1]
    residuals = np.r_[np.full(order, np.nan), surprises]
    residuals = _with_ties_of(values[known], residuals, _few_levels(values[known]))
    error = _forecast_error(pasts, surprises, row)
    return Filtered(
        _placed(residuals, known), 1.0 * known, float(mean + expected[row]), 1.0, error, 0.0
    )


def garch_filtered(name: str, values: Floats, last: int = -1) -> Filtered:
    """Deviations from the mean over their GARCH(1,1) volatility, by normal quasi-likelihood."""
    from arch import arch_model  # slow to import
    from scipy.signal import lfilter

    known = _known(name, values, MIN_GARCH_ROWS, "The GARCH filter")
    scaled = near_one(values[known])
    scaled /= scaled.std()
    with warnings.catch_warnings():  # arch changes the warning filters
        fit = arch_model(scaled[-_GARCH_FIT_ROWS:], rescale=False).fit(
            disp="off", show_warning=False
        )
    whole = arch_model(scaled, rescale=False).fix(fit.params)
    residuals = np.asarray(whole.std_resid)
    if fit.convergence_flag or not np.isfinite(residuals).all():
        raise InputError(
            f"No GARCH(1,1) model could be fitted to column '{name}'. "
            "Take changes or returns first, or switch the filter off."
        )
    (mean, *weights), row = fit.params, known.cumsum()[last]
    unit = np.abs(values[known]).max() / np.abs(scaled).max()
    terms = np.c_[np.ones(len(scaled)), whole.resid**2, whole.conditional_volatility**2]
    spreads = np.r_[whole.conditional_volatility, np.sqrt(terms[-1] @ weights)]
    gradients = lfilter([1], [1, -weights[2]], terms, axis=0) / spreads[1:, None] ** 2
    mean_error = abs(1 - spreads[row] * np.mean(1 / spreads)) / np.linalg.norm(1 / spreads)
    return Filtered(
        _placed(_with_ties_of(values[known], residuals, {0.0, *_few_levels(values[known])}), known),
        _placed(unit * spreads[:-1], known),
        float(unit * mean),
        float(unit * spreads[row]),
        float(unit * mean_error),
        _forecast_error(gradients, (residuals[1:] ** 2 - 1) / 2, row - 1),
    )


def near_one(values: Floats) -> Floats:
    """Scaled exactly, by a power of two, so that squares neither overflow nor vanish."""
    return np.ldexp(values, -np.frexp(np.abs(values).max(initial=0))[1])


def _forecast_error(gradients: Floats, misses: Floats, row: int) -> float:
    """White's standard error of a regression's forecast at `row`, beyond that of the mean one.

    What all forecasts share is made up for by the residuals, and so is in their margin's error.
    """
    fitted = gradients[:-1]
    influences = np.linalg.lstsq(fitted.T, gradients[row] - fitted.mean(axis=0), rcond=None)[0]
    return float(np.hypot.reduce(influences * misses))


def _years(n: int, dates: pd.Series | None) -> Floats:
    if dates is None or dates.dtype.kind in "iuf":
        return np.arange(n, dtype=float) if dates is None else dates.to_numpy(float)
    return days_of(dates) / DAYS_A_YEAR


def _slopes(values: Floats, years: Floats) -> Floats:
    """Between all pairs of rows, or a million of them."""
    known = np.flatnonzero(np.isfinite(values) & np.isfinite(years))
    rows = known[thinned(len(known), _SLOPE_ROWS)]
    first, second = (rows[side] for side in np.triu_indices(len(rows), 1))
    if len(known) > len(rows):  # as many pairs, but drawn from all the rows
        first, second = np.random.default_rng(0).choice(known, (2, len(first)))
    rises, spans = values[second] - values[first], years[second] - years[first]
    return rises[spans != 0] / spans[spans != 0]


def _detrended(values: Floats, dates: pd.Series | None) -> Floats:
    """At the level of the last row that has a value."""
    years = _years(len(values), dates)
    known = np.isfinite(values) & np.isfinite(years)
    if not (slope := trend_slope(values, dates)):
        return values
    moved = values[known] + slope * (years[known].max() - years[known])
    return _placed(_with_ties_of(values[known], moved), known)


def _anomalies(name: str, values: Floats, dates: pd.Series | None) -> Floats:
    if dates is None:
        raise InputError(
            f"Anomalies need a date for each row, and column '{name}' has none. "
            "Add a column of dates, or choose another transform."
        )
    days = days_of(dates)
    known = np.isfinite(values) & np.isfinite(days)
    if not (periods := periods_of(days[known])):
        raise InputError(
            "Anomalies need several rows a year for two years, or several a day for two days, "
            f"and column '{name}' has fewer. Use a longer record, or choose another transform."
        )
    anomalies = without_cycles(values[known], days[known], periods)
    return _placed(_with_ties_of(values[known], anomalies), known)


def _difference(values: Floats, previous: Floats) -> Floats:
    """Rounded to the precision of the values, so that 0.3 − 0.2 ties with 0.2 − 0.1."""
    size = np.fmax(np.abs(values), np.abs(previous))
    size = np.where(size > 1e-280, size, 1)
    scale = 10.0 ** (13 - np.floor(np.log10(size)))
    return np.round((values - previous) * scale) / scale


def _known(name: str, values: Floats, needed: int, step: str) -> np.ndarray:
    known = np.isfinite(values)
    if known.sum() < needed:
        raise InputError(
            f"{step} needs at least {needed} values, and column '{name}' has {known.sum()}. "
            "Switch it off, or use more rows."
        )
    if np.ptp(values[known]) == 0:
        raise InputError(f"Column '{name}' is constant, so it cannot be filtered. Choose another.")
    return known


def _few_levels(values: Floats) -> list[float]:
    levels = np.unique(values)
    return levels.tolist() if len(levels) <= FEW_LEVELS else []


def _with_ties_of(values: Floats, residuals: Floats, also: Iterable[float] = ()) -> Floats:
    """The rows of a common value, such as dry days or unchanged prices, share one residual.

    They would otherwise be ranked by their neighbours alone, in an order that is not in the data.
    A lowest or highest value stays at its end, or the few rows to pass it would pose as a tail.
    A value that is only as common as those beside it comes from rounding, and would keep in what
    is to be taken out. It stays tied only if `also` has it.
    """
    atoms = ColumnTies.of(values, Ordering.of(values)).atoms
    residuals, known = residuals.copy(), np.isfinite(residuals)
    levels, counts = np.unique(values, return_counts=True)
    beside = np.maximum(np.r_[0, counts[:-1]], np.r_[counts[1:], 0])
    spikes = {*levels[counts > 4 * beside], levels[0], levels[-1]}
    common = {block.value for block in atoms if block.share >= _COMMON or not block.value}
    for value in sorted({*(common & spikes), *also}):
        if (rows := (values == value) & known).any():
            residuals[rows] = np.median(residuals[rows])
    for block in atoms:
        rows, side = (values == block.value) & known, -1 if block.low == 0 else 1
        if block.is_outermost and block.share >= _COMMON and rows.any() and (known & ~rows).any():
            past = np.max(side * residuals[known & ~rows]) + 1e-6 * np.ptp(residuals[known])
            residuals[rows] = side * max(past, side * residuals[rows][0])
    return residuals


def _placed(values: Floats, known: np.ndarray) -> Floats:
    result = np.full(len(known), np.nan)
    result[known] = values
    return result
