"""Least-squares cross-validation of the share of neighbours, on one principal component."""

import numpy as np

from kdecop_engine.estimators.local_likelihood import LOCFIT_SCALE, PRIOR_WEIGHT
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import can_halve, halve, unblurred

_CANDIDATES = 50
_NODES_PER_WIDTH = 1.5


def select_share(nodes: Floats, counts: Floats, degree: int) -> float:
    """The best of 50 shares from n^(−1/5) to 1, for counts at equally spaced nodes."""
    n = counts.sum()
    nodes = nodes / max(np.sqrt(counts @ nodes**2 / n), nodes[1] - nodes[0])
    x, levels = nodes[counts > 0], (counts.cumsum() - counts / 2)[counts > 0] / n
    shares = np.linspace(n ** (-1 / 5), 1, _CANDIDATES)
    nodes, counts = _coarsened(nodes, counts, _widths(x, levels, nodes, shares[0]).min())
    step = nodes[1] - nodes[0]

    def criterion(share: float) -> float:
        widths = np.maximum(_widths(x, levels, nodes, share), step)
        density, influence = _fit(*_coarsened(nodes, counts, widths.min()), nodes, widths, degree)
        held_out = density * (1 - np.minimum(influence, 1))
        return step * density @ density - 2 * held_out @ counts / (n - 1)

    return float(min(shares, key=criterion))


def _widths(x: Floats, levels: Floats, at: Floats, share: float) -> Floats:
    """The kernel's standard deviations, from the windows that hold `share` of the mass."""
    starts = np.linspace(0, 1 - share, 64)
    low, high = np.interp(starts, levels, x), np.interp(starts + share, levels, x)
    centres = (low + high) / 2
    beyond = np.abs(at - np.clip(at, centres[0], centres[-1]))
    return (np.interp(at, centres, (high - low) / 2) + beyond) / LOCFIT_SCALE


def _coarsened(nodes: Floats, counts: Floats, width: float) -> tuple[Floats, Floats]:
    while can_halve(nodes, min(width, 0.3) / _NODES_PER_WIDTH):
        nodes, counts = nodes[::2], halve(counts)
    return nodes, counts


def _fit(
    nodes: Floats, counts: Floats, at: Floats, widths: Floats, degree: int
) -> tuple[Floats, Floats]:
    """The local-likelihood density and influence on a line, for data of unit variance."""
    used = unblurred(widths, nodes[1] - nodes[0])
    weights = np.exp(np.maximum(np.square(nodes - at[:, None]) * (-0.5 / used**2)[:, None], -100))
    total, first, second = (counts * nodes ** np.arange(3)[:, None]) @ weights.T
    weight, scale = total * widths / used, widths / used**2
    mean = (first / total - at) * scale
    variance: float | Floats = 1.0
    if degree == 2:
        seen = np.maximum(1 + (second / total - (first / total) ** 2 - used**2) * scale**2, 0)
        variance = (weight * seen + PRIOR_WEIGHT / (1 + widths**2)) / (weight + PRIOR_WEIGHT)
    r2 = mean**2 / variance
    density = weight * np.exp(-r2 / 2) / (counts.sum() * widths * np.sqrt(2 * np.pi * variance))
    return density, ((3 + r2**2) / 2 if degree == 2 else 1 + r2) / weight
