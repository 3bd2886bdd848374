"""Mixtures of two families, for data with two regimes that no one family describes."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from kdecop_engine.copulas.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.copulas.families import FAMILIES, Family
from kdecop_engine.copulas.families.student import Student
from kdecop_engine.copulas.likelihood import SearchSpace
from kdecop_engine.copulas.mixture import Mixture
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample

_TAUS = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)
_SHARES = (0.15, 0.3, 0.5, 0.7, 0.85)
_LEAST_SHARE = 0.05
_REFINED, _LEFT_BEHIND = 6, 8.0
_MOST_ENTRIES = 2_000


class PairFit(NamedTuple):
    copula: Mixture
    loglik: float


class PairSpace:
    """Like `SearchSpace`: the first family's share, then each family's first parameter."""

    def __init__(self, start: Mixture) -> None:
        self._spaces = [SearchSpace(c) for c in start.components if isinstance(c, Family)]
        self.position = np.hstack([logit(start.weights[0]), *(s.position[0] for s in self._spaces)])
        self.bounds = [[logit(_LEAST_SHARE), -logit(_LEAST_SHARE)]]
        self.bounds += [space.bounds[0] for space in self._spaces]

    def member(self, position: Floats) -> Mixture:
        share = float(expit(np.clip(position[0], *self.bounds[0])))
        own = zip(self._spaces, position[1:], strict=True)
        parts = (space.member(np.r_[first, space.position[1:]]) for space, first in own)
        return Mixture(tuple(parts), (share, 1 - share))


Space = SearchSpace | PairSpace


def fit_pairs(sample: Sample, to_beat: Family, least_gain: float) -> list[PairFit]:
    """The best few mixtures, each of other families; none unless one gains enough on `to_beat`.

    Every pair of members on a grid is scored on binned ranks, and the leaders are then refined.
    """
    bins, members = RankIntervals.binned(sample, step=0.25), _members()
    densities = np.exp([np.clip(bins.log_densities(m), -60, 60) for m in members]).astype("f4")
    first, second = np.triu_indices(len(members), 1)
    one, other, repeats = densities[first], densities[second], bins.repeats.astype("f4")
    scores = np.array([np.log(s * one + (1 - s) * other) @ repeats for s in _SHARES])
    # The grid is coarse, so refining can gain more with every row.
    if scores.max() < bins.loglik(to_beat) + least_gain - sample.n / 500:
        return []
    starts: dict[object, Mixture] = {}
    for pair in np.argsort(-scores.max(axis=0)):
        parts, share = (
            (members[first[pair]], members[second[pair]]),
            _SHARES[scores[:, pair].argmax()],
        )
        starts.setdefault(tuple(part.label for part in parts), Mixture(parts, (share, 1 - share)))
        if len(starts) == _REFINED:
            break
    blocks = likelihood_blocks(sample)
    searched = blocks if len(blocks.repeats) <= _MOST_ENTRIES and sample.is_continuous else bins
    fits: list[PairFit] = []
    least = blocks.loglik(to_beat) + least_gain
    for start in starts.values():
        copula = _refined(PairSpace(start), searched, sample.n)
        if (loglik := blocks.loglik(copula)) < least:
            break
        fits.append(PairFit(copula, loglik))
        least = max(least, loglik - _LEFT_BEHIND)
    return fits


@cache
def _members() -> list[Family]:
    """The one-parameter families, and Student t with its default three degrees of freedom."""
    members = []
    for family in FAMILIES.values():
        if len(family.space) != 1 and family is not Student:
            continue
        if family.rotations == (0,):
            members += [family.from_tau(sign * tau) for sign in (1, -1) for tau in _TAUS]
        else:
            members += [family.from_tau(t).rotated(r) for r in family.rotations for t in _TAUS]
    return members


def _refined(space: PairSpace, blocks: RankIntervals, rows: int) -> Mixture:
    result = minimize(
        lambda position: -max(blocks.loglik(space.member(position)) / rows, -100),
        space.position,
        method="SLSQP",
        bounds=space.bounds,
        options={"ftol": 1e-3 / rows, "eps": 1e-6, "maxiter": 20},
    )
    return space.member(result.x)
