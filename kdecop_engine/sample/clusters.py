"""Finding the column whose labels mark repeated measures."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtr, fdtrc, ndtri

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.likeness import Likeness, likeness
from kdecop_engine.sample import MIN_ROWS, Data, Sample, sample_for_inference
from kdecop_engine.sample.order import times_of
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.sample.rows import aligned, group_codes
from kdecop_engine.text.errors import InputError

_LEAST_ROUGHNESS = 0.2
"""The share of the labels' variance that their neighbours must leave open. Clusters leave all."""
_JUMP_LEVEL = 0.2
"""Over the number of runs, it is the level of a test for jumps between them."""


def find_clusters(data: Data | Sample, candidates: pd.DataFrame) -> Any:
    """Find a column of many labels, such as subjects, whose rows are repeated measures.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns. Dates in the index help to tell a time series from clusters.
    candidates : DataFrame
        Other columns of labels or whole numbers, matched as in `compare_groups`.

    Returns
    -------
    label or None
        The name of the column to pass as `clusters` to `make_sample`. Of several, it is the one
        that costs the rows most of their worth.

    Notes
    -----
    At least ten labels must repeat, and hold half of the rows. Their rows must be alike in both
    columns; or alike in one, while the other takes much the same values under every label, as the
    days of a trial do. Labels that mark a scale, or cut up a time series, are passed over. Subjects
    that were numbered by their level look like a scale, and must be named by hand.

    References
    ----------
    The rule is our own, and docs/validation.md measures it. It builds on the F test of:

    Shrout and Fleiss (1979). Intraclass correlations: Uses in assessing rater reliability.
    Psychological Bulletin 86, 420–428.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from kdecop_engine import find_clusters
    >>> rng, subject = np.random.default_rng(0), np.arange(200) // 8
    >>> rows = rng.normal(size=(25, 2))[subject] + rng.normal(size=(200, 2))
    >>> find_clusters(rows, pd.DataFrame({"desk": np.arange(200) % 15, "subject": subject}))
    'subject'
    """
    sample = sample_for_inference(data)
    if not np.size(candidates):
        return None
    columns = aligned(sample, candidates, "candidates").items()
    labelled = {name: codes for name, c in columns if (codes := _many_labels(c)) is not None}
    return _costliest({n: _judged(sample, codes, len(labelled)) for n, codes in labelled.items()})


def clusters_among(frame: pd.DataFrame, candidates: pd.DataFrame) -> Any:
    """`find_clusters` for many columns: a candidate is tried on the two that it makes most alike.

    `candidates` has the rows of `frame`, in their order.
    """
    labelled = {n: codes for n, c in candidates.items() if (codes := _many_labels(c)) is not None}
    ranks = frame.rank(pct=True).fillna(0.5).to_numpy() if labelled else np.empty((0, 0))
    found, tries = {}, len(labelled) * frame.shape[1] / 2
    for name, codes in labelled.items():
        alike = [likeness(column[codes >= 0], codes[codes >= 0]).correlation for column in ranks.T]
        with suppress(InputError):  # the two share too few rows
            sample = sample_for_inference(frame.iloc[:, np.argsort(alike)[-2:]])
            if (own := _many_labels(candidates[name].iloc[sample.positions])) is not None:
                found[name] = _judged(sample, own, tries)
    return _costliest(found)


def _costliest(costs: dict[Any, float]) -> Any:
    return max((name for name in costs if costs[name]), key=costs.__getitem__, default=None)


def _judged(sample: Sample, codes: Ints, tries: float) -> float:
    """The `_cost` of one candidate, among so many `tries`."""
    scores = sample.remember("middle scores", lambda: ndtri(sample.middle_ranks()))
    cost = _cost(scores[codes >= 0], codes[codes >= 0], LEVEL / 2 / tries)
    if cost and (times := times_of(sample.index)) is not None:
        is_one_series = len(np.unique(times)) > 0.9 * len(times)
        return 0.0 if is_one_series and _follow_a_schedule(codes[codes >= 0]) else cost
    return cost


def _many_labels(column: pd.Series) -> Ints | None:
    """Codes in the labels' own order, with "S2" before "S10"; None unless many labels repeat."""
    if column.dtype.kind == "f" and (column.round() != column)[column.notna()].any():
        return None
    codes, labels = group_codes(column)
    sizes = np.bincount(codes + 1)[1:]
    if np.sum(sizes > 1) < MIN_ROWS or 2 * sizes[sizes > 1].sum() < len(codes):
        return None
    if isinstance(labels[0], str) and not getattr(column.dtype, "ordered", False):
        keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(text)) for text in labels]
        codes = np.r_[np.argsort(np.argsort(keys)), -1][codes]
    return codes


