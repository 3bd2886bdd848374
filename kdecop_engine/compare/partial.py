"""The dependence of two columns that remains given others."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from kdecop_engine.compare.basis import (
    Effect,
    Regressors,
    in_own_units,
    label_effect,
    numeric_effect,
)
from kdecop_engine.compare.conditioning import Conditional, conditional, from_values, visible_share
from kdecop_engine.compare.covariance_test import remaining_p_value
from kdecop_engine.compare.groups import GroupComparison, compare_groups
from kdecop_engine.copulas.blocks import RankIntervals
from kdecop_engine.copulas.imputation import imputed
from kdecop_engine.dependence.kendall import tau_interval
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, make_sample, sample_for_inference
from kdecop_engine.sample.binning import equal_edges
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.resampling import LEVEL, part_of, thinned
from kdecop_engine.sample.rows import aligned, group_codes
from kdecop_engine.sample.ties import FEW_LEVELS
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_confidence, check_integer
from kdecop_engine.text.progress import Progress, stage

MOST_GIVEN = 10
MOST_LABELS = 100
MOST_PARTIAL_ROWS = 20_000

_NUMBERS = ("floating", "integer", "mixed-integer-float", "boolean", "decimal")
_TIMES = ("datetime64", "datetime", "date", "period", "timedelta64", "timedelta")
_FEWEST_ROWS, _ROWS_A_COLUMN = 20, 5
_DETERMINED_SPREAD, _DETERMINED_SHARE = 1e-4, 0.05
_CLOSE_SPREAD = 0.6
"""With less of its normal score's spread left, a column is regressed in its own units."""

_PERSISTENT = "The series drift so slowly that this record is too short."
_RANKS = "Both columns follow the given ones so closely that their ranks are not enough."
_ROUNDED = "The given values are coarsely rounded. The rounding alone could leave such a link."


@shown
@dataclass(frozen=True, eq=False)
class PartialCopula:
    """The result of `partial_copula`.

    Attributes
    ----------
    sample : Sample
        The ranks of both columns given the others, to fit or plot. They have the columns' own
        ties, so their tau-b can be set beside the plain one.
    tau, tau_interval : float, (float, float)
        Kendall's tau-b of `sample`.
    p_value : float
        Of the hypothesis that no dependence remains, of any simple shape; NaN if not `testable`.
    testable, obstacle : bool, str
        Whether the rows can tell, and if not, a sentence on why.
    verdict : {"none", "no direction", "same", "clearer", "opposite", "weaker", "stronger", ""}
        The link that remains at the 5% level, beside the plain one; empty if not `testable`.
    plain : Sample
        The same rows as they were.
    plain_tau, plain_interval : float, (float, float)
        Kendall's tau-b of all `n` rows as they were.
    given : DataFrame
        The given columns on the rows of `sample`.
    rows : array of int
        The positions of those rows in the data as given.
    n, rows_used : int
        The rows that are complete in all columns, and those in `sample`.
    time_series : bool
        Whether the rows were treated as a time series.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import kdecop, partial_copula
    >>> z, a, b = np.random.default_rng(0).normal(size=(3, 500))
    >>> found = partial_copula(np.c_[3 * z + a, 3 * z - a + b], given=z)
    >>> remaining = kdecop(found.sample, "T").dep_measures()["kendall"]
    >>> found.plain_tau > 0.5, remaining < -0.3
    (True, True)
    """

    sample: Sample
    tau: float
    tau_interval: tuple[float, float]
    p_value: float
    obstacle: str
    plain: Sample = field(repr=False)
    plain_tau: float
    plain_interval: tuple[float, float]
    given: pd.DataFrame = field(repr=False)
    rows: Ints = field(repr=False)
    n: int
    rows_used: int
    time_series: bool

    @property
    def testable(self) -> bool:
        return not self.obstacle

    @property
    def verdict(self) -> str:
        (low, high), plain = self.tau_interval, self.plain_tau
        if not self.p_value <= LEVEL:
            return "none" if self.testable else ""
        if low <= 0 <= high:
            return "no direction"
        if low <= plain <= high:
            return "same"
        if self.plain_interval[0] <= 0 <= self.plain_interval[1]:
            return "clearer"
        if self.tau * plain < 0:
            return "opposite"
        return "weaker" if abs(self.tau) < abs(plain) else "stronger"

    def variation(self, along: Any = None, slices: int = 3, **options: Any) -> GroupComparison:
        """Compare the remaining dependence from low to high values of a given column.

        Parameters
        ----------
        along : label, optional
            One of the given columns; by default the first.
        slices : int
            How many slices of about equal size. Ties can make them fewer, and a column of labels
            has one for each label.
        **options
            `rng`, `q`, `confidence_level`, `replicates` and `progress`, as for `compare_groups`.

        Returns
        -------
        GroupComparison
            Slices are numbered from 1. The table `groups` also has the column's `lowest` and
            `highest` value in each, and the `plain_tau` of the slice's rows as they were.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import partial_copula
        >>> z, a, b = np.random.default_rng(0).normal(size=(3, 500))
        >>> slices = partial_copula(np.c_[a, z * a + b], given=z).variation(replicates=99)
        >>> slices.p_value, slices.groups["tau"].iloc[[0, -1]].round(1).tolist()
        (0.01, [-0.5, 0.5])
        """
        names = list(self.given.columns)
        if along is not None and along not in names:
            raise InputError(f"{along!r} is not a given column. Choose one of {names}.")
        column = self.given.iloc[:, 0 if along is None else names.index(along)]
        slices = check_integer("slices", slices, 2, 100)
        by = column if _is_labels(column) else _slices(_numbers(column), slices)
        found = compare_groups(self.sample, by, **options)
        parts = (part_of(self.plain, rows) for rows in found.rows.values())
        values = [column.iloc[rows].sort_values() for rows in found.rows.values()]
        groups = found.groups.assign(
            lowest=[own.iloc[0] for own in values],
            highest=[own.iloc[-1] for own in values],
            plain_tau=[part.tau if part else math.nan for part in parts],
        )
        rows = {label: self.rows[own] for label, own in found.rows.items()}
        return replace(found, groups=groups, rows=rows)

    def _view(self) -> View:
        return View(
            "the dependence that remains given other columns",
            attributes(self, "tau tau_interval p_value plain_tau"),
            lambda: {
                "sample.names": self.sample.names,
                "given": tuple(self.given.columns),
                **attributes(self, "n rows_used"),
            },
            [] if self.testable else [self.obstacle],
        )


