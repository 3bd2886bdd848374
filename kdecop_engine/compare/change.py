"""How the dependence of two columns moves over time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from kdecop_engine.compare.cusum import FEWEST_SERIES_ROWS, BlockSeries
from kdecop_engine.compare.summary import MAIN_COLUMNS, Summariser
from kdecop_engine.numerics.arrays import Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import MIN_ROWS, Data, Sample, sample_for_inference
from kdecop_engine.sample.resampling import LEVEL, SUBSAMPLE_ROWS, part_of, thinned
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_integer
from kdecop_engine.text.progress import Progress, stage, tracked

_SHORTEST_DEFAULT_WINDOW = 50


@shown
@dataclass(frozen=True, eq=False)
class Change:
    """The result of `find_change`. Rows are positions in the data as given.

    Attributes
    ----------
    p_value : float
        Of the hypothesis that the dependence is the same throughout; NaN for a series that is too
        short for its persistence.
    row : int
        The first row after the likeliest change, or the first of a spell. It means something only
        if the test rejects.
    end : int or None
        If the change is a spell that comes and goes, the first row after it; None for a step.
    row_interval, end_interval : (int, int)
        95% intervals for those rows, if the change is sudden. A step has None for the second.
    changed : tuple of str
        What moved, at 5%: "strength", "tails" (the balance of the two `corners`), or "shape"
        (the balance of the other two).
    all_rows : tuple of int
        `row`, `end` and any further changes, in order; empty if the test does not reject. Pass
        the periods between them to `compare_groups` for their figures.
    groups : DataFrame
        For "before", a spell's "during", and "after": `group`, `n`, and the figures of
        `GroupComparison.groups`.
    samples, rows : dict
        For each period, its rows ranked among themselves, and their positions. A period in which
        a column is constant has no sample.
    corners : (str, str)
        The corners of the two tails. They follow the sign of tau.
    q : float
        The share of each column that counts as extreme.
    n, rows_used : int
        The complete rows, and those in the test. The figures use all.

    Examples
    --------
    >>> from kdecop_engine import find_change, reference_copula
    >>> rows = reference_copula("gaussian", 0.5).rvs(400, rng=0)
    >>> rows[200:, 1] = 1 - rows[200:, 1]
    >>> find_change(rows).groups[["group", "tau"]].round(1)
        group  tau
    0  before  0.5
    1   after -0.5
    """

    p_value: float
    row: int
    row_interval: tuple[int, int]
    changed: tuple[str, ...]
    all_rows: tuple[int, ...]
    groups: pd.DataFrame = field(repr=False)
    samples: dict[str, Sample] = field(repr=False)
    rows: dict[str, Ints] = field(repr=False)
    corners: tuple[str, str]
    q: float
    n: int
    rows_used: int
    end: int | None = None
    end_interval: tuple[int, int] | None = None

    def _view(self) -> View:
        why = (
            "cannot be run on so slow a series"
            if math.isnan(self.p_value)
            else "finds no change at 5%"
        )
        spell = "" if self.end is None else "end end_interval"
        return View(
            "whether the dependence changes along the rows",
            attributes(self, f"p_value row row_interval {spell} changed"),
            lambda: attributes(self, "all_rows n") | {"groups": self.groups[list(MAIN_COLUMNS)]},
            [] if self.all_rows else [f"The test {why}, so the row means nothing."],
        )


def find_change(
    data: Data | Sample,
    *,
    rng: Seed = 0,
    q: float = 0.1,
    confidence_level: float = 0.95,
    progress: Progress = None,
) -> Change:
    """Test whether the dependence changes along the rows, in a step or for a spell, and find where.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns, with at least 50 complete rows: in time order, or with dates as their index.
    rng : int, Generator or None
        Fixes the permutations.
    q : float
        The share of each column that counts as a tail.
    confidence_level : float
        Of the intervals for tau and the tails.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Change
        The `p_value`, the `row`, a spell's `end`, what `changed`, and the `groups` that they part.

    References
    ----------
    The test is our own, and docs/validation.md measures it. It sums rank moments over stretches of
    consecutive blocks, whose order is then permuted. Each block is ranked alone, so a change in
    level or volatility does not count. The test misses a change that leaves Spearman's correlation
    and two asymmetries alone, such as both tails growing heavier.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import find_change, reference_copula
    >>> before = reference_copula("independence", 0).rvs(300, rng=0)
    >>> after = reference_copula("gaussian", 0.6).rvs(300, rng=1)
    >>> found = find_change(np.vstack([before, after]))
    >>> found.changed, abs(found.row - 300) < 20
    (('strength',), True)
    >>> spell = find_change(np.vstack([before, after[:150], before[::-1]]))
    >>> round(spell.row, -1), round(spell.end, -1)
    (300, 450)
    """
    sample = sample_for_inference(data, time_series=True)
    summariser = Summariser(sample.tau, q, confidence_level)
    series = BlockSeries(sample, generator_of(rng))
    if sample.n < FEWEST_SERIES_ROWS or (split := series.split()) is None:
        raise InputError(
            f"Finding a change takes at least {FEWEST_SERIES_ROWS} complete rows, and there are "
            f"{sample.n}. Use a longer record, or compare periods of your own."
        )
    if sample.sampling.is_too_persistent:
        split = split._replace(p_value=math.nan, changed=(), rows=split.rows[:1])
    places = series.all_rows(split, 0, sample.n) if split.p_value <= LEVEL else []
    is_spell = len(split.rows) == 2
    names = ("before", "during", "after") if is_spell else ("before", "after")
    periods = dict(zip(names, np.split(np.arange(sample.n), split.rows), strict=True))
    samples, figures = {}, []
    for name in tracked(names, stage(progress, 0.2, 1)):
        if part := part_of(sample, periods[name]):
            samples[name] = sample.as_given(part, periods[name])
        figures.append({"group": name, "n": len(periods[name]), **summariser(part)})
    positions = sample.positions
    intervals = [(int(positions[first]), int(positions[last])) for first, last in split.intervals]
    return Change(
        split.p_value,
        row=int(positions[split.rows[0]]),
        row_interval=intervals[0],
        end=int(positions[split.rows[1]]) if is_spell else None,
        end_interval=intervals[1] if is_spell else None,
        changed=split.changed,
        all_rows=tuple(int(positions[place]) for place in places),
        groups=pd.DataFrame(figures),
        samples=samples,
        rows={name: np.sort(positions[rows]) for name, rows in periods.items()},
        corners=summariser.corners,
        q=summariser.q,
        n=sample.n,
        rows_used=len(series.rows),
    )


def rolling_dependence(
    data: Data | Sample,
    window: int | None = None,
    *,
    points: int = 60,
    rng: Seed = 0,
    q: float = 0.1,
    confidence_level: float = 0.95,
    progress: Progress = None,
) -> pd.DataFrame:
    """Tau and both tail shares in a window that moves along the rows, with pointwise bands.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns: in time order, or with dates as their index.
    window : int, optional
        The complete rows in each window. By default a tenth of them, but at least 50, or half of
        a shorter series.
    points : int
        The most windows, spread evenly from the first row to the last.
    rng : int, Generator or None
        Picks the 10,000 rows that stand for a longer window.
    q : float
        The share of each column that counts as a tail.
    confidence_level : float
        Of the bands, which allow for serial dependence.
    progress : callable, optional
        Is called with the share of the windows that is done.

    Returns
    -------
    DataFrame
        A row for each window:

        - `first`, `row`, `last`: the positions of its start, middle and end in the data as given.
        - `n`, `rows_used`: its complete rows, and those that stand for them.
        - `tau`, `lower_tail`, `upper_tail`: each with a band from `…_low` to `…_high`. The tails
          are in the corners along the overall tau, which `attrs["corners"]` names.

    References
    ----------
    Each window has the intervals of `tau_interval` and `tail_curve`, which give their sources.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import reference_copula, rolling_dependence
    >>> parts = [reference_copula("gaussian", tau).rvs(500, rng=0) for tau in (0.2, 0.7)]
    >>> rolling_dependence(np.vstack(parts), window=500, points=2)[["row", "tau"]].round(1)
       row  tau
    0  250  0.2
    1  750  0.7
    """
    sample, generator = sample_for_inference(data, time_series=True), generator_of(rng)
    n, summariser = sample.n, Summariser(sample.tau, q, confidence_level)
    if window is None:
        window = max(n // 10, min(_SHORTEST_DEFAULT_WINDOW, n // 2), MIN_ROWS)
    window = check_integer("window", window, MIN_ROWS, n)
    starts = np.linspace(0, n - window, check_integer("points", points, 2, 10_000)).astype(int)
    # Windows share their random rows, so that the curve gains no jitter from them.
    chosen = thinned(n, n * SUBSAMPLE_ROWS // window, generator)
    positions, records = sample.positions, []
    for start in tracked(np.unique(starts).tolist(), progress):
        rows = chosen[slice(*np.searchsorted(chosen, [start, start + window]))]
        first, row, last = positions[[start, start + window // 2, start + window - 1]]
        place = {"first": first, "row": row, "last": last, "n": window, "rows_used": len(rows)}
        records.append(place | summariser(part_of(sample, rows)))
    table = pd.DataFrame(records)
    table.attrs["corners"] = summariser.corners
    return table
