"""Many one-dimensional equations solved at once."""

from collections.abc import Callable

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints

_MAX_STEPS = 100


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
