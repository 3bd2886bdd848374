"""A quick look for the one thing that would make a pooled reading of two columns mislead."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.compare.cusum import FEWEST_SERIES_ROWS, BlockSeries
from kdecop_engine.compare.pooling import EXPLAINS, HIDES, REVERSES, Pooling, pooling_of
from kdecop_engine.compare.seasons import seasonal_pooling
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.resampling import SUBSAMPLE_ROWS, part_of, thinned
from kdecop_engine.sample.rows import aligned, group_codes
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.progress import Progress, tracked

CHANGES = "changes"

_GROUPS_LEVEL, _CHANGE_LEVEL = 0.04, 0.01
_CLEAR_CHANGE = 0.15
"""By how much a moment must move for a notice, on the scale of a correlation."""
_ROWS_A_GROUP = 3
_URGENCY = {REVERSES: 2, EXPLAINS: 1, HIDES: 1}


@shown
@dataclass(frozen=True)
class Notice:
    """A finding of `screen_splits`.

    Attributes
    ----------
    kind : {"reverses", "explains", "hides", "changes"}
        A `Pooling.verdict` on a column, or a change over time.
    taus : (float, float)
        The pooled tau and that within the groups; or tau before and after a step; or before and
        during a spell. They use all rows.
    column : label or None
        The group column.
    is_seasonal : bool
        Whether the groups are the times of year, and not a column.
    row, end : int or None
        For a change, `Change.row` and `Change.end`.
    changed, all_rows : tuple
        For a change, `Change.changed` and `Change.all_rows`.
    rows_used : int
        The rows that were searched.

    Examples
    --------
    >>> from kdecop_engine import reference_copula, screen_splits
    >>> rows = reference_copula("gaussian", 0.5).rvs(400, rng=0)
    >>> rows[200:, 1] = 1 - rows[200:, 1]
    >>> notice = screen_splits(rows, time_series=True)
    >>> notice.kind, [round(tau, 1) for tau in notice.taus]
    ('changes', [0.5, -0.5])
    """

    kind: str
    taus: tuple[float, float]
    rows_used: int
    column: Any = None
    is_seasonal: bool = field(default=False, kw_only=True)
    row: int | None = None
    changed: tuple[str, ...] = ()
    end: int | None = None
    all_rows: tuple[int, ...] = ()

    def _view(self) -> View:
        names = "kind row changed taus" if self.kind == CHANGES else "kind column taus"
        title = "tau before and after" if self.kind == CHANGES else "tau pooled and within groups"
        if self.is_seasonal:
            names, title = "kind is_seasonal taus", "tau pooled and at the same time of year"
        if self.end is not None:
            names, title = "kind row end changed taus", "tau before and during a spell"
        return View(title, attributes(self, names), lambda: attributes(self, "rows_used"))


def screen_splits(
    data: Data | Sample,
    candidates: pd.DataFrame | None = None,
    *,
    dates: Any = None,
    time_series: bool | None = None,
    rng: Seed = 0,
    progress: Progress = None,
) -> Notice | None:
    """Look for seasons or groups that reverse, explain or hide the link, or else a clear change.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    candidates : DataFrame, optional
        Columns of labels, matched as in `compare_groups`. One is passed over if it labels under
        half of the rows, averages under three rows a label, or only cuts x or y into ranges.
    dates : array or Series, optional
        For the seasons, if the index does not hold them.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows. A series is also
        searched for a change.
    rng : int, Generator or None
        With the same seed, `find_change` gives the same rows.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Notice or None
        The `kind` of finding, two `taus`, and the `column` or `row`; None if nothing stands out.

    References
    ----------
    The screen is our own. It takes the verdict of `compare_groups` for each column, at a shared
    level of 4% by Bonferroni's bound, and then the test of `find_change` at 1%.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from kdecop_engine import reference_copula, screen_splits
    >>> kind = np.arange(300) % 3
    >>> rows = reference_copula("gaussian", 0.4).rvs(300, rng=0) + np.outer(kind, [0.7, -0.7])
    >>> found = screen_splits(rows, pd.DataFrame({"batch": np.arange(300) // 50, "kind": kind}))
    >>> found.column, found.kind
    ('kind', 'reverses')
    """
    sample, found = sample_for_inference(data, time_series), None
    if (seasons := seasonal_pooling(sample, dates)) and seasons.verdict:
        taus = seasons.pooled_tau, seasons.within_tau
        found = Notice(seasons.verdict, taus, sample.n, is_seasonal=True)
    elif candidates is not None and np.size(candidates):
        columns = aligned(sample, candidates, "candidates")
        found = _among_groups(sample, columns, generator_of(rng), progress)
    if found is None and sample.time_series:
        found = _over_time(sample, generator_of(rng))
    if progress:
        progress(1.0)
    return found


def _among_groups(
    sample: Sample,
    columns: pd.DataFrame,
    rng: np.random.Generator,
    progress: Progress,
) -> Notice | None:
    rows, count = thinned(sample.n, SUBSAMPLE_ROWS, rng), columns.shape[1]
    if (part := sample if len(rows) == sample.n else part_of(sample, rows)) is None:
        return None
    level, found = 1 - _GROUPS_LEVEL / count, []
    for k in tracked(range(count), progress):
        pooling = _judged(part, columns.iloc[rows, k], level)
        if pooling and pooling.verdict:
            gap = abs(pooling.pooled_tau - pooling.within_tau)
            found.append((_URGENCY[pooling.verdict], gap, -k, pooling))
    for *_, place, best in sorted(found, reverse=True)[:2]:
        whole = best if part is sample else _judged(sample, columns.iloc[:, -place], level)
        if whole and whole.verdict:
            taus = whole.pooled_tau, whole.within_tau
            return Notice(whole.verdict, taus, len(rows), column=columns.columns[-place])
    return None


def _judged(sample: Sample, column: pd.Series, level: float) -> Pooling | None:
    codes, labels = group_codes(column)
    rows = np.flatnonzero(codes >= 0)
    if 2 * len(rows) < sample.n or not 2 <= len(labels) <= len(rows) / _ROWS_A_GROUP:
        return None
    part = sample if len(rows) == sample.n else part_of(sample, rows)
    if part is None:
        return None
    codes, orders = codes[rows], enumerate(ordering.order for ordering in part.orderings)
    if any(_cuts_into_ranges(part.values[order, c], codes[order]) for c, order in orders):
        return None
    return pooling_of(part, codes, level)


def _cuts_into_ranges(values: Floats, labels: Ints) -> bool:
    """Whether labels are classes of a sorted column, within which any link is bound to be weaker.

    Clusters can also follow one another, but the rows thin out between them.
    """
    cuts = 1 + np.flatnonzero(np.diff(labels))
    if len(cuts) != labels.max():
        return False
    ends, steps = np.r_[0, cuts, len(values)], np.diff(values)
    reach = max(int(np.diff(ends).min()) // 20, 2)
    at_cuts, inside = (
        values.take(places + reach, mode="clip") - values.take(places - reach, mode="clip")
        for places in (cuts, (ends[1:] + ends[:-1]) // 2)
    )
    usual = np.maximum(np.maximum(inside[1:], inside[:-1]), np.median(steps[steps > 0]))
    return bool(np.median(at_cuts / usual) < 3)


def _over_time(sample: Sample, rng: np.random.Generator) -> Notice | None:
    if sample.n < FEWEST_SERIES_ROWS:
        return None
    series = BlockSeries(sample, rng)
    split = series.split()
    if split is None or split.p_value > _CHANGE_LEVEL or split.size < _CLEAR_CHANGE:
        return None
    periods = np.split(np.arange(sample.n), split.rows)
    before, then = (part_of(sample, rows) for rows in periods[:2])
    if before is None or then is None or sample.sampling.is_too_persistent:
        return None
    row, *ends = sample.positions[list(split.rows)].tolist()
    return Notice(
        CHANGES,
        (before.tau, then.tau),
        len(series.rows),
        row=row,
        changed=split.changed,
        end=ends[0] if ends else None,
        all_rows=tuple(sample.positions[series.all_rows(split, 0, sample.n)].tolist()),
    )
