"""Whether a column in time order depends on its own past."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample.order import FEWEST_SERIAL_ROWS, ROWS_EXAMINED
from kdecop_engine.series.filters import near_one

_LAGS = 10
_LEVEL = 0.005
_NEGLIGIBLE_CORRELATION = 0.1


class SerialDependence(NamedTuple):
    """The p-values of the Ljung-Box tests that found a dependence large enough to matter."""

    in_values: float | None = None
    in_volatility: float | None = None


def looks_like_levels(values: Floats) -> bool:
    """Whether each value builds on the last, as in a price or a random walk.

    Neighbours are alike in a sorted or grouped table too. But a sorted column never turns back,
    and the others scatter about a trend, so that each step tends to undo the one before, and
    eight steps lead no further than one.
    """
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS:
        return False
    steps = np.diff(values)
    rises = steps[steps != 0] > 0
    if len(rises) < len(steps) / 4 or not 0.08 < rises.mean() < 0.92:
        return False
    squares = np.sort(steps**2)
    if len(steps) < 80 and squares[-(len(steps) // 8) :].sum() > 0.72 * squares.sum():
        return False  # a few jumps between short groups
    reach = np.median(np.abs(values[8:] - values[:-8])) / np.median(np.abs(steps[steps != 0]))
    return bool(
        np.mean(rises[1:] != rises[:-1]) > 0.1
        and reach > 1.7
        and _lag_one(values) > max(0.6, min(0.9, 1 - 25 / len(values)))
        and _lag_one(steps) > -0.2
    )


def has_memory(values: Floats, labels: Sequence[pd.Series] = ()) -> bool:
    """Whether neighbours are alike enough to mislead a test, in their values or their sizes.

    That does not count if the column is sorted or itself labels groups, or if it goes once the
    rows are compared within the runs of one of `labels`.
    """
    known = np.isfinite(values)
    if known.sum() < FEWEST_SERIAL_ROWS:
        return False
    steps = np.diff(values[known])
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    commonest = np.unique(values[known], return_counts=True)[1].max()
    labels_groups = rises + falls < len(steps) / 20 and commonest < 0.8 * len(steps)
    if labels_groups or min(rises, falls) <= (rises + falls) / 10:
        return False
    runs = (np.cumsum(np.diff(pd.factorize(column[known])[0], prepend=0) != 0) for column in labels)
    groupings = (run for run in runs if run[-1] < len(run) / 5)
    scores = _scores(values[known])
    return _stays_alike(scores, None) and all(_stays_alike(scores, run) for run in groupings)


def _stays_alike(scores: Floats, groups: np.ndarray | None) -> bool:
    def centred(series: Floats) -> Floats:
        if groups is None:
            return series - series.mean()
        return series - pd.Series(series).groupby(groups).transform("mean").to_numpy()

    def likeness(series: Floats, lags: int) -> float:
        products = sum(series[lag:] @ series[:-lag] for lag in range(1, lags + 1))
        return float(products / lags / max(float(series @ series), 1e-9))

    values, noise = centred(scores), 3 / np.sqrt(len(scores))
    sizes = likeness(centred(np.abs(values)), _LAGS)
    return likeness(values, 1) > max(0.3, noise) or sizes > max(0.08, noise / 2)


def trends(values: Floats) -> bool:
    """Whether a column that is known to be in time order hardly ever returns to its mean."""
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS or np.ptp(values) == 0:
        return False
    return _lag_one(values) > max(0.8, min(0.98, 1 - 15 / len(values)))


def reverts(values: Floats) -> bool:
    """Whether a column forgets its level many times over, as waves and rivers do but prices not."""
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS:
        return False
    scores = _scores(values)
    lags = np.unique(np.geomspace(1, len(scores) // 20, 12).astype(int))
    likeness = np.array([scores[lag:] @ scores[:-lag] for lag in lags]) / (scores @ scores + 1e-9)
    # Dickey and Fuller's statistic is about the root of half the first of these products.
    return bool(len(scores) * (1 - likeness[0]) > 30 and likeness.min() < 0.3)


def moves_like_a_price(values: Floats, rows_a_year: float) -> bool:
    """Positive, with relative steps that are unrelated, and no wilder than a market's."""
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS or values.min() <= 0:
        return False
    steps = np.diff(np.log(values))
    volatility = 1.48 * np.median(np.abs(steps)) * np.sqrt(rows_a_year)
    return bool(volatility < 1.5 and abs(_lag_one(steps)) < 0.25 + 2 / np.sqrt(len(steps)))


def ljung_box_tests(values: Floats) -> SerialDependence:
    """Test the normal scores, and their sizes, so that outliers do not decide the matter."""
    values = _recent(values)
    if len(values) < FEWEST_SERIAL_ROWS:
        return SerialDependence()
    scores = _scores(values)
    return SerialDependence(_ljung_box(scores), _ljung_box(np.abs(scores)))


def _ljung_box(series: Floats) -> float | None:
    from statsmodels.stats.diagnostic import acorr_ljungbox  # slow to import
    from statsmodels.tsa.stattools import acf

    lags = min(_LAGS, len(series) // 5)
    if np.ptp(series) < 1e-9 or np.abs(acf(series, nlags=lags)[1:]).max() < _NEGLIGIBLE_CORRELATION:
        return None
    p_value = float(acorr_ljungbox(series, lags=[lags])["lb_pvalue"].iloc[0])
    return p_value if p_value < _LEVEL else None


def _recent(values: Floats) -> Floats:
    return near_one(values[np.isfinite(values)][-ROWS_EXAMINED:])


def _scores(values: Floats) -> Floats:
    return ndtri(pd.Series(values).rank().to_numpy() / (len(values) + 1))


def _lag_one(values: Floats) -> float:
    """The rank correlation of neighbours."""
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
    return float(ranks[1:] @ ranks[:-1] / max(ranks @ ranks, 1))
