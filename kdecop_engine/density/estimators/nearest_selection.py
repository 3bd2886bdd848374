"""Least-squares cross-validation of the share of neighbours, on one principal component."""

from collections.abc import Callable

import numpy as np

from kdecop_engine.density.estimators.local_likelihood import LOCFIT_SCALE, PRIOR_WEIGHT
from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.cloud import can_halve, halve, unblurred

_CANDIDATES, _STRIDE = 50, 7
"""The stride divides 49, so a first, coarse pass includes both ends."""
_WINDOWS = np.linspace(0, 1, 64)
"""The distance to a neighbour is interpolated between the centres of this many windows."""
_NODES_PER_WIDTH = 1.5
"""Fewer than for an estimate, since only the place of the minimum matters."""


def select_share(nodes: Floats, counts: Floats, degree: int) -> float:
    """The best of 50 shares from n^(−1/5) to 1, for counts at equally spaced nodes."""
    n = counts.sum()
    nodes = nodes / max(np.sqrt(counts @ nodes**2 / n), nodes[1] - nodes[0])
    x, levels = nodes[counts > 0], (counts.cumsum() - counts / 2)[counts > 0] / n
    shares = np.linspace(n ** (-1 / 5), 1, _CANDIDATES)
    narrowest = _widths(x, levels, nodes, shares[:1]).min()
    while can_halve(nodes, _step_for(narrowest)):
        nodes, counts = nodes[::2], halve(counts)
    step = nodes[1] - nodes[0]

    def criterion(which: Ints) -> Floats:
        widths = np.maximum(_widths(x, levels, nodes, shares[which]), step)
        density, influence = _fit(nodes, counts, widths, degree)
        held_out = density * (1 - np.minimum(influence, 1))
        error = step * np.square(density).sum(axis=1) - 2 * held_out @ counts / (n - 1)
        return error.round(12)  # of shares that reach the same few points, the first should win

    if degree == 1 or n < 100:  # a ragged criterion, whose lowest dip a coarse pass could miss
        return float(shares[criterion(np.arange(_CANDIDATES)).argmin()])
    return float(shares[_lowest(criterion)])


def _lowest(criterion: Callable[[Ints], Floats]) -> int:
    """Try every seventh candidate, and then those on either side of each dip."""
    values, coarse = np.full(_CANDIDATES, np.inf), np.arange(0, _CANDIDATES, _STRIDE)
    values[coarse] = seen = criterion(coarse)
    beside = np.concatenate([[np.inf], seen, [np.inf]])
    dips = coarse[(seen <= beside[:-2]) & (seen <= beside[2:])]
    distance = np.abs(np.arange(_CANDIDATES) - dips[:, None]).min(axis=0)
    near = np.flatnonzero((distance > 0) & (distance < _STRIDE))
    values[near] = criterion(near)
    return int(values.argmin())


def _widths(x: Floats, levels: Floats, at: Floats, shares: Floats) -> Floats:
    """The kernel's standard deviations, from the windows that hold each share of the mass."""
    starts = np.outer(1 - shares, _WINDOWS)
    low, high = np.interp(starts, levels, x), np.interp(starts + shares[:, None], levels, x)
    centres, radii = (low + high) / 2, (high - low) / 2
    beyond = np.abs(at - np.clip(at, centres[:, :1], centres[:, -1:]))
    within = [np.interp(at, *windows) for windows in zip(centres, radii, strict=True)]
    return (within + beyond) / LOCFIT_SCALE


def _step_for(width: Floats) -> Floats:
    """The largest step that resolves both a kernel and the data, whose variance is 1."""
    return np.minimum(width, 0.3) / _NODES_PER_WIDTH


def _fit(at: Floats, counts: Floats, widths: Floats, degree: int) -> tuple[Floats, Floats]:
    """The density and influence at the nodes, for each row of widths: `local_fit` on a line."""
    used, (total, first, second) = _sums(at, counts, widths)
    weight, scale = total * widths / used, widths / used**2
    mean = (first / total - at) * scale
    variance: float | Floats = 1.0
    if degree == 2:
        seen = np.maximum(1 + (second / total - (first / total) ** 2 - used**2) * scale**2, 0)
        variance = (weight * seen + PRIOR_WEIGHT / (1 + widths**2)) / (weight + PRIOR_WEIGHT)
    r2 = mean**2 / variance
    density = weight * np.exp(-r2 / 2) / (counts.sum() * widths * np.sqrt(2 * np.pi * variance))
    return density, ((3 + r2**2) / 2 if degree == 2 else 1 + r2) / weight


def _sums(at: Floats, counts: Floats, widths: Floats) -> tuple[Floats, Floats]:
    """The widths used, and the weighted sums of 1, x and x², each row on its coarsest bins."""
    used, sums = np.empty(widths.shape), np.empty((3, *widths.shape))
    nodes, steps, left = at, _step_for(widths.min(axis=1)), np.arange(len(widths))
    while left.size:
        is_wide = can_halve(nodes, steps[left])
        now, left = left[~is_wide], left[is_wide]
        used[now] = unblurred(widths[now], nodes[1] - nodes[0])
        x = nodes[counts > 0]
        monomials = counts[counts > 0] * x ** np.arange(3)[:, None]
        squares = np.square(x[:, None] - at)
        for rows in blocks(len(now), width=squares.size):
            weights = squares * (-0.5 / used[now[rows], None] ** 2)
            # Seven digits of each weight are enough to rank the shares, at a third of the time.
            np.exp(np.maximum(weights, -80, out=weights), out=weights, dtype=np.float32)
            sums[:, now[rows]] = (monomials @ weights).swapaxes(0, 1)
        nodes, counts = nodes[::2], halve(counts)
    return used, sums
