"""Screening every pair of columns for dependence of any shape."""

from collections.abc import Iterator
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from kdecop_engine.errors import InputError
from kdecop_engine.fitting import Fit, FitSettings, fit_sample
from kdecop_engine.inference.resampling import SUBSAMPLE_ROWS, Progress, tracked
from kdecop_engine.inference.smooth import legendre
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import MIN_ROWS, Sample, make_sample

SCREENING = FitSettings("TLL2")
"""The default method's sibling with a fixed bandwidth, which needs no search."""
TAIL_LEVEL = 0.1
SIGNIFICANCE = 0.05

RISING, FALLING, HIDDEN = "Rise together", "Move oppositely", "Tau misses the pattern"
FAINT, UNCLEAR = "Faint, and not a trend", "No clear dependence"
DETERMINED = "One determines the other"
TOO_FEW, CONSTANT = "Too few rows", "A column is constant"

_ROWS_FOR_DEGREE = {1: 0, 2: 20, 4: 60, 6: 200}
_HIDDEN_EXCESS = 0.25
_REPORTS = 50


class Pair(NamedTuple):
    """Two columns, ranked and fitted as far as they allow."""

    x: str
    y: str
    n: int
    """Their complete rows, of which the sample holds at most `SUBSAMPLE_ROWS`."""
    sample: Sample | None
    fit: Fit | None


def screen_pairs(
    data: pd.DataFrame, *, time_series: bool = False, seed: int = 0, progress: Progress = None
) -> pd.DataFrame:
    """A row for each pair of numeric columns, with the most mutual information first.

    The columns are `x`, `y`, `n`, `tau`, `minfo`, `lower_tail`, `upper_tail`, `p_value` and
    `pattern`. A tail is the share of the tenth of rows most extreme in x that is so in y too,
    or NaN where ties leave that open. The p-value of independence is adjusted by Holm's method.
    """
    from statsmodels.stats.multitest import multipletests  # slow to import

    pairs = fitted_pairs(data, time_series=time_series, seed=seed, progress=progress)
    table = pd.DataFrame([_describe(pair, time_series) for pair in pairs])
    tested = table["p_value"].notna()
    if tested.any():
        table.loc[tested, "p_value"] = multipletests(table["p_value"][tested], method="holm")[1]
    table["pattern"] = [_pattern(*row) for row in table[["n", "tau", "minfo", "p_value"]].values]
    return table.sort_values("minfo", ascending=False, kind="stable", ignore_index=True)


def fitted_pairs(
    data: pd.DataFrame,
    settings: FitSettings = SCREENING,
    *,
    time_series: bool = False,
    seed: int = 0,
    progress: Progress = None,
) -> Iterator[Pair]:
    """Each pair on its own complete rows: of very many, a random part, or a series' latest."""
    if data.shape[1] < 2:
        raise InputError("Pairs need at least two numeric columns. Choose more columns.")
    n = len(data)
    order = np.arange(n)[::-1] if time_series else np.random.default_rng(0).permutation(n)
    columns = [data[name].to_numpy(dtype=float) for name in data]
    known = [np.isfinite(column)[order] for column in columns]
    pairs = list(combinations(range(len(columns)), 2))
    step = 1 + len(pairs) // _REPORTS
    batches = tracked(
        [pairs[start : start + step] for start in range(0, len(pairs), step)], progress
    )
    for i, j in chain.from_iterable(batches):
        complete = np.flatnonzero(known[i] & known[j])
        rows = np.sort(order[complete[:SUBSAMPLE_ROWS]])
        sample = fit = None
        try:
            sample = make_sample(np.column_stack([columns[i][rows], columns[j][rows]]), seed=seed)
            fit = fit_sample(sample, settings)
        except InputError:
            pass  # what is missing shows why
        yield Pair(str(data.columns[i]), str(data.columns[j]), len(complete), sample, fit)


def independence_p_value(sample: Sample, time_series: bool = False) -> float:
    """A smooth test: are any polynomials of the two columns' ranks correlated?

    Adjusting for hundreds of pairs takes p-values far smaller than permutations can resolve, so
    the sums of squares are judged as chi-squared, with Bonferroni's bound over their degrees.
    The sample's ties must be spread, which leaves the null distribution that of untied data.
    """
    degrees = [degree for degree, rows in _ROWS_FOR_DEGREE.items() if sample.n >= rows]
    x, y = (_orthonormal_scores(u, degrees[-1]) for u in sample.u.T)
    squares = (sample.n - 1) * (x.T @ y) ** 2
    if time_series:
        squares /= _bartlett_factors(x, y)
    smallest = min(chdtrc(degree**2, squares[:degree, :degree].sum()) for degree in degrees)
    return min(1.0, len(degrees) * float(smallest))


def _orthonormal_scores(u: Floats, degree: int) -> Floats:
    return np.linalg.qr(legendre(u, degree=degree)).Q[:, 1:]


def _bartlett_factors(x: Floats, y: Floats) -> Floats:
    """How much serial dependence inflates the variance of each correlation."""
    n = len(x)
    x_lags, y_lags = (
        np.fft.irfft(np.abs(np.fft.rfft(scores, 2 * n, axis=0)) ** 2, axis=0)[1 : n // 4]
        for scores in (x, y)
    )
    return np.maximum(1, 1 + 2 * x_lags.T @ y_lags)


def _describe(pair: Pair, time_series: bool) -> dict[str, object]:
    row: dict[str, object] = {"x": pair.x, "y": pair.y, "n": pair.n}
    row |= dict.fromkeys(("tau", "minfo", "lower_tail", "upper_tail", "p_value"), np.nan)
    if (sample := pair.sample) is None:
        return row
    return row | {
        "tau": sample.tau,
        "minfo": pair.fit.dep_measures()["minfo"] if pair.fit else np.inf,
        "lower_tail": _tail(sample, upper=False),
        "upper_tail": _tail(sample, upper=True),
        "p_value": independence_p_value(sample, time_series),
    }


def _tail(sample: Sample, upper: bool) -> float:
    size = int(TAIL_LEVEL * sample.n + 1e-6)
    cut = (sample.n - size if upper else size) / sample.n
    blocks = (block for column in (0, 1) for block in sample.tied_blocks(column, TAIL_LEVEL))
    if any(block.low < cut < block.high for block in blocks):
        return np.nan
    depths = (1 - sample.u if upper else sample.u) * (sample.n + 1)
    return float(np.count_nonzero(depths.max(axis=1) < size + 0.5) / size)


def _pattern(n: float, tau: float, minfo: float, p_value: float) -> str:
    if np.isnan(tau):
        return TOO_FEW if n < MIN_ROWS else CONSTANT
    if np.isinf(minfo):
        return DETERMINED
    if p_value >= SIGNIFICANCE:
        return UNCLEAR
    # Both are the correlation of a Gaussian copula: one with this information, one with this tau.
    by_information, by_tau = np.sqrt(-np.expm1(-2 * minfo)), abs(np.sin(np.pi * tau / 2))
    if by_information > by_tau + _HIDDEN_EXCESS:
        return HIDDEN
    if by_information > 2 * by_tau:
        return FAINT
    return RISING if tau > 0 else FALLING