def partial_copula(
    data: Data | Sample,
    given: Any,
    *,
    time_series: bool | None = None,
    rng: Seed = 0,
    confidence_level: float = 0.95,
    progress: Progress = None,
) -> PartialCopula:
    """The dependence that remains once other columns are allowed for, with a test.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    given : array, Series or DataFrame
        One to ten columns of numbers, dates or labels, matched as in `compare_groups`. They may act
        on the level and on the spread of x and y, through curves and in pairs.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    rng : int, Generator or None
        Places tied rows, and picks the 20,000 rows that stand for a longer table.
    confidence_level : float
        Of the intervals.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    PartialCopula
        The `sample` of what remains, its `tau` beside the `plain_tau`, and the `p_value`.
        `variation()` compares it along a given column.

    Notes
    -----
    Each column's normal score is regressed on the given ones, in mean and spread, and the residuals
    are ranked. A column that follows them closely is regressed in its own units. The test is a
    generalised covariance measure on polynomials of the ranks. A joint effect of three or more
    given columns, or an error in one, can pass for a link that remains.

    References
    ----------
    The regressions are our own, and docs/validation.md measures them. The test builds on:

    Shah and Peters (2020). The hardness of conditional independence testing and the generalised
    covariance measure. Annals of Statistics 48, 1514–1538.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import partial_copula
    >>> z, a, b = np.random.default_rng(0).normal(size=(3, 500))
    >>> found = partial_copula(np.c_[2 * z**2 + a, 2 * z**2 + b], given=z)
    >>> found.plain_tau > 0.4, abs(found.tau) < 0.1, found.p_value > 0.05
    (True, True, True)
    """
    sample, generator = sample_for_inference(data, time_series), generator_of(rng)
    level = check_confidence(confidence_level)
    columns, complete = _complete(sample, aligned(sample, given, "given"))
    whole = sample if len(complete) == sample.n else _varying(sample, complete)
    chosen = thinned(whole.n, MOST_PARTIAL_ROWS, generator)
    plain = whole if len(chosen) == whole.n else _varying(whole, chosen)
    columns = columns.iloc[chosen].reset_index(drop=True)
    are_ranks = _are_ranks(sample)
    fits, basis, visible = _conditionals(plain, columns, are_ranks, generator, progress)
    remaining = _with_ties_of(plain, fits, generator)
    # Ties hide more of the residuals than of the columns, and placing the rows adds noise. The
    # weight of that noise comes from simulated ratings and binary columns.
    widening = math.sqrt(1 / visible + 3 * (1 - visible))
    reaches = np.subtract(tau_interval(remaining, confidence_level=level), remaining.tau)
    recorded = np.clip(remaining.tau + widening * reaches, -1, 1)
    low, high = _without_rounding(recorded, fits).tolist()
    p_value, obstacle = math.nan, ""
    if remaining.sampling.is_too_persistent:
        obstacle = _PERSISTENT
    elif are_ranks and all(fit.is_too_close_for_ranks for fit in fits):
        obstacle, low, high = _RANKS, -1.0, 1.0
    elif low * high < 0 < recorded.prod():
        obstacle = _ROUNDED
    else:
        p_value = remaining_p_value(fits[0], fits[1], basis, plain.sampling)
    used = complete[chosen]
    order, result = np.argsort(sample.positions[used]), sample.as_given(remaining, used)
    columns = columns.iloc[order].reset_index(drop=True)
    return PartialCopula(
        result,
        remaining.tau,
        tau_interval=(low, high),
        p_value=p_value,
        obstacle=obstacle,
        plain=sample.as_given(plain, used),
        plain_tau=whole.tau,
        plain_interval=tau_interval(whole, confidence_level=level),
        given=columns if result.index is None else columns.set_axis(result.index),
        rows=sample.positions[used][order],
        n=whole.n,
        rows_used=plain.n,
        time_series=sample.time_series,
    )


