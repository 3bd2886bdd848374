"""Whether the dependence of two columns differs between groups of rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from kdecop_engine.compare.differences import SHAPE, STRENGTH, Difference, GroupTest
from kdecop_engine.compare.pooling import Pooling, pooling_of
from kdecop_engine.compare.summary import FIGURES, MAIN_COLUMNS, TAILS, Summariser
from kdecop_engine.numerics.arrays import Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import MIN_ROWS, Data, Sample, sample_for_inference
from kdecop_engine.sample.resampling import LEVEL, part_of, take_rows, thinned
from kdecop_engine.sample.rows import aligned, group_codes, members
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_confidence, check_integer
from kdecop_engine.text.progress import Progress, stage, tracked

MOST_GROUPS = 1_000
MOST_TESTED_ROWS = 40_000

TOO_FEW, CONSTANT = "Too few rows", "A column is constant"
TOO_PERSISTENT = "Too short for its slow drift"
TOO_FEW_CLUSTERS = "Too few clusters"
TOO_MANY = f"Not among the {MOST_GROUPS:,} largest groups"

_FEWEST_CLUSTERS = 5
_DIFFERENCES = ["group", "aspect", "sign", "value", "others_value", "p_value", "others"]


@shown
@dataclass(frozen=True, eq=False)
class GroupComparison:
    """The result of `compare_groups`.

    Attributes
    ----------
    p_value : float
        Of the hypothesis that all tested groups have the same copula; NaN if not `testable`.
    testable : bool
        Whether at least two groups could be tested.
    groups : DataFrame
        A row for each label: `group`, `n`, `tau`, `lower_tail` and `upper_tail`, each figure with
        an interval from `…_low` to `…_high`, then `tested`, and a `note` on why not. A tail is the
        share of the rows most extreme in x that are so in y too; NaN if ties or few rows hide it.
    differences : DataFrame
        What stands out, if the test rejects at 5%: the `group`, its `aspect` ("strength",
        "lower_tail", "upper_tail" or "shape"), the `sign` by which its tau or share differs, that
        `value` and the `others_value` (NaN for a shape), a `p_value` that allows for all groups
        and aspects, and the labels of the `others`. It is empty if no single group stands out.
    pooling : Pooling
        `pooled_tau`, `within_tau`, their intervals, and a `verdict` on the grouping.
    corners : (str, str)
        The corners of the two tails, as in `tail_curve`. They follow the sign of `within_tau`.
    q : float
        The share of each column that counts as extreme.
    samples : dict
        For each label with figures, its rows ranked among themselves.
    rows : dict
        For each label, the positions of its complete rows in the data as given.
    n, unlabelled, rows_used : int
        The complete rows with a label, those without one, and the rows in the test.
    subsampled : bool
        Whether the test took a random part of the largest groups. The figures use all rows.

    Examples
    --------
    >>> from kdecop_engine import compare_groups, reference_copula
    >>> rows = reference_copula("gaussian", 0.5).rvs(400, rng=0)
    >>> rows[200:, 1] *= -1
    >>> found = compare_groups(rows, ["rising"] * 200 + ["falling"] * 200, replicates=99)
    >>> found.groups[["group", "n", "tau"]].round(1)
         group    n  tau
    0  falling  200 -0.5
    1   rising  200  0.5
    """

    p_value: float
    testable: bool
    groups: pd.DataFrame = field(repr=False)
    differences: pd.DataFrame = field(repr=False)
    pooling: Pooling
    corners: tuple[str, str]
    q: float
    samples: dict[Any, Sample] = field(repr=False)
    rows: dict[Any, Ints] = field(repr=False)
    n: int
    unlabelled: int
    rows_used: int
    subsampled: bool

    def _view(self) -> View:
        return View(
            "whether groups share one copula",
            attributes(self, "p_value groups differences n")
            | {"pooling.verdict": self.pooling.verdict},
            lambda: {
                "pooling.verdict": self.pooling.verdict or "none",
                "pooling.pooled_tau": self.pooling.pooled_tau,
                "pooling.within_tau": self.pooling.within_tau,
                "groups": self.groups[list(MAIN_COLUMNS)],
                "differences": self.differences.drop(columns="others"),
            },
            [] if self.testable else ["Fewer than two groups could be tested: see groups.note."],
        )


def compare_groups(
    data: Data | Sample,
    by: Any,
    *,
    time_series: bool | None = None,
    rng: Seed = 0,
    q: float = 0.1,
    confidence_level: float = 0.95,
    replicates: int = 999,
    progress: Progress = None,
) -> GroupComparison:
    """Test whether groups share one copula, whatever their margins, and say how they differ.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    by : array or Series
        A label for each row. Rows with a missing or blank one are left out. A Series is matched to
        a DataFrame by index, and anything else by position.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    rng : int, Generator or None
        Fixes the permutations.
    q : float
        The share of each column that counts as a tail.
    confidence_level : float
        Of the intervals.
    replicates : int
        The permutations. Beyond 3,000 rows there are fewer, down to 199.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    GroupComparison
        The `p_value`, the tables `groups` and `differences`, and what `pooling` does.

    References
    ----------
    The test is our own, and docs/validation.md measures it. The pooled ranks are dealt to the
    groups at random, and take on each one's ties. Each group is ranked alone, and described by its
    tails and by the polynomial moments of:

    Kallenberg, W. C. M. and Ledwina, T. (1999). Data-driven rank tests for independence. Journal of
    the American Statistical Association 94, 285–301.

    Examples
    --------
    >>> from kdecop_engine import compare_groups, reference_copula
    >>> rows = reference_copula("clayton", 0.5).rvs(400, rng=0)
    >>> rows[200:] *= -1
    >>> found = compare_groups(rows, ["plain"] * 200 + ["turned"] * 200)
    >>> found.p_value, found.differences["aspect"].tolist()
    (0.001, ['lower_tail', 'upper_tail'])
    """
    sample, generator = sample_for_inference(data, time_series), generator_of(rng)
    replicates = check_integer("replicates", replicates, 99, 20_000)
    codes, labels = _labels(sample, by)
    pooling = _pooling(sample, codes, check_confidence(confidence_level))
    summariser = Summariser(pooling.within_tau, q, confidence_level)
    rows = members(codes, len(labels))
    table, samples = _summaries(sample, rows, summariser, stage(progress, 0.1, 0.6))
    table.insert(0, "group", pd.Series(labels))
    tested = table[table["tested"]]
    parts = _within_budget([samples[k] for k in tested.index], generator) if len(tested) > 1 else []
    p_value, found = math.nan, []
    if parts:
        test = GroupTest(parts, summariser, replicates, generator, stage(progress, 0.6, 0.99))
        if (p_value := test.overall().p_value) <= LEVEL:
            found = test.differences(tested[list(TAILS)].notna().to_numpy())
    if progress:
        progress(1.0)
    positions, used = sample.positions, sum(part.n for part in parts)
    return GroupComparison(
        p_value,
        testable=bool(parts),
        groups=table,
        differences=pd.DataFrame([_described(d, tested) for d in found], columns=_DIFFERENCES),
        pooling=pooling,
        corners=summariser.corners,
        q=summariser.q,
        samples={labels[k]: sample.as_given(samples[k], rows[k]) for k in sorted(samples)},
        rows={label: np.sort(positions[own]) for label, own in zip(labels, rows, strict=True)},
        n=int(np.sum(codes >= 0)),
        unlabelled=int(np.sum(codes < 0)),
        rows_used=used,
        subsampled=bool(0 < used < tested["n"].sum()),
    )


def _labels(sample: Sample, by: Any) -> tuple[Ints, list[Any]]:
    columns = aligned(sample, by, "by")
    if columns.shape[1] != 1:
        raise InputError(f"by must be one column of labels, not {columns.shape[1]}. Choose one.")
    codes, labels = group_codes(columns.iloc[:, 0])
    if len(labels) < 2:
        raise InputError(
            f"Comparing needs two groups, and '{columns.columns[0]}' has {len(labels)} among the "
            "complete rows. Choose another column."
        )
    return codes, labels


def _pooling(sample: Sample, codes: Ints, confidence_level: float) -> Pooling:
    labelled = np.flatnonzero(codes >= 0)
    whole = sample if len(labelled) == sample.n else part_of(sample, labelled)
    if whole is None:
        raise InputError(
            f"Only {len(labelled):,} complete rows have a label. At least {MIN_ROWS} are needed, "
            "and both columns must vary among them. Choose another column."
        )
    return pooling_of(whole, codes[labelled], confidence_level)


def _summaries(
    sample: Sample, rows: list[Ints], summariser: Summariser, progress: Progress
) -> tuple[pd.DataFrame, dict[int, Sample]]:
    sizes = np.array([len(own) for own in rows])
    notes = np.where(sizes < MIN_ROWS, TOO_FEW, TOO_MANY).astype(object)
    largest = np.argsort(-sizes, kind="stable")[: min(MOST_GROUPS, np.sum(sizes >= MIN_ROWS))]
    figures, samples = np.full((len(rows), len(FIGURES)), np.nan), {}
    for k in tracked(largest.tolist(), progress):
        if (part := part_of(sample, rows[k])) is None:
            notes[k] = CONSTANT
            continue
        samples[k], figures[k] = part, list(summariser(part).values())
        notes[k] = TOO_PERSISTENT if part.sampling.is_too_persistent else ""
    # Clusters can be compared with each other, but a few of them cannot stand for a group.
    if any(part.cluster_count > 1 for part in samples.values()):
        few = [k for k, part in samples.items() if part.cluster_count < _FEWEST_CLUSTERS]
        notes[few] = TOO_FEW_CLUSTERS
    table = pd.DataFrame(figures, columns=list(FIGURES)).assign(tested=notes == "", note=notes)
    table.insert(0, "n", sizes)
    return table, samples


def _within_budget(parts: list[Sample], rng: np.random.Generator) -> list[Sample]:
    """Small groups stay whole, and the large ones share the rows that are left."""
    sizes = np.sort([part.n for part in parts])
    left = MOST_TESTED_ROWS - (sizes.cumsum() - sizes)
    limit = int(np.max(left // np.arange(len(sizes), 0, -1)))
    return [p if p.n <= limit else take_rows(p, thinned(p.n, limit, rng)) for p in parts]


def _described(found: Difference, tested: pd.DataFrame) -> tuple[Any, ...]:
    others, value, theirs = tested[found.others], np.nan, np.nan
    if found.aspect != SHAPE:
        figure = "tau" if found.aspect == STRENGTH else found.aspect
        value = tested[figure].iloc[found.group]
        theirs = np.average(others[figure], weights=others["n"])
    label = tested["group"].iloc[found.group]
    return label, found.aspect, found.sign, value, theirs, found.p_value, tuple(others["group"])
