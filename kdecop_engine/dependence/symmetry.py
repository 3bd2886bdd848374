"""Tests of radial symmetry and of exchangeability.

A symmetry makes certain polynomial moments of the ranks vanish. Mirroring a row changes the sign
of its influence on them, so random signs give the null distribution.

Ties hide part of the square. A tied block that is large, or swallows a tail, is left out together
with its mirror image, since there is nothing to compare that with. Rows in other blocks are placed
by the best fitting copula that has the symmetry, so that ties alone cannot look like a breach.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.blocks import RankIntervals
from kdecop_engine.copulas.likelihood import fit_rotations
from kdecop_engine.copulas.rectangles import random_places
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.resampling import NO_TEST, Significance
from kdecop_engine.sample.scores import legendre, legendre_slopes, strongest_evidence

_DEGREE = 4
_LARGE_BLOCK = 0.3
"""The share of a column from which a tied block is left out. At either end, `_TAIL` is enough."""
_TAIL = 0.1
_FEW_GROUPS = 50
_LEAST_VISIBLE = 0.15
_IMPUTATIONS = 6

_Span = tuple[float, float]


class Asymmetry(NamedTuple):
    """A test's result, with the z-score of each moment; those are empty if ties hide too much."""

    evidence: Significance
    z_scores: tuple[float, ...]


