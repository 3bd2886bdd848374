"""Places for rows that are known only to lie in a rectangle, as a given copula would place them.

`low` and `high` are (n, 2): each row's opposite corners, equal where a coordinate is known.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats

_NODES, _REACH = 65, 5.5
_RESOLVED = 1e-12
_INSET = 1e-7


def places(copula: Copula, low: Floats, high: Floats, chances: Floats, first: int = 0) -> Floats:
    """Each row's quantiles at `chances`: in column `first`, and then in the other given that one.

    Uniform chances thus give a draw from the copula inside each rectangle.
    """
    is_wide, even = high > low, low + chances * (high - low)
    points = even.copy()
    if (both := is_wide.all(axis=1)).any():
        points[both, first] = _marginal(copula, low[both], high[both], chances[both, first], first)
    for column, rows in ((first, is_wide[:, first] & ~both), (1 - first, is_wide[:, 1 - first])):
        start, end, chance = (side[:, column][rows] for side in (low, high, chances))
        given = points[:, 1 - column][rows]
        below, through = (_share(copula, column, side, given) for side in (start, end))
        share = np.clip(below + chance * (through - below), _RESOLVED, 1 - _RESOLVED)
        found = copula.hinv1(np.c_[given, share]) if column else copula.hinv2(np.c_[share, given])
        points[rows, column] = np.clip(found, start, end)
    # Rows that the copula pushes against an edge stay inside it, in the order of their chances.
    return points + _INSET * (even - points)


def random_places(
    copula: Copula, low: Floats, high: Floats, rng: np.random.Generator, count: int = 1
) -> Floats:
    """`count` draws for each row, of shape (count, n, 2). They ignore the order of the rows."""
    chances = np.empty((count, *low.shape))
    chances[:, np.lexsort((*low.T, *high.T))] = rng.random(chances.shape)
    low, high = (np.tile(side, (count, 1)) for side in (low, high))
    return places(copula, low, high, chances.reshape(-1, 2)).reshape(chances.shape)


def _share(copula: Copula, column: int, own: Floats, given: Floats) -> Floats:
    """The distribution function of one column, given the other."""
    return copula.hfunc1(np.c_[given, own]) if column else copula.hfunc2(np.c_[own, given])


def _marginal(copula: Copula, low: Floats, high: Floats, chances: Floats, column: int) -> Floats:
    """Quantiles of one coordinate, given only the rectangle, from equal steps of normal score."""
    starts, stops = (pd.factorize(u + 1j * v, sort=True)[0] for u, v in (low.T, high.T))
    keys = starts * len(low) + stops
    _, examples, cells = np.unique(keys, return_index=True, return_inverse=True)
    ends = np.array([low[examples], high[examples]])
    scores = np.clip(ndtri(ends[:, :, column]), -_REACH, _REACH)
    nodes = np.linspace(scores[0], scores[1], _NODES, axis=1)
    middles = (nodes[:, 1:] + nodes[:, :-1]) / 2
    given = ndtr(middles).ravel()
    below, through = (
        _share(copula, 1 - column, end.repeat(_NODES - 1), given) for end in ends[:, :, 1 - column]
    )
    weights = np.maximum(through - below, 1e-200).reshape(middles.shape) * np.exp(-(middles**2) / 2)
    passed = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
    # One rising curve through all rectangles: each adds its distribution function to its number.
    curve = passed / passed[:, -1:] + np.arange(len(nodes))[:, None]
    found = ndtr(np.interp(cells + chances, curve.ravel(), nodes.ravel()))
    return np.clip(found, low[:, column], high[:, column])