def _conditionals(
    plain: Sample, columns: pd.DataFrame, are_ranks: bool, rng: np.random.Generator, show: Progress
) -> tuple[list[Conditional], Regressors, float]:
    """Of x and y; their basis; and the share of what ties left visible that is visible still."""
    effects = [_effect(c, columns.shape[1], plain.middle_ranks()) for _, c in columns.items()]
    basis, blocks = Regressors(effects), RankIntervals.of(plain)
    fits, visible, trends = [], 1.0, None
    for c, name in enumerate(plain.names):
        ends, values = _unit_ends(plain, blocks, c), plain.values[:, c]
        fit = conditional(*ends, basis, rng, stage(show, c / 2, c / 2 + 0.5))
        is_close = fit.spread < _CLOSE_SPREAD and plain.column_ties[c].levels > FEW_LEVELS
        if is_close and not are_ranks:
            trends = trends or _trends(effects, columns, rng)
            fit = from_values(fit, values, trends, basis, rng)
        share = fit.information / visible_share(*ends)
        if (
            fit.spread < _DETERMINED_SPREAD
            or share < _DETERMINED_SHARE
            or _repeats(values, columns)
        ):
            raise InputError(
                f"The given columns all but determine '{name}', so no link can remain. Leave out "
                "the column that repeats it."
            )
        fits.append(fit)
        visible *= min(share, 1)
    return fits, basis, visible


def _trends(
    effects: list[Effect], columns: pd.DataFrame, rng: np.random.Generator
) -> tuple[Regressors, Regressors]:
    """The effects in the columns' own units: as recorded, and a rounding error away."""
    recorded, moved = list(effects), list(effects)
    for k, (_, column) in enumerate(columns.items()):
        if not _is_labels(column) and column.nunique() > FEW_LEVELS:
            values = _numbers(column)
            step = np.diff(np.unique(values)).min() * column.duplicated().any()
            # A rounding error has the standard deviation step / √12. A third leaves a margin.
            shift = rng.choice([-step, step], len(values)) / 3
            recorded[k] = in_own_units(effects[k], values, len(effects))
            moved[k] = in_own_units(effects[k], values, len(effects), shift)
    return Regressors(recorded), Regressors(moved)


def _repeats(values: Floats, columns: pd.DataFrame) -> bool:
    numeric = (_numbers(column) for _, column in columns.items() if not _is_labels(column))
    return any(make_sample(np.c_[values, column]).is_monotone for column in numeric)


