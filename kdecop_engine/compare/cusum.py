"""A test for a change along the rows, from blocks that are each ranked alone."""

import math
from typing import NamedTuple

import numpy as np

from kdecop_engine.compare.differences import SHAPE, STRENGTH
from kdecop_engine.compare.moments import GroupRanks
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.serial import block_length, inflation
from kdecop_engine.sample import MIN_ROWS, Sample
from kdecop_engine.sample.resampling import LEVEL, Significance, thinned
from kdecop_engine.sample.scores import polynomials

FEWEST_SERIES_ROWS = 50
MOST_SERIES_ROWS = 100_000
ASPECTS = (STRENGTH, "tails", SHAPE)

_PRODUCTS = ((0, 0), (0, 1), (1, 0))
# Strength is what changes most often, so the asymmetries must stand out further.
_HANDICAPS = np.array([1.0, 0.85, 0.8])
_SHORTEST_BLOCK, _FEWEST_BLOCKS = 5, 10
_MOST_ALIKE = 0.5
_REPLICATES, _TIE_REPLICATES = 999, 20
# The 95% point of twice the log-likelihood ratio for the place of a change. Its limit is the
# larger of two independent exponentials, one for each side: P(≤ x) = (1 − exp(−x/2))².
_PLACE_MARGIN = -2 * math.log(1 - math.sqrt(0.95))


class ChangePoint(NamedTuple):
    """The likeliest change. Its rows are positions in the sample, of the first row after it."""

    p_value: float
    changed: tuple[str, ...]
    row: int
    interval: tuple[int, int]
    size: float
    """By how much the leading moment moves, on the scale of a correlation."""


class BlockSeries:
    """For each row, its part in Spearman's correlation and in two asymmetries of its block."""

    def __init__(self, sample: Sample, rng: np.random.Generator) -> None:
        self._rng, self.rows = rng, thinned(sample.n, MOST_SERIES_ROWS, rng)
        n = len(self.rows)
        count = n // max(_SHORTEST_BLOCK, block_length(n // 2))
        self._edges = np.arange(count + 1) * n // count
        sizes = np.diff(self._edges)
        ranks = GroupRanks(sample.values[self.rows], sizes, lambda u: polynomials(u, 2).T)
        x, y = ranks.row_scores(0), ranks.row_scores(1)
        terms = np.array([x[i] * y[j] for i, j in _PRODUCTS])
        rho = terms[0].mean()
        # This sums to 0 in each block, and takes out of single rows what their margins explain.
        squares = rho / 2 * (x[0] ** 2 + y[0] ** 2)
        terms[0] -= squares - np.repeat(np.add.reduceat(squares, ranks.starts) / sizes, sizes)
        if not sample.is_continuous:
            expected = ranks.shuffled(_PRODUCTS, _TIE_REPLICATES, rng).mean(axis=0)
            terms -= np.repeat(expected.T, sizes, axis=1)
        side = -1 if rho < 0 else 1
        turn = np.array([[math.sqrt(2), 0, 0], [0, side, 1], [0, -side, 1]]) / math.sqrt(2)
        self._terms = turn @ terms

    def split(self, start: int = 0, end: int | None = None) -> ChangePoint | None:
        """Test the whole blocks between two rows of the sample; None if they are too few."""
        low, high = np.searchsorted(self.rows, [start, self.rows[-1] + 1 if end is None else end])
        edges = self._edges[(self._edges >= low) & (self._edges <= high)]
        if len(edges) <= _FEWEST_BLOCKS:
            return None
        terms, rows = self._terms[:, edges[0] : edges[-1]], self.rows[edges[0] : edges[-1]]
        peaks = self._peaks(np.add.reduceat(terms, edges[:-1] - edges[0], axis=1) / np.diff(edges))
        largest = peaks[:, 1:].max(axis=0)
        p_values = np.array([Significance.of(np.r_[own, largest]).p_value for own in peaks[:, 0]])
        changed = tuple(name for name, p in zip(ASPECTS, p_values, strict=True) if p <= LEVEL)
        leading = terms[peaks[:, 0].argmax()]
        best, first, last = _place(leading)
        size = abs(float(leading[best:].mean() - leading[:best].mean()))
        interval = int(rows[first - 1]) + 1, int(rows[last])
        return ChangePoint(float(p_values.min()), changed, int(rows[best]), interval, size)

    def _peaks(self, means: Floats) -> Floats:
        """The largest weighted cumulative sum of each moment: as observed, then in permutations."""
        count = means.shape[1]
        scores = (means - means.mean(axis=1, keepdims=True)) / (means.std(axis=1)[:, None] + 1e-9)
        orders = np.tile(np.arange(count), (_REPLICATES + 1, 1))
        orders[1:] = self._rng.permuted(orders[1:], axis=1)
        shares = np.arange(1, count) / count
        sums = scores.take(orders, axis=1).cumsum(axis=2)[..., :-1]
        # The power 1/2 would standardise the sums, and let noise at the ends win; 0 favours the
        # middle.
        weighted = np.abs(sums) / (shares * (1 - shares)) ** 0.25
        peaks = _HANDICAPS[:, None] * weighted.max(axis=2)
        peaks[:, 0] /= np.sqrt(list(map(_persistence, scores, 1 + weighted[:, 0].argmax(axis=1))))
        return peaks


def _persistence(series: Floats, step: int) -> float:
    """What likeness of neighbouring blocks adds to a sum's variance, once a step is taken out.

    Dependence that wanders about a steady level, as it does under GARCH, is thus no change.
    """
    left = np.concatenate([side - side.mean() for side in np.split(series, [step])])
    # Taking out two means lowers the correlation by about 2 / n.
    rho = np.clip(left[1:] @ left[:-1] / (left @ left + 1e-9) + 2 / len(left), 0, _MOST_ALIKE)
    return float((1 + rho) / (1 - rho))


def _place(terms: Floats) -> tuple[int, int, int]:
    """The least-squares place of a step, and the first and last that fit nearly as well."""
    n = len(terms)
    margin = max(MIN_ROWS, n // 50)
    places = np.arange(margin, n - margin + 1)
    gains = (terms - terms.mean()).cumsum()[places - 1] ** 2 * n / (places * (n - places))
    best = int(places[gains.argmax()])
    sides = [side - side.mean() for side in np.split(terms, [best])]
    variance = max(side.var() for side in sides) * inflation(np.concatenate(sides))
    near = places[gains >= gains.max() - _PLACE_MARGIN * variance]
    return best, int(near[0]), int(near[-1])