@dataclass(frozen=True)
class Symmetry:
    """A mirror image that a copula may be equal to."""

    swaps: bool
    """Whether the mirror exchanges the columns; otherwise it turns each one upside down."""
    moments: tuple[tuple[int, int, int], ...]
    """(i, j, sign) stands for the mean of Lᵢ(u)Lⱼ(v) + sign·Lⱼ(u)Lᵢ(v); the simplest come first."""
    nested: tuple[int, ...]
    """How many of the moments are tried together."""
    families: tuple[str, ...]
    """Families that have the symmetry when they are not turned by a quarter."""

    def test(self, sample: Sample, replicates: int, rng: np.random.Generator) -> Asymmetry:
        """Test whether the sample's copula has this symmetry."""
        scales = [_VisibleScale(self._hidden(sample, column)) for column in (0, 1)]
        if min(scale.share for scale in scales) < _LEAST_VISIBLE:
            return Asymmetry(NO_TEST, ())
        influences = [self._influence(points, scales) for points in self._placed(sample, rng)]
        groups = np.array([sample.sampling.unit_sums(each, rng) for each in influences])
        placings, count, _ = groups.shape
        # Estimating the influences uses up a few rows' worth of their spread.
        observed = groups.sum(axis=1).mean(axis=0) * np.sqrt(1 - _DEGREE / sample.n)
        signs = rng.choice([-1.0, 1.0], size=(placings, -(-replicates // placings), count))
        totals = np.vstack([observed, *(signs @ groups)])[: replicates + 1]
        spread = np.mean(groups.mT @ groups, axis=0)
        statistics = self._statistics(totals, spread, count)
        z_scores = observed / np.sqrt(spread.diagonal() + 1e-12)
        return Asymmetry(Significance.of(statistics), tuple(z_scores.tolist()))

    def _statistics(self, totals: Floats, spread: Floats, groups: int) -> Floats:
        """Weigh each row of `totals`, by as many moments as `groups` independent terms can bear."""
        spread = spread + np.eye(len(spread)) * 1e-9 * (1 + spread.trace())
        squares = np.linalg.solve(np.linalg.cholesky(spread), totals.T).T ** 2
        nested = np.array(self.nested if groups >= _FEW_GROUPS else self.nested[:1])
        return strongest_evidence(squares.cumsum(axis=1)[:, nested - 1], nested)

    def _hidden(self, sample: Sample, column: int) -> list[_Span]:
        own, other = _hidden_blocks(sample, column), _hidden_blocks(sample, 1 - column)
        return own + (other if self.swaps else [(1 - high, 1 - low) for low, high in own])

    def _placed(self, sample: Sample, rng: np.random.Generator) -> list[Floats]:
        intervals = RankIntervals.of(sample)
        if not intervals.wide.any():
            return [intervals.low]
        fits = [fit for name in self.families for fit in fit_rotations(sample, name)]
        null = min((f for f in fits if f.copula.rotation % 180 == 0), key=lambda fit: fit.aic)
        return list(random_places(null.copula, intervals.low, intervals.high, rng, _IMPUTATIONS))

    def _influence(self, points: Floats, scales: list["_VisibleScale"]) -> Floats:
        """Each row's share in the moments, with what it adds by shifting the ranks of others."""
        x, y = (
            _RankPolynomials(column, scale) for column, scale in zip(points.T, scales, strict=True)
        )

        def product(i: int, j: int) -> Floats:
            through_x = x.rank_effect(x.slopes[:, i] * y.values[:, j])
            through_y = y.rank_effect(x.values[:, i] * y.slopes[:, j])
            return x.values[:, i] * y.values[:, j] + through_x + through_y

        return np.column_stack([product(i, j) + s * product(j, i) for i, j, s in self.moments])


RADIAL = Symmetry(
    swaps=False,
    # The first is positive if the upper corner outweighs the lower, and the second if the
    # upper-lower corner outweighs the lower-upper.
    moments=((1, 2, 1), (1, 2, -1), (2, 3, 1), (2, 3, -1), (1, 4, 1), (1, 4, -1)),
    nested=(2, 6),
    families=("gaussian", "student", "frank"),
)
EXCHANGE = Symmetry(
    swaps=True,
    moments=((1, 2, -1), (1, 3, -1), (2, 3, -1), (1, 4, -1), (2, 4, -1), (3, 4, -1)),
    nested=(1, 3, 6),
    families=("gaussian", "student", "frank", "clayton", "gumbel"),
)


def hidden_tails(sample: Sample, column: int) -> list[_Span]:
    """The tied blocks that swallow the lowest or the highest tenth of a column."""
    return [(b.low, b.high) for b in sample.tied_blocks(column, _TAIL) if b.is_outermost]


def _hidden_blocks(sample: Sample, column: int) -> list[_Span]:
    large = [(low, high) for _, low, high in sample.tied_blocks(column, _LARGE_BLOCK)]
    return large + hidden_tails(sample, column)


class _VisibleScale:
    """The unit scale with some spans shrunk to points, and the rest stretched to fill it."""

    def __init__(self, hidden: list[_Span]) -> None:
        self._knots = np.unique([0.0, 1.0, *np.ravel(hidden)])
        middles = (self._knots[:-1] + self._knots[1:]) / 2
        self._shown = np.array([not any(a < m < b for a, b in hidden) for m in middles])
        self._lengths = np.r_[0, np.cumsum(np.diff(self._knots) * self._shown)]
        self.share = float(self._lengths[-1])

    def position(self, u: Floats) -> Floats:
        return np.interp(u, self._knots, self._lengths) / self.share

    def slope(self, u: Floats) -> Floats:
        return self._shown[np.searchsorted(self._knots, u) - 1] / self.share


class _RankPolynomials:
    """Polynomials of one column's ranks, and their derivatives."""

    def __init__(self, column: Floats, scale: _VisibleScale) -> None:
        ordering = Ordering.of(column)
        self._order, (self._below, self._through) = ordering.order, ordering.bounds()
        u = ordering.middle_ranks()
        self.values = legendre(scale.position(u), _DEGREE)
        self.slopes = legendre_slopes(scale.position(u), _DEGREE) * scale.slope(u)[:, None]

    def rank_effect(self, gradient: Floats) -> Floats:
        """A row raises the rank of every row above it; sum what that does, and centre it."""
        above = np.r_[np.cumsum(gradient[self._order][::-1])[::-1], 0] / len(gradient)
        effect = (above[self._below] + above[self._through]) / 2
        return effect - effect.mean()
