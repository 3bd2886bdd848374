"""Screening every pair of columns for dependence of any shape."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kdecop_engine.copulas.blocks import BINNED_ABOVE
from kdecop_engine.density import Fit, FitSettings, fit_sample
from kdecop_engine.dependence.hypotheses import FEW_TELLING_ROWS
from kdecop_engine.dependence.information import (
    SCREENING,
    mutual_information,
    table_information,
    tau_misses,
)
from kdecop_engine.dependence.kendall import table_tau
from kdecop_engine.dependence.screening import BinnedColumn, judge_pair
from kdecop_engine.dependence.tails import is_hidden_by_ties, tail_curve
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import MIN_ROWS, Sample, make_sample
from kdecop_engine.sample.binning import table_edges
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.labels import (
    labels_of,
    with_levels,
)
from kdecop_engine.sample.order import in_time_order
from kdecop_engine.sample.resampling import LEVEL, SUBSAMPLE_ROWS
from kdecop_engine.sample.rows import clusters_in_time_order
from kdecop_engine.text.errors import InputError, check_type
from kdecop_engine.text.progress import Progress, tracked

TAIL_LEVEL = 0.1

RISING, FALLING, HIDDEN = "Rise together", "Move oppositely", "Tau misses the pattern"
FAINT, UNCLEAR, UNKNOWN = "Faint, and not a trend", "No clear dependence", "Cannot tell"
DETERMINED = "One determines the other"
TOO_FEW, CONSTANT = "Too few rows", "A column is constant"

_FIGURES = ("tau", "minfo", "lower_tail", "upper_tail")
_REPORTS = 50

OwnRows = Mapping[tuple[str, str], pd.DataFrame]


class Pair(NamedTuple):
    """Two columns, ranked and fitted as far as they allow."""

    x: str
    y: str
    n: int
    """Their complete rows, of which the sample holds at most `SUBSAMPLE_ROWS`."""
    sample: Sample | None
    fit: Fit | None


def screen_pairs(
    frame: pd.DataFrame,
    *,
    time_series: bool | None = None,
    clusters: Any = None,
    seed: int = 0,
    progress: Progress = None,
    own_rows: OwnRows | None = None,
) -> pd.DataFrame:
    """Look for dependence of any shape in every pair of columns, each on all its complete rows.

    Parameters
    ----------
    frame : DataFrame
        Two or more columns of numbers or ordered labels. Other text, and dates, are left out.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    clusters : array or Series, optional
        A label for each row, as for `make_sample`.
    seed : int
        Fixes the order in which ties are spread.
    progress : callable, optional
        Is called with the share of the pairs that is done.
    own_rows : dict, optional
        For some pairs of names, a DataFrame to use in place of their two columns of `frame`. Two
        markets' returns, say, should span the days on which both were open.

    Returns
    -------
    DataFrame
        A row for each pair, with the most mutual information first:

        - `x`, `y`, `n`: the columns, and their complete rows.
        - `tau`, `minfo`: Kendall's tau-b, and the mutual information in nats.
        - `lower_tail`, `upper_tail`: the share of the tenth of rows most extreme in x that is so in
          y too; NaN where ties leave that open.
        - `p_value`: of independence, adjusted by Holm's method; NaN where nothing can be tested.
        - `pattern`: the finding in a few words.

    References
    ----------
    The test is our own. It builds on the rank polynomials of:

    Kallenberg, W. C. M. and Ledwina, T. (1999). Data-driven rank tests for independence. Journal of
    the American Statistical Association 94, 285–301.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from kdecop_engine import screen_pairs
    >>> x, noise = np.random.default_rng(0).uniform(-1, 1, (2, 200))
    >>> screen_pairs(pd.DataFrame({"x": x, "y": x**2 + noise / 9}))["pattern"][0]
    'Tau misses the pattern'
    """
    from statsmodels.stats.multitest import multipletests  # slow to import

    if own_rows and clusters is not None:
        raise InputError("clusters label the rows of frame, not own_rows. Leave one of them out.")
    codes = clusters_in_time_order(frame := _numeric(frame), clusters)
    frame, time_series = in_time_order(frame, time_series)
    names, columns = _columns(frame)
    binned = list(map(BinnedColumn.of, columns))
    rows = []
    for i, j in _all_pairs(len(columns), progress):
        pair, (x, y) = [columns[i], columns[j]], (binned[i], binned[j])
        if (own := (own_rows or {}).get((names[i], names[j]))) is not None:
            pair = _columns(in_time_order(_numeric(own), time_series)[0])[1]
            x, y = map(BinnedColumn.of, pair)
        counts = x.table(y)
        figures = _figures(pair[0], pair[1], counts, seed)
        row = {"x": names[i], "y": names[j], "n": int(counts.sum()), **figures, "p_value": np.nan}
        if not np.isnan(figures["tau"]):
            row |= judge_pair(x, y, counts, time_series, codes)._asdict()
        rows.append(row)
    table = pd.DataFrame(rows)
    if (tested := table["p_value"].notna()).any():
        table.loc[tested, "p_value"] = multipletests(table["p_value"][tested], method="holm")[1]
    table["pattern"] = list(map(_pattern, table.itertuples()))
    table = table[["x", "y", "n", *_FIGURES, "p_value", "pattern"]]
    return table.sort_values("minfo", ascending=False, kind="stable", ignore_index=True)


def fitted_pairs(
    frame: pd.DataFrame, settings: FitSettings = SCREENING, *, seed: int = 0
) -> Iterator[Pair]:
    """For pictures: each pair on its own complete rows, or on a random part of very many."""
    names, columns = _columns(_numeric(frame))
    labels = {str(name): labels_of(column) for name, column in frame.items()}
    order = np.random.default_rng(0).permutation(len(frame))
    known = [np.isfinite(column)[order] for column in columns]
    for i, j in _all_pairs(len(columns)):
        complete = np.flatnonzero(known[i] & known[j])
        rows = np.sort(order[complete[:SUBSAMPLE_ROWS]])
        sample = fit = None
        with suppress(InputError):  # what is missing shows why
            sample = make_sample(np.column_stack([columns[i][rows], columns[j][rows]]), seed=seed)
            sample = replace(sample, labels=(labels[names[i]], labels[names[j]]))
            fit = fit_sample(sample, settings)
        yield Pair(names[i], names[j], len(complete), sample, fit)


def _numeric(frame: pd.DataFrame) -> pd.DataFrame:
    check_type("frame", frame, pd.DataFrame, "a DataFrame")
    numeric = with_levels(frame).select_dtypes(["number", "bool"], exclude="timedelta")
    if numeric.shape[1] < 2:
        raise InputError("Pairs need at least two numeric columns. Choose more columns.")
    return numeric


def _columns(numeric: pd.DataFrame) -> tuple[list[str], list[Floats]]:
    return list(map(str, numeric)), [numbers_in(str(name), c) for name, c in numeric.items()]


def _all_pairs(count: int, progress: Progress = None) -> Iterator[tuple[int, int]]:
    pairs = list(combinations(range(count), 2))
    step = 1 + len(pairs) // _REPORTS
    batches = [pairs[start : start + step] for start in range(0, len(pairs), step)]
    return chain.from_iterable(tracked(batches, progress))


def _figures(x: Floats, y: Floats, counts: Ints, seed: int) -> dict[str, float]:
    """From the bins if the rows are many, unless those are too coarse for them."""
    varies = all(np.count_nonzero(counts.sum(axis=axis)) > 1 for axis in (0, 1))
    is_long = counts.sum() > max(BINNED_ABOVE, len(x) / 8)
    if is_long and varies and abs(tau := table_tau(counts)) < 0.95:
        tails = _table_tail(counts), _table_tail(counts[::-1, ::-1])
        return dict(zip(_FIGURES, (tau, table_information(counts), *tails), strict=True))
    try:
        sample = make_sample(np.column_stack([x, y]), seed=seed)
    except InputError:
        return dict.fromkeys(_FIGURES, np.nan)
    tails = _tail(sample, "lower", seed), _tail(sample, "upper", seed)
    return dict(zip(_FIGURES, (sample.tau, mutual_information(sample), *tails), strict=True))


def _table_tail(counts: Ints) -> float:
    """The lower tail, with each bin that its edge cuts counted in proportion."""
    weights = []
    for edges in table_edges(counts):
        widths = np.diff(edges)
        weights.append(np.clip((TAIL_LEVEL - edges[:-1]) / np.maximum(widths, 1e-300), 0, 1))
        if (widths[(weights[-1] > 1e-6) & (weights[-1] < 1 - 1e-6)] >= TAIL_LEVEL).any():
            return np.nan
    return float(weights[0] @ counts @ weights[1] / (TAIL_LEVEL * counts.sum()))


def _tail(sample: Sample, corner: str, seed: int) -> float:
    if is_hidden_by_ties(sample, corner, TAIL_LEVEL):
        return np.nan
    return float(tail_curve(sample, corner, TAIL_LEVEL, seed, time_series=False)["estimate"][0])


def _pattern(row: Any) -> str:
    if np.isnan(row.tau):
        return TOO_FEW if row.n < MIN_ROWS else CONSTANT
    if np.isinf(row.minfo):
        return DETERMINED
    if not row.p_value <= LEVEL:
        return UNKNOWN if row.telling_rows < FEW_TELLING_ROWS else UNCLEAR
    if tau_misses(row.minfo, row.tau):
        return HIDDEN
    if not row.has_trend:
        return FAINT
    return RISING if row.tau > 0 else FALLING
