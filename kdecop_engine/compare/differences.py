"""A permutation test of whether groups share a copula, and a search for those that stand out."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from kdecop_engine.compare.moments import GroupRanks
from kdecop_engine.compare.summary import TAILS, Summariser
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.numerics.arrays import Bools, Floats
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import CLEAR_SCORE, LEVEL, Significance
from kdecop_engine.sample.scores import polynomials
from kdecop_engine.text.progress import Progress

STRENGTH, SHAPE = "strength", "shape"

# The moments are the products of polynomials, the simplest first, and then the two tails.
_POLYNOMIALS = sorted(product(range(3), range(3)), key=max)
_NESTED = (1, 4, 11)
_LOWER, _UPPER, _BALANCE = 9, 10, 11
_SHAPES = range(1, 9)
# Shapes are many and hard to put in words, so they need half a standard error more.
_HANDICAPS = np.r_[0, np.full(len(_SHAPES), 0.5), 0, 0]
_SHORT_SERIES = 200
_FEWEST_REPLICATES, _MOST_DEALT_ROWS = 199, 3_000_000


class Difference(NamedTuple):
    """A group that stands out from `others`, all given by their places among the tested groups."""

    group: int
    aspect: str
    sign: int
    p_value: float
    others: Bools


class GroupTest:
    """Each group's moments less those that a shared copula would give it, at its size and ties."""

    def __init__(
        self,
        parts: list[Sample],
        summariser: Summariser,
        replicates: int,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        self._sizes = sizes = np.array([part.n for part in parts])
        self._direction = 1 if summariser.corners[0] == "lower" else -1

        def scores(u: Floats) -> Floats:
            """Each ramp reaches twice as far as the tail, and so has the same area."""
            ramps = np.maximum(1 - np.array([u, 1 - u]) / summariser.q / 2, 0)
            return np.r_[polynomials(u, 3).T, ramps]

        tails = [(3 + x, 3 + y) for x, y in map(CORNERS.__getitem__, summariser.corners)]
        products = [*_POLYNOMIALS, *tails]
        ranks = GroupRanks(np.vstack([part.values for part in parts]), sizes, scores)
        count = min(replicates, max(_FEWEST_REPLICATES, _MOST_DEALT_ROWS // int(sizes.sum())))
        null = ranks.shuffled(products, count, rng, progress)
        moments = np.r_[ranks.observed(products)[None], null] - null.mean(axis=0)
        # Rare events that never meet give every shuffle the same moments, but for rounding errors.
        moments[np.abs(moments) < 1e-12] = 0
        moments[1:] *= np.sqrt(_inflations(parts))[:, None]
        self._moments = np.dstack([moments, moments[..., _LOWER] - moments[..., _UPPER]])
        # A shuffle draws without replacement, which hides a share of each group's variance.
        self._variances = self._moments[1:].var(axis=0) / (1 - sizes / sizes.sum())[:, None]

    def overall(self) -> Significance:
        """The strongest of three sums of squares over all groups, and of the largest one alone."""
        moments = self._moments[..., :_BALANCE]
        # Ranking small groups weakens the pooled dependence, which shifts all groups alike.
        moments = moments - (self._sizes / self._sizes.sum() @ moments)[:, None]
        moments = (moments - moments.mean(axis=0)).transpose(1, 2, 0)
        covariance = moments @ moments.transpose(0, 2, 1) / moments.shape[2]
        ridge = 1e-3 * covariance * np.eye(_BALANCE) + 1e-12 * np.eye(_BALANCE)
        squares = (np.linalg.inv(np.linalg.cholesky(covariance + ridge)) @ moments) ** 2
        sums = [squares[:, :count].sum(axis=(0, 1)) for count in _NESTED]
        roots = np.cbrt([*sums, squares[:, 0].max(axis=0)])
        centre, spread = roots[:, 1:].mean(axis=1), roots[:, 1:].std(axis=1)
        return Significance.of(((roots.T - centre) / (spread + 1e-9)).max(axis=1))

    def differences(self, shown_tails: Bools) -> list[Difference]:
        """For each aspect, take out the group that lies farthest from the rest, while any does.

        All are judged by the largest score in each shuffle, over every group and aspect.
        `shown_tails` says which groups have a lower and an upper tail to compare.
        """
        everyone = np.ones(len(self._sizes), dtype=bool)
        among = np.c_[np.tile(everyone[:, None], _LOWER), shown_tails].T
        scores = (np.abs(self._scores(k, groups, slice(1, None))) for k, groups in enumerate(among))
        largest = np.max([z.max(axis=1) - h for z, h in zip(scores, _HANDICAPS, strict=True)], 0)
        strengths = list(self._outliers(0, STRENGTH, everyone, largest))
        found = list(strengths)
        for moment, aspect in zip((_LOWER, _UPPER), TAILS, strict=True):
            tails = self._outliers(moment, aspect, among[moment], largest)
            found += [tail for tail in tails if not (strengths and self._follows_strength(tail))]
        for moment in _SHAPES:
            everyone[[difference.group for difference in found]] = False
            found += [d._replace(sign=0) for d in self._outliers(moment, SHAPE, everyone, largest)]
        return found

    def _outliers(
        self, moment: int, aspect: str, among: Bools, largest: Floats
    ) -> Iterator[Difference]:
        among = among.copy()
        # The last two are equally far from each other. Name the less typical, or else the later.
        nudges = 1e-6 * np.abs(self._scores(moment, among, slice(1))[0])
        nudges += 1e-10 * np.arange(len(among))
        while among.sum() > 1:
            scores = self._scores(moment, among, slice(1))[0]
            group = int(np.argmax(np.where(among, np.abs(scores) + nudges, -1)))
            p_value = Significance.of(np.r_[abs(scores[group]) - _HANDICAPS[moment], largest])[1]
            if p_value > LEVEL:
                return
            among[group] = False
            yield Difference(group, aspect, int(np.sign(scores[group])), p_value, among.copy())

    def _follows_strength(self, tail: Difference) -> bool:
        """A stronger link fills both corners. A tail is named only if it outdoes the other one."""
        among = tail.others.copy()
        among[tail.group] = True
        strength, balance = (
            tail.sign * self._scores(moment, among, slice(1))[0, tail.group]
            for moment in (0, _BALANCE)
        )
        side = 1 if tail.aspect == TAILS[0] else -1
        return bool(self._direction * strength > CLEAR_SCORE >= side * balance)

    def _scores(self, moment: int, among: Bools, replicates: slice) -> Floats:
        """Each group less the mean of the others `among`, in standard errors; 0 for the rest."""
        values, variances = self._moments[replicates, :, moment], self._variances[:, moment]
        if among.sum() < 2:
            return np.zeros_like(values)
        weights = among * self._sizes / (among @ self._sizes)
        errors = np.sqrt((1 - 2 * weights) * variances + weights**2 @ variances + 1e-14)
        return among * (values - (values @ weights)[:, None]) / errors


def _inflations(parts: list[Sample]) -> Floats:
    """A short series cannot measure its own persistence, so it has at least the mean of all."""
    own = np.array(
        [max(p.sampling.shape_inflation, p.n / p.sampling.effective_rows) for p in parts]
    )
    sizes = np.array([part.n for part in parts])
    return np.where(sizes < _SHORT_SERIES, np.maximum(own, np.average(own, weights=sizes)), own)
