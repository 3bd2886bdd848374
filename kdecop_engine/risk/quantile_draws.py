"""Each replicate's own quantiles: of y given x, and of a weighted sum.

Copulas and margins are tabulated on normal scores, since solving for each replicate is too slow.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from kdecop_engine.copulas.base import Copula, grid_points
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.replicates import MarginDraws, Replicates
from kdecop_engine.risk.sums import WeightedSum

_SCORES = np.linspace(-7, 7, 113)
_SHARES = ndtr(_SCORES)
_MOST_TIES = 2000
_POINTS, _GENERATOR = 4181, 2584
_LATTICE = 2 * ndtri((np.outer([1, _GENERATOR], np.arange(_POINTS)) % _POINTS + 0.5) / _POINTS)
"""A Fibonacci lattice of normal scores, spread twice as wide so that the tails are well filled."""
_MASSES = softmax(-3 / 8 * (_LATTICE**2).sum(axis=0))
"""The chance that each of its points stands for."""


def quantile_draws(
    replicates: Replicates, x: Margin, y: Margin, q: Floats, given: Floats
) -> Floats:
    """The quantile of y for each pair of `q` and `given`, with a row for each replicate."""
    values, which = np.unique(given, return_inverse=True)
    ends = np.stack([replicates.x.cdf(v) for v in (np.nextafter(values, -np.inf), values)], axis=-1)
    is_point = np.equal(*x.place(values))[:, None]
    # A replicate may end short of a given value.
    ends = np.where(is_point, ends.mean(axis=-1, keepdims=True), ends).clip(1e-7, 1 - 1e-7)
    scores, step = np.empty((replicates.count, len(q))), len(replicates.copulas)
    for first, copula in enumerate(replicates.copulas):
        table = _conditional_scores(copula, ends[first::step].reshape(-1, 2), ndtri(q))
        scores[first::step] = table.reshape(-1, len(values), len(q))[:, which, np.arange(len(q))]
    return np.array(list(_values(replicates.y, y, list(scores))))


def sum_draws(replicates: Replicates, total: WeightedSum, levels: Floats) -> Floats:
    """For each replicate of `total`, a row of quantiles at `levels` and a row of shortfalls."""
    found = _sum_tails(replicates.copulas, (replicates.x, replicates.y), total, levels)
    weights = np.ones(replicates.count)
    for draws, term in ((replicates.x, total.first), (replicates.y, total.second)):
        if term.weight:
            shapes = _tail_shapes(draws, replicates.count, term.weight > 0)
            found[shapes > 1, 1] = np.inf
            if not _is_heavy(term.margin, term.weight > 0):
                # A shortfall follows the far end of a tail, where few rows allow any shape.
                # Coles and Dixon's (1999) penalty then weighs the replicates.
                heavy = shapes.clip(0, 0.99)
                weights *= np.exp(-heavy / (1 - heavy))
    evenly = (np.arange(replicates.count) + 0.5) / replicates.count * weights.sum()
    for shortfalls in found[:, 1].T:
        order = np.argsort(shortfalls)
        shortfalls[:] = shortfalls[order[np.searchsorted(weights[order].cumsum(), evenly)]]
    return found


def lattice_error(total: WeightedSum, levels: Floats, exact: Floats) -> Floats:
    """What the method of `sum_draws` lacks of the `exact` figures of `total` itself."""
    margins = total.first.margin, total.second.margin
    return exact - _sum_tails([total.copula], margins, total, levels)[0]


def _sum_tails(
    copulas: Sequence[Copula],
    draws: Sequence[MarginDraws | Margin],
    total: WeightedSum,
    levels: Floats,
) -> Floats:
    count = len(np.atleast_2d(draws[0].cdf(np.zeros(1))))
    orders, scores = zip(*map(_second_scores, copulas), strict=True)
    xs = _values(draws[0], total.first.margin, [_LATTICE[0]] * count)
    ys = _values(draws[1], total.second.margin, [scores[k % len(scores)] for k in range(count)])
    found = []
    for x, y, order in zip(xs, ys, cycle(orders)):
        sums = total.first.weight * x[order] + total.second.weight * y
        ascending = np.argsort(sums)
        sums, masses = sums[ascending], _MASSES[order[ascending]]
        limits = np.interp(levels, masses.cumsum() - masses / 2, sums)
        found.append([limits, limits + (sums - limits[:, None]).clip(0) @ masses / (1 - levels)])
    return np.array(found)


def _tail_shapes(draws: MarginDraws, count: int, high: bool) -> Floats:
    """Each replicate's extreme-value index, from how fast its values grow far out in the tail."""
    chances = np.tile([0.5, 1e-8, 1e-12], (count, 1))
    middle, far, farther = draws.smooth_quantile(1 - chances if high else chances).T
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(np.log10(np.abs(farther - middle) / np.abs(far - middle)) / 4)


def _is_heavy(margin: Margin, high: bool) -> bool:
    """Whether the excesses over the median vary more than exponential ones do, at about 5%."""
    offsets = (margin.ascending - np.median(margin.ascending)) * (1 if high else -1)
    excess = offsets[offsets > 0]
    return len(excess) > 0 and excess.std() > excess.mean() * (1 + 1.645 / len(excess) ** 0.5)


def _conditional_scores(copula: Copula, blocks: Floats, wanted: Floats) -> Floats:
    """V's quantiles, given that U lies in each of `blocks`, whose two ends may be one point."""
    start, end = blocks.T
    below = copula.hfunc1(grid_points(start, _SHARES)).reshape(len(start), -1)
    if (wide := end - start > 1e-7).any():
        masses = copula.cdf_grid(end[wide], _SHARES) - copula.cdf_grid(start[wide], _SHARES)
        below[wide] = masses / (end - start)[wide, None]
    rising = ndtri(np.maximum.accumulate(below, axis=1).clip(1e-15, 1 - 1e-15))
    return np.array([np.interp(wanted, row, _SCORES) for row in rising])


def _second_scores(copula: Copula) -> tuple[Ints, Floats]:
    """The order of the lattice's points in V under `copula`, and their scores in that order."""
    from scipy.ndimage import map_coordinates  # slow to import

    table = _conditional_scores(copula, np.c_[_SHARES, _SHARES][::2], _SCORES[::2])
    places = np.interp(_LATTICE, _SCORES[::2], np.arange(len(table)))
    order = np.argsort(map_coordinates(table, places, order=1, mode="nearest"))
    return order, ndtri(np.minimum(_MASSES[order].cumsum() - _MASSES[order] / 2, _SHARES[-1]))


def _values(draws: MarginDraws | Margin, margin: Margin, scores: list[Floats]) -> Iterator[Floats]:
    """Each replicate's values at its own `scores`. A tied value keeps its whole block."""
    levels, through = margin.levels
    tied = levels[np.diff(through, prepend=0) > 1.5 / len(margin.ascending)]
    tied = tied[:: 1 + len(tied) // _MOST_TIES]
    edges = ndtri(np.atleast_2d(draws.cdf(np.c_[np.nextafter(tied, -np.inf), tied].ravel())))
    tables = draws.smooth_quantile(np.tile(_SHARES, (len(scores), 1)))
    for own, table, blocks in zip(scores, tables, edges, strict=True):
        values, place = np.interp(own, _SCORES, table), np.searchsorted(blocks, own)
        is_tied = place % 2 == 1
        values[is_tied] = tied[place[is_tied] // 2]
        yield np.rint(values) if margin.is_whole else values