def _cost(scores: Floats, codes: Ints, level: float) -> float:
    """What the labels add to the variance of a correlation; 0 if they are no clusters."""
    sizes, n = np.bincount(codes), len(codes)
    fits = [likeness(column, codes) for column in scores.T]
    ratios = np.array([fit.between / (fit.within + 1e-12) for fit in fits])
    freedoms = len(sizes) - 1, n - len(sizes)
    alike, balanced = fdtrc(*freedoms, ratios) <= level, fdtr(*freedoms, ratios) <= level
    if not (alike.any() and (alike | balanced).all()):
        return 0.0
    for column in np.flatnonzero(alike):
        orders = _orders(scores, codes, 1 - int(column))
        if not all(_is_rough(fits[column], sizes, order) for order in orders):
            return 0.0
    if _is_unbroken(scores[:, alike], codes):
        return 0.0
    x, y = (max(fit.correlation, 1 / n) for fit in fits)
    return float(x * y * (sizes @ sizes / n - 1))


def _orders(scores: Floats, codes: Ints, other: int) -> list[Ints]:
    """Those in which the labels may lie on a scale: their own, the rows', the `other` column's."""
    orders = [np.arange(codes.max() + 1)]
    if not any(abs(np.sign(np.diff(c)).sum()) == np.count_nonzero(np.diff(c)) for c in scores.T):
        orders.append(pd.unique(codes))
    ranges = pd.Series(scores[:, other]).groupby(codes).agg(["min", "max"]).sort_values("min")
    if (ranges["max"].to_numpy()[:-1] < ranges["min"].to_numpy()[1:]).all():
        orders.append(ranges.index.to_numpy())
    return orders


def _is_rough(fit: Likeness, sizes: Ints, order: Ints) -> bool:
    """Whether each label's mean stands apart from its two neighbours', as ages' would not."""
    noise = np.convolve(1 / sizes[order], [1, 4, 1], "valid")
    rough = float(np.mean(np.diff(fit.means[order], 2) ** 2 / noise))
    # Second differences overlap, which leaves them 18/35 of their degrees of freedom.
    freedoms = 18 / 35 * len(noise), sizes.sum() - len(sizes)
    is_clear = fdtrc(*freedoms, rough / (fit.within + 1e-12)) <= LEVEL
    return bool(is_clear and rough - fit.within > _LEAST_ROUGHNESS * (fit.between - fit.within))


def _is_unbroken(scores: Floats, codes: Ints) -> bool:
    """Whether the labels come in runs, and values step no further between runs than inside them.

    That holds for any stretches of a steady series: from row to row, and from half-run to half-run.
    """
    from scipy.stats import mannwhitneyu  # slow to import

    runs = np.r_[0, np.cumsum(np.diff(codes) != 0)]
    if runs[-1] > 0.75 * len(runs):
        return False
    rows, lengths = np.arange(len(runs)), np.bincount(runs)
    halves = 2 * runs + (2 * (rows - (lengths.cumsum() - lengths)[runs]) >= lengths[runs])
    for pieces in (rows, halves):
        starts = np.flatnonzero(np.diff(pieces, prepend=-1))
        sizes = np.diff(starts, append=len(runs))[:, None]
        steps = np.diff(np.add.reduceat(scores, starts) / sizes, axis=0)
        steps /= np.sqrt(1 / sizes[1:] + 1 / sizes[:-1])
        squares = np.sum(steps @ np.linalg.pinv(steps.T @ steps) * steps, axis=1)
        between = np.diff(runs[starts]) > 0
        test = mannwhitneyu(squares[between], squares[~between], alternative="greater")
        if test.pvalue <= _JUMP_LEVEL / len(lengths):
            return False
    return True


def _follow_a_schedule(codes: Ints) -> bool:
    """Whether a label nearly always gives way to the same next one, as months and years do."""
    runs = codes[np.diff(codes, prepend=-1) != 0]
    changes = pd.DataFrame({"old": runs[:-1], "new": runs[1:]}).value_counts()
    return bool(changes.groupby("old").max().sum() > 0.8 * changes.sum())
