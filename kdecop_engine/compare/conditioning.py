"""Where each row lies in a column's distribution given other columns.

The column's normal score has a mean and a spread that are smooth in the given columns. A tied
score is censored: it is known only to lie in its block.

Where the column follows the given ones closely, its values take the place of the scores. Ranks
would not do: they move with the chance gaps between the given values, and so do the other column's.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.compare.basis import Regressors, Ridge
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import ColumnTies
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.text.progress import Progress, tracked

_ROUNDS = 7
_FARTHEST = 6.0
_FAR = 1e3
_SCORE_SPREADS, _VALUE_SPREADS = (math.log(0.003), 3, 1), (-11, 9, 9)
"""Of the log spread: its least value, how far it may lie below its median, and its greatest."""
_CLEARLY_WIDER = 1.1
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
    blur: Floats | float = 0.0
    """What an error like the rounding of the given columns does to each row's residual."""

    @property
    def is_too_close_for_ranks(self) -> bool:
        """Whether noise that ranks share would pass for a link. The bound is from simulation."""
        return self.spread * math.sqrt(len(self.low)) < 3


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
    ends, location, scale = _scores(low, high), Ridge(basis), Ridge(basis)
    mean, spread = _regressed(ends, location, scale, _SCORE_SPREADS, _ROUNDS, progress)
    penalties = np.minimum(location.penalties / np.mean(spread**-2), scale.penalties)
    return _placed((ends - mean) / spread, float(np.median(spread)), penalties, rng)


def from_values(
    ranked: Conditional,
    column: Floats,
    trends: tuple[Regressors, Regressors],
    basis: Regressors,
    rng: np.random.Generator,
) -> Conditional:
    """`conditional` in the column's own units, unless `ranked` is sound and clearly closer.

    `trends` are the bases of the mean: at the given values, and a rounding error away from them.
    """
    centred = column - np.median(column)
    values = centred / np.median(np.abs(centred[centred != 0]))
    ends, location, scale = _unrounded(values), Ridge(trends[0]), Ridge(basis)
    rounds = _ROUNDS - round(2 * math.log(ranked.spread))  # a round shrinks it by e at most
    mean, spread = _regressed(ends, location, scale, _VALUE_SPREADS, rounds)
    levels, first = np.unique(values, return_index=True)
    scores = ndtri(Ordering.of(values).middle_ranks()[first])
    below, above = np.interp([mean - spread, mean + spread], levels, scores)
    in_scores = float(np.median((above - below)[np.ptp(ends, axis=0) < _FAR])) / 2
    if in_scores > _CLEARLY_WIDER * ranked.spread and not ranked.is_too_close_for_ranks:
        return ranked
    blur = (trends[1].design @ location.coefficients - mean) / spread
    placed = _placed((ends - mean) / spread, in_scores, scale.penalties, rng)
    return placed._replace(blur=np.clip(blur, -3, 3))


def _unrounded(values: Floats) -> Floats:
    """The ends of what each value may stand for. An atom at an end stands for all beyond it."""
    levels, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    gaps = np.r_[np.inf, np.diff(levels), np.inf]
    steps = np.where(counts > 1, np.minimum(gaps[1:], gaps[:-1]), gaps.min())
    low, high = levels - steps / 2, levels + steps / 2
    atoms = [atom.value for atom in ColumnTies.of(values, Ordering.of(values)).atoms]
    low[0] -= _FAR * (levels[0] in atoms)
    high[-1] += _FAR * (levels[-1] in atoms)
    return np.array([low, high])[:, places]


def _regressed(
    ends: Floats,
    location: Ridge,
    scale: Ridge,
    limits: tuple[float, float, float],
    rounds: int,
    progress: Progress = None,
) -> tuple[Floats, Floats]:
    """The mean and the spread of each row, whose value lies between its `ends`."""
    mean, spread, (least, below, most) = np.zeros(ends.shape[1]), np.ones(ends.shape[1]), limits
    has_spread = len(np.unique(ends[0])) > 2  # two levels cannot tell a spread from a mean
    for _ in tracked(range(rounds), progress):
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
            spread = np.exp(np.clip(logs, max(np.median(logs) - below, least), most))
    return mean, spread


def _placed(
    ends: Floats, spread: float, penalties: Floats, rng: np.random.Generator
) -> Conditional:
    information = float(_Truncated.between(*ends).information.mean())
    return Conditional(*_uniform(ends, rng), spread, information, penalties)


def _scores(low: Floats, high: Floats) -> Floats:
    """The outermost blocks reach so far that no mean can lie beyond them."""
    return np.clip(ndtri([low, high]), -_FAR, _FAR)


def _uniform(ends: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The residuals need not be normal, so the intervals go through their own distribution."""
    n = ends.shape[1]
    drawn = np.clip(ndtri(rng.uniform(*ndtr(np.clip(ends, -_FARTHEST, _FARTHEST)))), *ends)
    low, high = np.interp(ends, np.sort(drawn), np.arange(1, n + 1) / (n + 1), left=0, right=1)
    return low, high
