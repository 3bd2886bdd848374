"""A test for a step or a spell along the rows, from blocks that are each ranked alone."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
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
# There are many more spells than steps. With this taken off their z-scores, they cost the
# steps next to no power.
_SPELL_HANDICAP, _SPELL_LENGTHS = 2, 16
_FURTHER_LEVEL = 0.01
"""For a further change, inside a period that the first leaves."""
_SHORTEST_BLOCK, _FEWEST_BLOCKS = 5, 10
_MOST_ALIKE = 0.5
_REPLICATES, _TIE_REPLICATES = 999, 20
# The 95% point of twice the log-likelihood ratio for the place of a change. Its limit is the
# larger of two independent exponentials, one for each side: P(≤ x) = (1 − exp(−x/2))².
_PLACE_MARGIN = -2 * math.log(1 - math.sqrt(0.95))
# What a second date must add to twice the log-likelihood. Beside a true step, few do.
_SECOND_DATE_MARGIN = 12


class ChangePoint(NamedTuple):
    """The likeliest change. Its rows are positions in the sample."""

    p_value: float
    changed: tuple[str, ...]
    rows: tuple[int, ...]
    """The first row after a step; or the first of a spell, and the first after it."""
    intervals: tuple[tuple[int, int], ...]
    size: float
    """By how much the leading moment moves, on the scale of a correlation."""


class _Place(NamedTuple):
    """Where a step fits best, and the first and last place that fit nearly as well."""

    best: int
    first: int
    last: int


class BlockSeries:
    """For each row, its part in Spearman's correlation and in two asymmetries of its block."""

    def __init__(self, sample: Sample, rng: np.random.Generator) -> None:
        self._rng, self.rows = rng, thinned(sample.n, MOST_SERIES_ROWS, rng)
        self._sampling, n = sample.sampling, len(self.rows)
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
        means = np.add.reduceat(terms, edges[:-1] - edges[0], axis=1) / np.diff(edges)

        def clustering(aspect: int, blocks: Sequence[int]) -> float:
            """A contrast's variance by its clusters, as a multiple of that in the permutations."""
            if self._sampling.is_serial:
                return 1.0
            cuts = edges[list(blocks)] - edges[0]
            is_inside = np.searchsorted(cuts, np.arange(len(rows)), "right") == 1
            parts = np.concatenate(_residuals(terms[aspect], list(cuts)))
            parts *= (is_inside - is_inside.mean()) / is_inside.std()
            permuted = means[aspect].var() * np.diff(edges).mean() + 1e-9
            return float(parts.var() * self._sampling.of_rows(rows).inflation(parts) / permuted)

        peaks = self._peaks(means, clustering)
        largest = peaks[:, 1:].max(axis=0)
        p_values = np.array([Significance.of(np.r_[own, largest]).p_value for own in peaks[:, 0]])
        changed = tuple(name for name, p in zip(ASPECTS, p_values, strict=True) if p <= LEVEL)
        aspect = peaks[:, 0].argmax()
        leading = terms[aspect]
        places = [_place(leading, max(MIN_ROWS, len(leading) // 50))]
        if changed:
            _, last_block = _likeliest_spell(means[aspect])
            places = _spell(leading, edges[last_block] - edges[0], places[0]) or places
        before, during, *after = np.split(leading, [place.best for place in places])
        return ChangePoint(
            float(p_values.min()),
            changed,
            tuple(int(rows[place.best]) for place in places),
            tuple((int(rows[place.first - 1]) + 1, int(rows[place.last])) for place in places),
            abs(float(during.mean() - np.concatenate([before, *after]).mean())),
        )

    def all_rows(self, split: ChangePoint, start: int, end: int) -> list[int]:
        """Binary segmentation: search each period that a change leaves for another."""
        rows = list(split.rows)
        for low, high in pairwise([start, *split.rows, end]):
            if (further := self.split(low, high)) and further.p_value <= _FURTHER_LEVEL:
                rows += self.all_rows(further, low, high)
        return sorted(rows)

    def _peaks(self, means: Floats, clustering: Callable[[int, Sequence[int]], float]) -> Floats:
        """Each moment's largest weighted sum over a stretch: as observed, then in permutations.

        A stretch from the first block on stands for a step, and any other for a spell.
        """
        count = means.shape[1]
        scores = (means - means.mean(axis=1, keepdims=True)) / (means.std(axis=1)[:, None] + 1e-9)
        orders = np.tile(np.arange(count), (_REPLICATES + 1, 1))
        orders[1:] = self._rng.permuted(orders[1:], axis=1)
        shares = np.arange(count + 1, dtype=np.float32)[:, None] / count
        variances = shares * (1 - shares)
        lengths = np.unique(np.geomspace(2, 0.8 * count, _SPELL_LENGTHS).round().astype(int))
        sums, peaks = np.zeros((count + 1, _REPLICATES + 1), np.float32), []
        for aspect, own in enumerate(scores):
            own.astype(np.float32).take(orders.T).cumsum(axis=0, out=sums[1:])
            # The power 1/2 would standardise the sums, and let noise at the ends win; 0 favours the
            # middle.
            weighted = np.abs(sums[1:-1]) / variances[1:-1] ** 0.25
            steps = weighted.max(axis=0)
            by_length = [np.abs(sums[k:] - sums[:-k]).max(axis=0) for k in lengths]
            spells = (by_length / np.sqrt(variances[lengths])).max(axis=0)
            step = [1 + int(weighted[:, 0].argmax())]
            for peak, cuts in ((steps, step), (spells, list(_likeliest_spell(own)))):
                peak[0] /= math.sqrt(max(_persistence(own, cuts), clustering(aspect, cuts)))
            peaks.append(np.maximum(steps, spells - _SPELL_HANDICAP * math.sqrt(count)))
        return _HANDICAPS[:, None] * peaks


def _likeliest_spell(means: Floats) -> tuple[int, int]:
    """The first block of the inner stretch that differs most from the rest, and the next after."""
    sums = (means - means.mean()).cumsum()[:-1]
    first, last = np.triu_indices(len(sums), 2)
    lengths = last - first
    best = ((sums[last] - sums[first]) ** 2 / (lengths * (len(means) - lengths))).argmax()
    return int(first[best]) + 1, int(last[best]) + 1


def _residuals(series: Floats, cuts: Sequence[int]) -> list[Floats]:
    return [period - period.mean() for period in np.split(series, cuts)]


def _noise(terms: Floats, cuts: Sequence[int]) -> float:
    """What each row adds to the variance of a sum, in the period where that is most."""
    periods = _residuals(terms, cuts)
    return float(max(period.var() for period in periods) * inflation(np.concatenate(periods)))


def _persistence(series: Floats, cuts: Sequence[int]) -> float:
    """What likeness of neighbouring blocks adds to a sum's variance, once a change is taken out.

    Dependence that wanders about a steady level, as it does under GARCH, is thus no change.
    """
    left = np.concatenate(_residuals(series, cuts))
    # Each mean that is taken out lowers the correlation by about 1 / n.
    rho = left[1:] @ left[:-1] / (left @ left + 1e-9) + (len(cuts) + 1) / len(left)
    rho = np.clip(rho, 0, _MOST_ALIKE)
    return float((1 + rho) / (1 - rho))


def _place(terms: Floats, margin: int, start: int = 0) -> _Place:
    """The least-squares place of a step among the terms from `start` on."""
    terms = terms[start:]
    n = len(terms)
    places = np.arange(margin, n - margin + 1)
    gains = (terms - terms.mean()).cumsum()[places - 1] ** 2 * n / (places * (n - places))
    best = int(places[gains.argmax()])
    near = places[gains >= gains.max() - _PLACE_MARGIN * _noise(terms, [best])]
    return _Place(start + best, start + int(near[0]), start + int(near[-1]))


def _spell(terms: Floats, end: int, step: _Place) -> list[_Place]:
    """Both ends of the spell that ends near `end`; neither, if the `step` tells as much."""
    end = min(max(end, 2 * MIN_ROWS), len(terms) - MIN_ROWS)
    for _ in range(2):  # each end is a step, once the rows beyond the other are set aside
        first = _place(terms[:end], MIN_ROWS)
        last = _place(terms, MIN_ROWS, start=first.best)
        end = last.best
    ends = [first.best, last.best]
    before, during, after = (period.mean() for period in np.split(terms, ends))
    steady, by_step, by_spell = (  # the squared errors that each leaves
        np.square(np.concatenate(_residuals(terms, cuts))).sum() for cuts in ([], [step.best], ends)
    )
    comes_back = (during - before) * (during - after) > 0
    is_clear = by_step - by_spell > min(_SECOND_DATE_MARGIN * _noise(terms, ends), steady - by_step)
    return [first, last] if comes_back and is_clear else []