def _are_ranks(sample: Sample) -> bool:
    pairs = zip(sample.values.T, sample.middle_ranks().T, strict=True)
    return sample.is_continuous and all(np.corrcoef(pair)[0, 1] > 1 - 1e-9 for pair in pairs)


def _without_rounding(interval: Floats, fits: list[Conditional]) -> Floats:
    """Widened by the correlation that x and y would share if the given values are rounded."""
    shared = float(np.mean(fits[0].blur * fits[1].blur))
    if abs(shared) > 2:  # far more than is left of them, so the values are exact
        return interval
    rest = (np.sin(np.pi / 2 * interval) - shared) / max(1 - abs(shared), 1e-9)
    return np.sort(np.r_[interval, np.arcsin(np.clip(rest, -1, 1)) * 2 / np.pi])[[0, -1]]


def _complete(sample: Sample, columns: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    count = columns.shape[1]
    if not 1 <= count <= MOST_GIVEN:
        raise InputError(f"Between 1 and {MOST_GIVEN} columns can be given, not {count}.")
    known = [
        group_codes(column)[0] >= 0 if _is_labels(column) else np.isfinite(_numbers(column))
        for _, column in columns.items()
    ]
    rows, needed = np.flatnonzero(np.all(known, axis=0)), _FEWEST_ROWS + _ROWS_A_COLUMN * count
    if len(rows) < needed:
        raise InputError(
            f"This takes {needed} rows that are complete in '{sample.names[0]}', "
            f"'{sample.names[1]}' and the given columns, and there are {len(rows)}. Add rows, or "
            "give fewer columns."
        )
    return columns.iloc[rows], rows


def _varying(sample: Sample, rows: Ints) -> Sample:
    if (part := part_of(sample, rows)) is None:
        raise InputError(
            f"'{sample.names[0]}' or '{sample.names[1]}' hardly varies where the given columns "
            "have values. Choose other columns."
        )
    return part


def _is_labels(column: pd.Series) -> bool:
    return infer_dtype(column) not in (*_NUMBERS, *_TIMES)


def _numbers(column: pd.Series) -> Floats:
    """Dates and durations count by their order, or by their length if they have one."""
    if column.dtype.kind in "mM":
        column = (column - column.min()) / pd.Timedelta(days=1)
    is_time = infer_dtype(column) in _TIMES
    return numbers_in(str(column.name), column.rank() if is_time else column)


def _effect(column: pd.Series, columns: int, targets: Floats) -> Effect:
    if (levels := column.nunique()) < 2:
        raise InputError(f"The given column '{column.name}' is constant. Choose another.")
    if not _is_labels(column):
        return numeric_effect(_numbers(column), columns, targets)
    if levels > min(MOST_LABELS, len(column) / _ROWS_A_COLUMN):
        raise InputError(
            f"The given column '{column.name}' has {levels:,} labels, too many to allow for in "
            f"{len(column):,} rows. Compare its groups instead."
        )
    return label_effect(group_codes(column)[0])


def _unit_ends(sample: Sample, blocks: RankIntervals, column: int) -> tuple[Floats, Floats]:
    if sample.has_ties:
        return blocks.low[:, column], blocks.high[:, column]
    ranks = sample.middle_ranks()[:, column]  # `u` is not a rank if it came as copula data
    return ranks, ranks


def _with_ties_of(plain: Sample, fits: list[Conditional], rng: np.random.Generator) -> Sample:
    """The plain columns' own ranks, paired up as the residuals are."""
    low, high = (np.column_stack([fit[end] for fit in fits]) for end in (0, 1))
    points = low if np.array_equal(low, high) else imputed(low, high, rng)
    ranks = np.empty_like(points)
    np.put_along_axis(ranks, points.argsort(axis=0), np.sort(plain.middle_ranks(), axis=0), axis=0)
    return replace(plain.like(ranks), labels=((), ()))


def _slices(values: Floats, count: int) -> Ints:
    ordering = Ordering.of(values)
    edges = equal_edges(ordering.edges, count)
    if len(edges) == 2:  # one value holds nearly all rows, and the others are set beside it
        edges = ordering.edges[np.abs(ordering.edges[1:-1] - len(values) / 2).argmin() + 1, None]
    return 1 + np.searchsorted(edges[edges > 0], ordering.bounds()[0], side="right")
