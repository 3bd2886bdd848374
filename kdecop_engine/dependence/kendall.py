"""How sure Kendall's tau is."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import stdtrit

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.binning import count_table
from kdecop_engine.text.errors import check_confidence

_BINS, _FINE_BINS = 128, 512
"""The fine ones take ten times as long, and matter only for ties or a tau near 1."""


def tau_interval(
    data: Data | Sample, *, time_series: bool | None = None, confidence_level: float = 0.95
) -> tuple[float, float]:
    """A confidence interval for Kendall's tau-b, from all rows.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        The share of samples in which the interval holds the true tau.

    Returns
    -------
    low, high : float
        A series that is too short for its persistence gives (−1, 1).

    References
    ----------
    The recipe is our own: the variance of the rows' influences on tau-b, with limits on Fisher's
    scale. The allowance for a time series builds on:

    Lazarus, Lewis, Stock and Watson (2018). HAR inference: Recommendations for practice. Journal of
    Business and Economic Statistics 36, 541–559.

    Examples
    --------
    >>> from kdecop_engine import reference_copula, tau_interval
    >>> low, high = tau_interval(reference_copula("gumbel", 0.5).rvs(500, rng=0))
    >>> print(f"{low:.2f} to {high:.2f}")
    0.44 to 0.54
    """
    sample, level = sample_for_inference(data, time_series), check_confidence(confidence_level)
    n, worth = sample.n, sample.sampling.effective_rows
    if sample.sampling.is_too_persistent:
        return -1.0, 1.0
    table = count_table(
        sample, _BINS if sample.is_continuous and abs(sample.tau) < 0.8 else _FINE_BINS
    )
    cells = _influences(table.counts)
    rows = cells.ravel()[table.cells]
    variance = float(rows @ rows) / (n * (n - 1))
    if any(ties.is_heavy for ties in sample.column_ties):
        variance += float(np.max(cells**2)) / n**2  # an empty cell may just have been unlucky
    # A short series cannot measure its own persistence, so its margins speak for it too.
    variance *= max(sample.sampling.inflation(rows, level), (n / worth) ** (1 if worth < 50 else 0))
    # Rows in perfect order have no spread, yet the next one might break it.
    limit = 1 - 2 / n
    tau = min(max(sample.tau, -limit), limit)
    spread = math.sqrt(max(variance, (1 - tau**2) / n**2)) / (1 - tau**2)
    reach = stdtrit(n - 2, (1 + level) / 2) * spread
    low, high = (math.tanh(math.atanh(tau) + side * reach) for side in (-1, 1))
    return min(low, sample.tau), max(high, sample.tau)


def remembered_interval(sample: Sample) -> tuple[float, float]:
    """The 95% interval, computed once for each sample."""
    return sample.remember("tau interval", lambda: tau_interval(sample))


def table_tau(counts: Ints) -> float:
    """Kendall's tau-b of rows that are known by their bins."""
    shares = counts / counts.sum()
    x, y = (1 - np.sum(shares.sum(axis=axis) ** 2) for axis in (1, 0))
    return float(np.sum(shares * _agreement(shares)) / math.sqrt(x * y))


def _agreement(shares: Floats) -> Floats:
    """For each cell, the share of rows in the same order on both columns, less the share not."""
    for axis in (0, 1):
        through = shares.cumsum(axis=axis)
        shares = 2 * through - shares - shares.sum(axis=axis, keepdims=True)
    return shares


def _influences(counts: Ints) -> Floats:
    """How a row in each cell moves tau-b."""
    shares = counts / counts.sum()
    x, y = 1 - shares.sum(axis=1), 1 - shares.sum(axis=0)
    x_untied, y_untied = x @ (1 - x), y @ (1 - y)
    agreement = 2 * _agreement(shares) / math.sqrt(x_untied * y_untied)
    return agreement - table_tau(counts) * np.add.outer(x / x_untied, y / y_untied)
