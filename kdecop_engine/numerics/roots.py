"""Many one-dimensional equations solved at once."""

from collections.abc import Callable

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints

_MAX_STEPS = 100
"""Bisection alone exhausts the 53 bits of a float in about half as many."""


def solve_increasing(
    residual: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: float | Floats = 0.0,
    high: float | Floats = 1.0,
    tolerance: float | Floats = 1e-12,
) -> Floats:
    """Find the roots of increasing functions by Newton steps, kept inside a shrinking bracket.

    `residual(x, which)` gives the values and slopes of the equations numbered `which`. An equation
    is solved once its value is within `tolerance` of zero, or its bracket has closed.
    """
    root = np.array(start, dtype=float)
    which = np.arange(root.size)
    x = root.copy()
    below, above, enough = (np.broadcast_to(b, root.shape) for b in (low, high, tolerance))
    last_move = above - below
    for _ in range(_MAX_STEPS):
        value, slope = residual(x, which)
        root[which] = x
        unsolved = (np.abs(value) > enough) & (above - below > 2 * np.spacing(np.abs(x)))
        if not unsolved.all():
            keep = np.flatnonzero(unsolved)
            which, x, value, slope = which[keep], x[keep], value[keep], slope[keep]
            below, above, enough, last_move = (a[keep] for a in (below, above, enough, last_move))
        if not which.size:
            break
        below, above = np.where(value < 0, x, below), np.where(value < 0, above, x)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = x - value / slope
        trusted = (newton > below) & (newton < above) & (np.abs(newton - x) <= last_move)
        moved = np.where(trusted, newton, (below + above) / 2)
        x, last_move = moved, np.abs(moved - x)
    return root


def solve_bracketed(
    function: Callable[[Floats, Ints], Floats], low: Floats, high: Floats, precision: float
) -> Floats:
    """Find roots without slopes, to a relative `precision`, by Chandrupatla's method.

    `function(x, which)` gives the values of the equations numbered `which`, and changes sign
    between `low` and `high`.
    """
    root, which = np.empty(len(low)), np.arange(len(low))
    # Each is a row of positions above a row of values. The first two bracket the root.
    newest, other = (np.array([x, function(x, which)]) for x in (low, high))
    share = np.full(len(low), 0.5)
    for _ in range(_MAX_STEPS):
        x = newest[0] + share * (other[0] - newest[0])
        tried = np.array([x, function(x, which)])
        is_same_side = np.sign(tried[1]) == np.sign(newest[1])
        dropped, other = np.where(is_same_side, [newest, other], [other, newest])
        root[which], value = np.where(np.abs(tried[1]) < np.abs(other[1]), tried, other)
        slack = precision * np.abs(root[which] / (other[0] - x))
        keep = (slack <= 1) & (value != 0)
        which = which[keep]
        newest, other, dropped = tried[:, keep], other[:, keep], dropped[:, keep]
        if not which.size:
            break
        share = np.clip(_next_share(newest, other, dropped), slack[keep] / 2, 1 - slack[keep] / 2)
    return root


def _next_share(newest: Floats, other: Floats, dropped: Floats) -> Floats:
    """How far to go toward `other`: by the inverse parabola if that is monotone, or half way."""
    (x1, f1), (x2, f2), (x3, f3) = newest, other, dropped
    with np.errstate(divide="ignore", invalid="ignore"):
        along, up = (x1 - x2) / (x3 - x2), (f1 - f2) / (f3 - f2)
        share = (f3 / (f1 - f2) + (x3 - x1) / (x2 - x1) * f2 / (f3 - f1)) * f1 / (f3 - f2)
    return np.where((up**2 < along) & ((1 - up) ** 2 < 1 - along), share, 0.5)
