"""The ranked sample that every estimate starts from."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.sample.columns import Data, complete_rows
from kdecop_engine.sample.labels import (
    Labels,
    Marks,
    labels_of,
    marks_of,
)
from kdecop_engine.sample.order import builds_on_its_past, check_time_series, time_order, times_of
from kdecop_engine.sample.ranks import Ordering, spread_orders
from kdecop_engine.sample.rows import aligned, cluster_codes
from kdecop_engine.sample.sampling import ClusteredRows, IndependentRows, SerialRows
from kdecop_engine.sample.ties import ColumnTies, TiedBlock
from kdecop_engine.text.display import QUICK_ROWS, View, attributes, shown
from kdecop_engine.text.errors import InputError, check_choice, check_integer

TIE_RULES = ("spread", "average")

_Result = TypeVar("_Result")


@shown
@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Complete rows of two columns, with their ranks. Build one with `make_sample`.

    Pass a sample wherever data are accepted. It remembers its bins and selected bandwidths, so
    further fits to it do not go through the rows again.

    Attributes
    ----------
    u : array of shape (n, 2)
        Pseudo-observations, rank / (n + 1); with `copula_data`, the values kept off the edge.
    z : array of shape (n, 2)
        Normal scores, Φ⁻¹(u).
    values : array of shape (n, 2)
        The complete rows in their own units and order.
    kept : array of bool
        For each row of the input, whether it is among `values`.
    n, dropped : int
        The complete rows, and those left out for a missing or infinite value.
    tau : float
        Kendall's tau-b of the values.
    names : (str, str)
        A DataFrame's columns; otherwise "x" and "y".
    labels : (tuple of str, tuple of str)
        Those of each column that is an ordered Categorical. Its `values` are their levels, from 1.
    time_series : bool
        Whether tests and intervals treat the rows as a time series, unless they have `clusters`.
    clusters : array of int or None
        The cluster of each row of `values`, numbered from 0.
    cluster_count : int
        The number of clusters; 0 if none were given.
    ties, seed, copula_data
        As given to `make_sample`.
    orderings, index, given_order, stated_series
        Internal: each column's order, and where its tied blocks start; the index of the input;
        each row's place before it was sorted by date; and `time_series` as it was given.

    Examples
    --------
    >>> from kdecop_engine import kdecop, make_sample, reference_copula
    >>> sample = make_sample(reference_copula("gumbel", 0.5).rvs(500, rng=0))
    >>> sample
    Sample(names=('x', 'y'), n=500, ties='spread')
    >>> rough, smooth = (kdecop(sample, mult=mult) for mult in (0.5, 2))
    >>> print(rough.edf > smooth.edf)
    True
    """

    names: tuple[str, str]
    values: Floats
    kept: Bools
    u: Floats
    z: Floats
    ties: str
    orderings: tuple[Ordering, Ordering]
    seed: int = 0
    copula_data: bool = False
    index: pd.Index | None = None
    given_order: Ints | None = None
    stated_series: bool | None = None
    labels: tuple[Labels, Labels] = ((), ())
    clusters: Ints | None = None
    _memory: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def n(self) -> int:
        """The number of complete rows."""
        return len(self.values)

    @property
    def dropped(self) -> int:
        """The number of rows left out for a missing or infinite value."""
        return len(self.kept) - self.n

    @lazy
    def positions(self) -> Ints:
        """Each row's position in the input."""
        positions = np.flatnonzero(self.kept)
        return positions if self.given_order is None else positions[self.given_order]

    @lazy
    def time_series(self) -> bool:
        """Whether tests and intervals treat the rows as a time series."""
        if self.stated_series is not None:
            return self.stated_series
        if times_of(self.index) is not None:
            return True
        frame = pd.DataFrame(self.values, columns=list(self.names), copy=False)
        return self.clusters is None and builds_on_its_past(frame)

    @property
    def cluster_count(self) -> int:
        """The number of clusters; 0 if none were given."""
        return 0 if self.clusters is None else int(self.clusters.max()) + 1

    @lazy
    def sampling(self) -> IndependentRows:
        """What gives variances and resamples, for a sample from `sample_for_inference`."""
        if self.clusters is not None and 1 < self.cluster_count < self.n:
            return ClusteredRows(self.middle_ranks(), self.clusters)
        return SerialRows(self.middle_ranks()) if self.time_series else IndependentRows(self.values)

    @property
    def has_ties(self) -> bool:
        """Whether either column repeats a value."""
        return any(ordering.starts is not None for ordering in self.orderings)

    @lazy
    def tau(self) -> float:
        """Kendall's tau-b of the values, which allows for ties."""
        return _kendall(self.values)

    @lazy
    def pseudo_tau(self) -> float:
        """Kendall's tau of the pseudo-observations; spreading ties brings it closer to zero."""
        return _kendall(self.u) if self.has_ties else self.tau

    @lazy
    def covariance(self) -> Floats:
        """The covariance matrix of the normal scores."""
        mean = self.z.mean(axis=0)
        return (self.z.T @ self.z - self.n * np.outer(mean, mean)) / (self.n - 1)

    @lazy
    def largest_score(self) -> float:
        """The normal score farthest from zero, without its sign."""
        return float(max(self.z.max(), -self.z.min()))

    @lazy
    def column_ties(self) -> tuple[ColumnTies, ColumnTies]:
        """Each column's kind, and its tied blocks that matter."""
        x, y = map(ColumnTies.of, self.values.T, self.orderings)
        return x, y

    @lazy
    def marks(self) -> Marks:
        """Where each column's labels stand among its ranks."""
        x, y = map(marks_of, self.values.T, self.labels)
        return x, y

    @property
    def is_continuous(self) -> bool:
        """Whether any ties are too slight to need treating as blocks."""
        return not self.has_ties or all(ties.kind == "continuous" for ties in self.column_ties)

    @property
    def hides_shape(self) -> bool:
        """Whether ties cover a noticeable part of the picture."""
        return self.has_ties and any(ties.large or ties.is_heavy for ties in self.column_ties)

    @property
    def has_few_levels(self) -> bool:
        """Whether a small table of counts holds all that the rows say."""
        return all(ties.has_few_levels for ties in self.column_ties)

    @lazy
    def is_monotone(self) -> bool:
        """Whether each column is an increasing or a decreasing function of the other."""
        first, second = self.orderings
        head = self.values[first.order[:64], 1]
        if (head[1:] > head[:-1]).any() and (head[1:] < head[:-1]).any():
            return False
        x, y = first.levels(), second.levels()
        return np.array_equal(x, y) or np.array_equal(x, y.max() - y)

    def check_density(self) -> None:
        """Raise if no copula with a density can describe the sample."""
        if self.is_monotone:
            raise InputError(
                f"Each of '{self.names[0]}' and '{self.names[1]}' determines the other: their "
                "ranks are the same or exactly reversed, so no density exists. Choose another pair."
            )

    def tied_blocks(self, column: int, min_share: float = 0.02) -> list[TiedBlock]:
        """The repeated values of column 0 or 1 that hold at least `min_share` of the rows."""
        order, starts = self.orderings[column].order, self.orderings[column].starts
        if starts is None:
            return []
        large = np.flatnonzero(np.diff(starts) >= max(2, min_share * self.n))
        return [
            TiedBlock(float(self.values[order[low], column]) + 0.0, low / self.n, high / self.n)
            for low, high in zip(starts[large].tolist(), starts[large + 1].tolist(), strict=True)
        ]

    def rank_bounds(self) -> tuple[Ints, Ints]:
        """Per cell, the count of smaller values in its column, and of smaller or equal ones."""
        low, high = zip(*(ordering.bounds() for ordering in self.orderings), strict=True)
        return np.column_stack(low), np.column_stack(high)

    def middle_ranks(self) -> Floats:
        """Pseudo-observations with tied rows on their mean rank, in no order among them."""
        return _middle_ranks(self.orderings)

    def like(self, values: Floats, seed: int | None = None, rows: Ints | None = None) -> Sample:
        """Other values for all rows or these `rows`, with the same clusters and settings."""
        frame = pd.DataFrame(values, columns=list(self.names))
        seed = self.seed if seed is None else seed
        made = make_sample(frame, self.ties, seed=seed, time_series=self.time_series)
        return replace(made, index=None, labels=self.labels, clusters=self._clusters_of(rows))

    def _clusters_of(self, rows: Ints | None) -> Ints | None:
        if self.clusters is None or rows is None:
            return self.clusters
        return np.unique(self.clusters[rows], return_inverse=True)[1]

    def as_given(self, part: Sample, rows: Ints) -> Sample:
        """For a result: a sample of these `rows`, with the order and the index of the input."""
        order = np.argsort(positions := self.positions[rows], kind="stable")
        index = None if self.index is None else self.index[positions[order]]
        if self.given_order is None and part.n == len(part.kept):
            return replace(part, index=index)
        whole = {"kept": np.ones(part.n, dtype=bool), "index": index, "given_order": None}
        return _ranked_again(part, order, **whole)

    def remember(self, key: Hashable, compute: Callable[[], _Result]) -> _Result:
        """Compute something that depends on this sample alone, once. Use a fixed set of keys."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def reordered(self, orders: tuple[Ints, Ints]) -> Sample:
        """The same rows, with ties broken as in these orders from lowest to highest."""
        u, z = _permuted_scores(orders)
        return replace(self, u=u, z=z, _memory={})

    def with_columns_swapped(self) -> Sample:
        """The same rows, with the columns exchanged."""
        pairs = {name: getattr(self, name)[::-1] for name in ("names", "labels", "orderings")}
        columns = {name: getattr(self, name)[:, ::-1] for name in ("values", "u", "z")}
        return replace(self, **pairs, **columns, _memory={})

    def afresh(self) -> Sample:
        """The same rows and ranks with nothing remembered, so that a fit can be timed."""
        return replace(self, _memory={})

    def _view(self) -> View:
        return View(
            "two columns and their ranks",
            attributes(self, "names n ties"),
            lambda: attributes(
                self, "dropped tau time_series u" if self.n <= QUICK_ROWS else "dropped u"
            ),
        )


def make_sample(
    data: Data | Sample,
    ties: str | None = None,
    *,
    copula_data: bool | None = None,
    seed: int | None = None,
    time_series: bool | None = None,
    clusters: Any = None,
) -> Sample:
    """Drop incomplete rows and rank the rest, once for any number of fits and tests.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale, with at least 10 complete rows. An ordered Categorical counts by
        the order of its labels. A `Sample` keeps its own settings, except for those given here.
    ties : {"spread", "average"}, optional
        "spread", the default, spreads each tied block over its ranks in a random order, which
        invents no dependence; "average" gives the whole block its mean rank.
    copula_data : bool, optional
        Take the values, which must lie between 0 and 1, without ranking them.
    seed : int, optional
        Fixes the order in which ties are spread; by default 0.
    time_series : bool, optional
        Whether tests and intervals allow for serial dependence. By default they do if the index
        holds dates, or if a column builds on its own past, as a price does. Dates give the order
        of the rows; without them, the first row is the oldest.
    clusters : array or Series, optional
        A label for each row, such as its subject, matched as in `compare_groups`. Tests and
        intervals then allow for any likeness among rows that share a label, in place of serial
        dependence. A row without a label stands alone. `find_clusters` looks for such a column.

    Returns
    -------
    Sample
        With the pseudo-observations `u`, the normal scores `z`, `n` and `tau`.

    Examples
    --------
    >>> from kdecop_engine import make_sample
    >>> sample = make_sample([(k, k**3) for k in range(19)] + [(19, float("nan"))])
    >>> sample.n, sample.dropped, sample.u[:3, 1].tolist()
    (19, 1, [0.05, 0.1, 0.15])
    """
    given: dict[str, Any] = {
        "ties": None if ties is None else check_choice("rule for ties", ties, TIE_RULES),
        "copula_data": None if copula_data is None else bool(copula_data),
        "seed": None if seed is None else check_integer("seed", seed, low=0),
    }
    given = {name: value for name, value in given.items() if value is not None}
    stated = check_time_series(time_series)
    if not isinstance(data, Sample):
        names, values, kept = complete_rows(data)
        if isinstance(data, pd.DataFrame):
            given |= {"index": data.index, "labels": tuple(labels_of(c) for _, c in data.items())}
        data = _ranked(names, values, kept=kept, stated_series=stated, **given)
    elif any(value != getattr(data, name) for name, value in given.items()):
        data = _ranked_again(data, np.arange(data.n), **given)
    if clusters is not None:
        codes = cluster_codes(aligned(data, clusters, "clusters"))
        data = replace(data, clusters=codes, _memory={})
    if stated in (None, data.stated_series):
        return data
    return data.remember(
        ("stated", stated), partial(replace, data, stated_series=stated, _memory={})
    )


def sample_for_inference(data: Data | Sample, time_series: bool | None = None) -> Sample:
    """What a public test or interval starts with: the sample, by date if its index has any."""
    sample = make_sample(data, time_series=time_series)

    def by_date() -> Sample | None:
        if sample.given_order is not None or (times := times_of(sample.index)) is None:
            return None
        if (np.diff(order := time_order(times[sample.kept])) == 1).all():
            return None
        return _ranked_again(sample, order, given_order=order)

    return sample.remember("by date", by_date) or sample


def _ranked(
    names: tuple[str, str],
    values: Floats,
    kept: Bools,
    ties: str = "spread",
    seed: int = 0,
    copula_data: bool = False,
    **rows: Any,
) -> Sample:
    orderings = Ordering.of(values[:, 0]), Ordering.of(values[:, 1])
    if copula_data or ties == "average":
        u = _inside_square(names, values) if copula_data else _middle_ranks(orderings)
        z = ndtri(u)
    else:
        u, z = _permuted_scores(spread_orders(*orderings, seed))
    for array in (values, kept, u, z):
        array.flags.writeable = False
    return Sample(names, values, kept, u, z, ties, orderings, seed, copula_data, **rows)


def _ranked_again(sample: Sample, order: Ints, **changes: Any) -> Sample:
    own = attributes(sample, "kept ties seed copula_data index given_order stated_series labels")
    settings: dict[str, Any] = own | changes
    return _ranked(
        sample.names, sample.values[order], clusters=sample._clusters_of(order), **settings
    )


def _middle_ranks(orderings: tuple[Ordering, Ordering]) -> Floats:
    return np.array([ordering.middle_ranks() for ordering in orderings]).T


def _permuted_scores(orders: tuple[Ints, Ints]) -> tuple[Floats, Floats]:
    """Untied ranks are 1 to n in some order, so one symmetric table holds all their scores."""
    n = len(orders[0])
    levels = np.arange(1, n + 1) / (n + 1)
    lower = ndtri(levels[: (n + 1) // 2])
    scores = np.r_[lower, -lower[: n // 2][::-1]]
    u, z = np.empty((2, n)), np.empty((2, n))
    for column, order in enumerate(orders):
        u[column][order] = levels
        z[column][order] = scores
    return u.T, z.T


def _inside_square(names: tuple[str, str], values: Floats) -> Floats:
    """Copula data, with the edge, where normal scores are infinite, moved just inside."""
    for name, column in zip(names, values.T, strict=True):
        if column.min() < 0 or column.max() > 1:
            raise InputError(
                f"Copula data must lie between 0 and 1, but column '{name}' runs from "
                f"{column.min():g} to {column.max():g}. Leave out copula_data to have it ranked."
            )
    edge = 0.5 / (len(values) + 1)
    inside = np.where(values == 0, edge, np.where(values == 1, 1 - edge, values))
    return np.asfortranarray(np.clip(inside, 1e-8, 1 - 1e-8))


def _kendall(pairs: Floats) -> float:
    from scipy.stats import kendalltau  # slow to import, and fitting does not need it

    return float(kendalltau(pairs[:, 0], pairs[:, 1], method="asymptotic").statistic)
