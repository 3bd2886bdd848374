"""Where each row lies in a column's distribution given other columns.

The column's normal score has a mean and a spread that are smooth in the given columns. A tied
score is censored: it is known only to lie in its block.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.compare.basis import Regressors, Ridge
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.progress import Progress, tracked

_ROUNDS = 7
_FARTHEST = 6.0
_LEAST_SPREAD = 0.003
_PEAK = 1 / math.sqrt(2 * math.pi)
# For a standard normal Z, the mean of |Z| is √(2/π), and |Z| over it has the variance π/2 − 1.
_MEAN_SIZE, _SIZE_VARIANCE = 2 * _PEAK, math.pi / 2 - 1


class Conditional(NamedTuple):
    """For each row, the ends of its interval in the conditional distribution."""

    low: Floats
    high: Floats
    spread: float
    """The median standard deviation of the normal score, given the other columns."""
    information: float
    """The share of the residual's variance that ties leave visible."""
    penalties: Floats
    """The lightest that each term of the basis needed, for a target of variance 1."""


class _Truncated(NamedTuple):
    """Of a standard normal variable in each of many intervals."""

    mean: Floats
    size: Floats
    """The mean absolute value."""
    information: Floats
    """One less the variance."""

    @classmethod
    def between(cls, low: Floats, high: Floats) -> "_Truncated":
        mass = ndtr(np.minimum(high, -low)) - ndtr(np.minimum(low, -high))
        is_point, nearest = mass < 1e-8, np.clip(0, low, high)
        mass = np.where(is_point, 1, mass)
        first, last = (_PEAK * np.exp(-(end**2) / 2) for end in (low, high))
        mean = (first - last) / mass
        size = (np.sign(high) * (_PEAK - last) - np.sign(low) * (_PEAK - first)) / mass
        information = mean**2 - (low * first - high * last) / mass
        return cls(
            np.where(is_point, nearest, mean),
            np.where(is_point, np.abs(nearest), size),
            np.where(is_point, 1, np.clip(information, 1e-6, 1)),
        )


def visible_share(low: Floats, high: Floats) -> float:
    """`Conditional.information` of intervals on the unit scale, with nothing given."""
    return float(_Truncated.between(*_scores(low, high)).information.mean())


def conditional(
    low: Floats,
    high: Floats,
    basis: Regressors,
    rng: np.random.Generator,
    progress: Progress = None,
) -> Conditional:
    """`low` and `high` are on the unit scale, and equal where there is no tie."""
    ends, n = _scores(low, high), len(low)
    location, scale = Ridge(basis), Ridge(basis)
    mean, spread = np.zeros(n), np.ones(n)
    has_spread = len(np.unique(low)) > 2  # two levels cannot tell a spread from a mean
    for _ in tracked(range(_ROUNDS), progress):
        seen = _Truncated.between(*(ends - mean) / spread)
        # Newton's step, in which an outlier counts as three standard deviations (Huber).
        weights = seen.information / spread**2 / np.maximum(np.abs(seen.mean) / 3, 1)
        target = mean + spread * seen.mean / seen.information
        mean, variances = location.fit(target, weights)
        if has_spread:
            # Each row is judged by a fit without it, or the spread could shrink onto single rows.
            leverages = np.minimum(weights * variances, 0.9)
            left_out = mean - (target - mean) * leverages / (1 - leverages)
            seen = _Truncated.between(*(ends - left_out) / spread)
            precision = np.maximum(seen.information**2, 0.01)
            steps = np.clip((seen.size / _MEAN_SIZE - 1) / precision, -10, 5)
            logs = scale.fit(np.log(spread) + steps, precision / _SIZE_VARIANCE)[0]
            spread = np.exp(np.clip(logs, max(np.median(logs) - 3, math.log(_LEAST_SPREAD)), 1))
    ends = (ends - mean) / spread
    penalties = np.minimum(location.penalties / np.mean(spread**-2), scale.penalties)
    information = float(_Truncated.between(*ends).information.mean())
    return Conditional(*_uniform(ends, rng), float(np.median(spread)), information, penalties)


def _scores(low: Floats, high: Floats) -> Floats:
    """The outermost blocks reach so far that no mean can lie beyond them."""
    return np.clip(ndtri([low, high]), -1e3, 1e3)


def _uniform(ends: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The residuals need not be normal, so the intervals go through their own distribution."""
    n = ends.shape[1]
    drawn = np.clip(ndtri(rng.uniform(*ndtr(np.clip(ends, -_FARTHEST, _FARTHEST)))), *ends)
    low, high = np.interp(ends, np.sort(drawn), np.arange(1, n + 1) / (n + 1), left=0, right=1)
    return low, high
