"""How often extremes come together: counts in the corners of the square, with intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.copulas.base import Copula, rectangle_mass
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.binomial import exact_interval
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.binning import nearest
from kdecop_engine.sample.ranks import spread_orders
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_choice, check_confidence, check_number
from kdecop_engine.text.wording import counted, with_interval

_NOTHING_KNOWN = 1e12
"""A design effect that stretches any interval from none of the rows to all."""

FEWEST_ROWS = 10
"""A tail of fewer rows says too little, from a count and from a kernel estimate alike."""


def tail_curve(
    data: Data | Sample,
    corner: str = "lower",
    q: ArrayLike | None = None,
    rng: Seed = 0,
    *,
    time_series: bool | None = None,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """Among the share `q` of rows that is most extreme in x, the share that is so in y as well.

    This is χ(q). Independent columns give `q`. Under tail dependence, it stays up as `q` falls.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    corner : {"lower", "upper", "lower-upper", "upper-lower"}
        Which ends of x and y count as extreme; "lower-upper" is low x with high y.
    q : float or array, optional
        The levels. By default up to 30, from 10 rows (or a quarter, if fewer) to a half.
    rng : int, Generator or None
        Picks the order of tied values.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        Of the interval at each level alone.

    Returns
    -------
    DataFrame
        For each level `q`, the `count` among `size` = ⌊qn⌋ rows, their ratio as the `estimate`, and
        its interval from `low` to `high`. Where `tied` is true, the count depends on the order of
        equal values, and the interval covers every order.

    References
    ----------
    The interval is Clopper and Pearson's, at an effective sample size:
    Korn and Graubard (1998), as described for `svyciprop` in R's survey package.

    Examples
    --------
    >>> from kdecop_engine import reference_copula, tail_curve
    >>> data = reference_copula("clayton", 0.5).rvs(1000, rng=0)
    >>> tail_curve(data, "lower", q=[0.02, 0.1]).round(2)
          q  count  estimate   low  high  size   tied
    0  0.02     16      0.80  0.60  0.93    20  False
    1  0.10     71      0.71  0.64  0.78   100  False
    """
    sample = sample_for_inference(data, time_series)
    ranks, confidence = _CornerRanks(sample, corner, rng), check_confidence(confidence_level)
    rows = []
    for level in _levels(sample.n, q):
        size = _tail_size(sample.n, level)
        count = len(ranks.shared_rows(size, size))
        fewest, most = ranks.count_range(size)
        effect = ranks.design_effect(size, size, confidence)
        low = exact_interval(fewest, size, effect, confidence)[0]
        high = exact_interval(most, size, effect, confidence)[1]
        rows.append((level, count, count / size, low, high, size, fewest < most))
    return pd.DataFrame(rows, columns=["q", "count", "estimate", "low", "high", "size", "tied"])


def usual_level(sample: Sample) -> float:
    """A tail of 5%, or more if that holds under 20 rows."""
    return next((q for q in (0.05, 0.1) if q * sample.n >= 20), 0.25)


def rows_in_tail(n: int, q: float) -> int:
    """The whole rows in a share `q` of `n`. A product that should be whole can fall just short."""
    return math.floor(q * n + 1e-6)


def is_hidden_by_ties(sample: Sample, corner: str, q: float) -> bool:
    """Whether a tail ends inside a tied block that is as large as itself."""
    size = rows_in_tail(sample.n, q)
    cuts = ((sample.n - size if is_high else size) / sample.n for is_high in CORNERS[corner])
    return any(b.low < cut < b.high for c, cut in enumerate(cuts) for b in sample.tied_blocks(c, q))


def model_tail_curve(copula: Copula, corner: str, q: ArrayLike) -> Floats:
    """What `tail_curve` estimates, for a known copula."""
    levels = np.atleast_1d(np.asarray(q, dtype=float))
    return _corner_mass(copula, corner, np.c_[levels, levels]) / levels


@shown
@dataclass(frozen=True, eq=False)
class CornerCount:
    """The result of `corner_count`: the rows that are extreme in both columns.

    Attributes
    ----------
    count : int
        The rows among the `sizes[0]` most extreme in x and the `sizes[1]` most extreme in y.
    low, high : int
        The interval for the count that is to be expected.
    sizes : (int, int)
        The rows in each column's tail.
    moved : bool
        Whether ties made `sizes` differ from the level that was asked for.
    rows : array of int
        The counted rows' positions among the complete rows, the most extreme first.
    corner : str
        As given to `corner_count`.
    names : (str, str)
        The columns.
    n : int
        The complete rows.

    Examples
    --------
    >>> from kdecop_engine import corner_count, reference_copula
    >>> corner_count(reference_copula("gumbel", 0.5).rvs(1000, rng=0), "upper")
    CornerCount(corner='upper', count=33, low=26, high=39, sizes=(50, 50))
    """

    corner: str
    names: tuple[str, str]
    n: int
    sizes: tuple[int, int]
    moved: bool
    rows: Ints
    low: int
    high: int

    @property
    def count(self) -> int:
        return len(self.rows)

    def expected(self, copula: Copula) -> float:
        """The count that `copula` gives on average."""
        return self.n * float(_corner_mass(copula, self.corner, np.array([self.sizes]) / self.n)[0])

    def headline(self, gaussian: Copula) -> str:
        """The count in words, beside what `gaussian` and independence would give."""
        x_end, y_end = ("highest" if high else "lowest" for high in CORNERS[self.corner])
        (x_size, y_size), (x, y) = self.sizes, self.names
        count = with_interval(*(f"{k:,}" for k in (self.count, self.low, self.high)))
        return (
            f"Of the {counted(x_size, 'row')} with the {x_end} {x}, {count} "
            f"{'is' if self.count == 1 else 'are'} also among the {y_size:,} with the {y_end} {y}. "
            f"Chance alone would give {count_phrase(x_size * y_size / self.n)}. "
            f"A Gaussian copula would give {count_phrase(self.expected(gaussian))}."
        )

    def compared_with(self, copula: Copula) -> int:
        """1 if the interval lies above what `copula` gives, -1 if below, and 0 if it holds it."""
        expected = self.expected(copula)
        expected = round(expected, 1 if expected < 3 else 0)  # as the headline gives it
        return int(expected < self.low) - int(expected > self.high)

    def _view(self) -> View:
        return View(
            "the rows that are extreme in both columns",
            attributes(self, "corner count low high sizes"),
            lambda: attributes(self, "moved names n"),
        )


def corner_count(
    data: Data | Sample,
    corner: str = "lower",
    q: float = 0.05,
    *,
    time_series: bool | None = None,
    confidence_level: float = 0.95,
) -> CornerCount:
    """Count the rows that are extreme in both columns, as the Tails page's headline does.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    corner : {"lower", "upper", "lower-upper", "upper-lower"}
        Which ends of x and y count as extreme.
    q : float
        The share of each column that counts as extreme. Inside a block of tied values, it moves
        to the block's nearer end.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        The share of samples in which the interval holds the count that is to be expected.

    Returns
    -------
    CornerCount
        The `count`, its interval from `low` to `high`, the `sizes` of the two tails, and the
        positions of the `rows` among the complete ones.

    References
    ----------
    The interval is Clopper and Pearson's, at an effective sample size:
    Korn and Graubard (1998), as described for `svyciprop` in R's survey package.

    Examples
    --------
    >>> from kdecop_engine import corner_count
    >>> rows = [(k, k + 3 * (-1) ** k) for k in range(100)]
    >>> found = corner_count(rows, "upper", q=0.1)
    >>> found.count, found.sizes
    (9, (10, 10))
    """
    sample = sample_for_inference(data, time_series)
    ranks = _CornerRanks(sample, corner, rng=0)
    wanted = _tail_size(sample.n, check_number("The level q", q, 0, 1))
    x_size, y_size = (int(nearest(edges[1:-1], np.array([wanted]))[0]) for edges in ranks.edges)
    rows, total = ranks.shared_rows(x_size, y_size), min(x_size, y_size)
    confidence = check_confidence(confidence_level)
    effect = ranks.design_effect(x_size, y_size, confidence)
    low, high = exact_interval(len(rows), total, effect, confidence)
    rows = rows[np.argsort(ranks.depths[0][rows] + ranks.depths[1][rows], kind="stable")]
    return CornerCount(
        corner,
        sample.names,
        sample.n,
        sizes=(x_size, y_size),
        moved=not x_size == y_size == wanted,
        rows=rows if sample.given_order is None else sample.given_order[rows],
        low=math.floor(low * total),
        high=math.ceil(high * total),
    )


class _CornerRanks:
    """Both columns ranked from one corner inward."""

    def __init__(self, sample: Sample, corner: str, rng: Seed) -> None:
        highs = CORNERS[check_choice("corner", corner, CORNERS)]
        orders = spread_orders(*sample.orderings, seed=int(generator_of(rng).integers(2**32)))
        self.sample, self.n = sample, sample.n
        self.orders = [o[::-1] if high else o for o, high in zip(orders, highs, strict=True)]
        self.edges = [
            self.n - ordering.edges[::-1] if high else ordering.edges
            for ordering, high in zip(sample.orderings, highs, strict=True)
        ]
        self.depths = [np.empty(self.n, dtype=np.intp) for _ in orders]
        for depth, order in zip(self.depths, self.orders, strict=True):
            depth[order] = np.arange(self.n)
        # For each column, from its corner inward, the depth of the same row in the other column.
        self.partners = [self.depths[1][self.orders[0]], self.depths[0][self.orders[1]]]

    def shared_rows(self, x_size: int, y_size: int) -> Ints:
        return self.orders[0][:x_size][self.partners[0][:x_size] < y_size]

    def count_range(self, size: int) -> tuple[int, int]:
        """The fewest and the most shared rows, over all orders of the two blocks that are cut."""
        (x_start, x_end), (y_start, y_end) = (
            (int(edges[np.searchsorted(edges, size, "right") - 1]), int(edges[edges >= size][0]))
            for edges in self.edges
        )
        x_free, y_free = size - x_start, size - y_start
        sure, y_open, _ = self._split(slice(x_start), y_start, y_end)
        x_open, both_open, x_spare = self._split(slice(x_start, x_end), y_start, y_end)
        y_spare = y_end - y_start - y_open - both_open
        fewest = max(0, max(0, x_free - x_spare) + max(0, y_free - y_spare) - both_open)
        from_x, from_y = min(x_open, x_free), min(y_open, y_free)
        most = from_x + from_y + min(both_open, x_free - from_x, y_free - from_y)
        return sure + fewest, sure + most

    def design_effect(self, x_size: int, y_size: int, confidence: float) -> float:
        """The count's variance as a multiple of the binomial one.

        Ranks fix both margins, which takes variance away; extremes that cluster in time add it.
        """
        count, total = len(self.shared_rows(x_size, y_size)), min(x_size, y_size)
        if self.sample.sampling.is_too_persistent:
            return _NOTHING_KNOWN
        influence = np.zeros(self.n)
        influence[self.shared_rows(x_size, y_size)] = 1
        influence[self.orders[0][:x_size]] -= self._edge_share(0, x_size, y_size)
        influence[self.orders[1][:y_size]] -= self._edge_share(1, y_size, x_size)
        effect = 1.0
        if 0 < count < total:
            effect = min(max(self.n * influence.var() / (count * (1 - count / total)), 0.4), 1.0)
        # Few joint extremes show few clusters, so those of each tail alone set a floor.
        tails = (depth < size for depth, size in zip(self.depths, (x_size, y_size), strict=True))
        sampling = self.sample.sampling
        return effect * max(
            sampling.inflation(influence, confidence), sampling.joint_inflation(*tails)
        )

    def _split(self, x_depths: slice, y_start: int, y_end: int) -> tuple[int, int, int]:
        """How many of these rows lie before, inside and after a block of y."""
        partners = self.partners[0][x_depths]
        before, through = (int(np.count_nonzero(partners < end)) for end in (y_start, y_end))
        return before, through - before, len(partners) - through

    def _edge_share(self, column: int, size: int, other_size: int) -> float:
        """Among the rows at the edge of one tail, the share that lies in the other."""
        reach = max(1, min(size, self.n - size) // 2)
        return float(np.mean(self.partners[column][size - reach : size + reach] < other_size))


def _levels(n: int, q: ArrayLike | None) -> list[float]:
    if q is None:
        sizes = np.geomspace(min(FEWEST_ROWS, n // 4), n // 2, 30)
        return (np.unique(np.round(sizes)) / n).tolist()
    return [check_number("The level q", level, 0, 1) for level in np.array(q, dtype=object).flat]


def _tail_size(n: int, q: float) -> int:
    size = rows_in_tail(n, q)
    if not 1 <= size < n:
        raise InputError(
            f"At the level q = {q:g}, the tail holds {'none' if size < 1 else 'all'} of the "
            f"{n:,} rows. Choose a level of at least 1/{n:,} and below 1."
        )
    return size


def _corner_mass(copula: Copula, corner: str, depths: Floats) -> Floats:
    highs = np.array(CORNERS[check_choice("corner", corner, CORNERS)])
    return rectangle_mass(copula, np.where(highs, 1 - depths, 0), np.where(highs, 1, depths))


def count_phrase(count: float) -> str:
    """An expected count, for a sentence."""
    if count < 0.05:
        return "less than 0.1"
    return f"{count:.1f}".removesuffix(".0") if count < 3 else f"{count:,.0f}"
