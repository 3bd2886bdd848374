"""Naming the family behind a sample, and how well that can be done at all."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from kdecop_app.state.cache import PUBLIC
from kdecop_engine.copulas.families import Family, reference_copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.lazy import lazy

CANDIDATES = ("gaussian", "student", "gumbel", "clayton", "frank")
"""Links name a question by its number, so neither this list nor its order may change."""

TRIALS = 200


def answer_to(number: int) -> str:
    """The family behind a question. A hash picks it, so that the number is no clue."""
    digest = hashlib.sha256(f"kdecop quiz {number}".encode()).digest()
    return CANDIDATES[int.from_bytes(digest) % len(CANDIDATES)]


@dataclass(frozen=True)
class Question:
    """`n` draws from one of `CANDIDATES`. A larger `n` adds draws to the same ones."""

    number: int
    n: int
    tau: float

    @property
    def candidates(self) -> list[Family]:
        return [reference_copula(name, self.tau) for name in CANDIDATES]

    @property
    def answer(self) -> Family:
        return reference_copula(answer_to(self.number), self.tau)

    @lazy
    def points(self) -> Floats:
        return self.answer.rvs(self.n, self.number)

    @lazy
    def probabilities(self) -> dict[str, float]:
        """Each candidate's probability given the points, by Bayes' rule from equal chances."""
        logliks = _log_densities(self.candidates, self.points).sum(axis=1)
        # No sample rules a candidate out, whatever underflow and rounding make of it.
        shares = np.clip(softmax(logliks), 1e-12, 1 - 1e-12)
        return dict(zip(CANDIDATES, shares.tolist(), strict=True))

    @property
    def favourite(self) -> Family:
        """The most probable candidate, which is the best guess that the points allow."""
        return max(self.candidates, key=lambda family: self.probabilities[family.name])

    @property
    def recognised(self) -> int:
        """In how many of `TRIALS` other samples like this one the favourite is the answer."""
        case = self.answer, tuple(self.candidates), self.n
        return PUBLIC.get(("recognised", case), lambda: _recognised(*case))


def _recognised(truth: Family, candidates: tuple[Family, ...], n: int) -> int:
    log_densities = _log_densities(candidates, truth.rvs(TRIALS * n, rng=0))
    favourites = log_densities.reshape(len(candidates), TRIALS, n).sum(axis=2).argmax(axis=0)
    return int(np.count_nonzero(favourites == candidates.index(truth)))


def _log_densities(candidates: Sequence[Family], points: Floats) -> Floats:
    return np.array([family.logpdf(points) for family in candidates])
