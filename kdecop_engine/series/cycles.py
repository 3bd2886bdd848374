"""The cycles of the year and of the day in one dated column: whether it has one, and its shape."""

import warnings

import numpy as np
from scipy.special import fdtrc

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample.order import ROWS_EXAMINED
from kdecop_engine.sample.resampling import thinned
from kdecop_engine.series.season import DAYS_A_YEAR, dates_of

_LEVEL = 0.002
_MOST_HARMONICS = 6
_LEAST_SPREAD = 0.1
"""Of the mean spread, so that a season in which nothing varies is not blown up."""


def periods_of(days: Floats) -> list[float]:
    """The cycles that a record has been through twice, by their length: a year, a day, or both."""
    periods = []
    for period in (DAYS_A_YEAR, 1.0):
        cells, size = _cells(days, period)
        cells = np.unique(cells)
        visits = np.bincount(cells % size, minlength=size)
        has_rows_within = len(cells) >= 1.5 * len(np.unique(cells // size))
        if has_rows_within and np.sum(visits >= 2) >= max(0.75 * np.sum(visits > 0), 2):
            periods.append(period)
    return periods


def cycle_share(scores: Floats, days: Floats, period: float) -> float:
    """The share of the variance that a cycle explains; 0 unless it is clearly there.

    The means of successive months, or hours, are regressed on two harmonics. The F test is given
    the mean before, so that a slow drift does not pass for a cycle.
    """
    cells, size = _cells(days, period)
    cells, of_row, counts = np.unique(cells, return_inverse=True, return_counts=True)
    means, waves = np.bincount(of_row, scores) / counts, _harmonics(cells / size, 2)
    line = _line(cells.astype(float))
    past = np.c_[line[1:, 0], means[:-1]]
    plain, fewer = _unexplained(means[1:], past, counts[1:])
    full, more = _unexplained(means[1:], np.c_[past, waves[1:]], counts[1:])
    added, left = more - fewer, len(means) - 1 - more
    if min(added, left) < 1 or plain < 1e-9:
        return 0.0
    if not fdtrc(added, left, (plain - full) / added / max(full / left, 1e-12)) < _LEVEL:
        return 0.0
    without, within = (
        _unexplained(means, terms, counts)[0] for terms in (line, np.c_[line, waves])
    )
    return (without - within) / float(np.sum((scores - scores.mean()) ** 2))


def without_cycles(values: Floats, days: Floats, periods: list[float]) -> Floats:
    """Departures from what is usual at each time, scaled to one spread all round. A trend stays."""
    usual, trend = _fitted(values, days, periods)
    residuals = values - usual - trend
    sizes = np.abs(residuals)
    if sizes.mean() < 1e-12 * np.abs(values).mean():
        return trend
    spread = np.maximum(_fitted(sizes, days, periods)[0] / sizes.mean(), _LEAST_SPREAD)
    return trend + residuals / spread


def _fitted(values: Floats, days: Floats, periods: list[float]) -> tuple[Floats, Floats]:
    """A harmonic regression, with its order by AIC: the mean with its cycles, and a trend."""
    from statsmodels.regression.linear_model import OLS  # slow to import

    # The rows are drawn at random, since every k-th one could keep step with a cycle.
    line, rows = _line(days), thinned(len(days), ROWS_EXAMINED)

    def terms(rows: Ints, order: int) -> Floats:
        waves = [_harmonics(days[rows] / period, order) for period in periods]
        if len(waves) == 2:  # the day's cycle changes through the year
            waves += [waves[1] * wave[:, None] for wave in waves[0].T[:2]]
        return np.column_stack([line[rows], *waves])

    orders = range(int(np.clip(len(rows) // 12, 1, _MOST_HARMONICS)) + 1)
    with warnings.catch_warnings(action="ignore"):  # months or quarters cannot tell all waves apart
        fits = [OLS(values[rows], terms(rows, order)).fit() for order in orders]
        order = int(np.argmin([fit.aic for fit in fits]))
    parts = np.array_split(np.arange(len(days)), 1 + len(days) // ROWS_EXAMINED)
    fitted = np.concatenate([terms(part, order) @ fits[order].params for part in parts])
    trend = fits[order].params[1] * line[:, 1]
    return fitted - trend, trend


def _cells(days: Floats, period: float) -> tuple[Ints, int]:
    """Each row's month or hour, counted on through the record, and how many a cycle has."""
    if period == 1:
        return np.floor(24 * days + 1e-6).astype(int), 24
    return dates_of(days).astype("M8[M]").astype(int), 12


def _harmonics(turns: Floats, order: int) -> Floats:
    angles = 2 * np.pi * np.outer(turns % 1, np.arange(1, order + 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(turns), 2 * order)


def _line(times: Floats) -> Floats:
    return np.c_[np.ones(len(times)), (times - times.mean()) / np.ptp(times)]


def _unexplained(values: Floats, terms: Floats, counts: Ints) -> tuple[float, int]:
    """The weighted sum of squares that least squares leave, and the rank of the terms."""
    roots = np.sqrt(counts)
    weights, _, rank, _ = np.linalg.lstsq(terms * roots[:, None], values * roots, rcond=1e-8)
    return float(counts @ (values - terms @ weights) ** 2), int(rank)
