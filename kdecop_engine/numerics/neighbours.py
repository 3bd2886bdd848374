"""The distance from many locations to their k-th nearest point of a cloud."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import map_coordinates

from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.cloud import Cloud
from kdecop_engine.numerics.roots import solve_bracketed

Radius = Callable[[Floats], Floats]

_VERTICES = 24
"""Such a polygon stays within 0.6% of the radius of a circle with its area."""
_TABLE_NODES = 35
"""Along each axis; enough to hold a density within 0.005 of that from exact distances."""


def neighbour_radius(cloud: Cloud, k: int, units: Floats, reach: float) -> Radius:
    """A function from locations of shape (2, m), within ±`reach`, to that distance.

    Distance is Euclidean once each axis is divided by its entry of `units`.
    """
    if cloud.counts is None:
        points = np.array([cloud.a, cloud.b]) / units[:, None]
        return lambda at: _among_points(points, at / units[:, None], k)
    # With many points the squared distance is smooth, so a small table of it is enough.
    central = max(_half_width(*cloud.margin(axis), k) / units[axis] for axis in (0, 1))
    a, b = (
        scale * np.sinh(np.linspace(-1, 1, _TABLE_NODES) * np.arcsinh(reach / scale))
        for scale in np.maximum(cloud.spread, central * units)
    )
    nodes = np.array(np.meshgrid(a, b, indexing="ij")).reshape(2, -1)
    squared = _among_bins(cloud, nodes, k, units).reshape(len(a), len(b)) ** 2
    table = RectBivariateSpline(a, b, squared)
    return lambda at: np.sqrt(np.maximum(table.ev(*at), squared.min() / 2))


def _half_width(x: Floats, mass: Floats, k: int) -> float:
    """Half the length of the shortest interval around zero that holds a mass of k."""
    middle = len(x) // 2
    within = (mass[middle:] + mass[middle::-1]).cumsum() - mass[middle]
    return float(np.interp(k, within, x[middle:]))


def _among_points(points: Floats, at: Floats, k: int) -> Floats:
    squared = np.square(at).sum(axis=0)
    # |p − x|² − |x|² is the product of (−2x, 1) and (p, |p|²).
    left = np.column_stack([-2 * at.T, np.ones(len(squared))])
    right = np.vstack([points, np.square(points).sum(axis=0)])
    for rows in blocks(len(squared), width=3 * points.shape[1]):
        rest = left[rows] @ right
        rest.partition(k - 1, axis=1)
        squared[rows] += rest[:, k - 1]
    return np.sqrt(np.maximum(squared, 0))


def _among_bins(cloud: Cloud, at: Floats, k: int, units: Floats) -> Floats:
    """Grow a polygon with the area of the ellipse until it holds a mass of k.

    The shoelace formula gives its mass when the cumulative counts take the place of x·y.
    """
    assert cloud.counts is not None
    below = np.pad(cloud.counts.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    target = np.sqrt(min(k, below[-1, -1] - 0.5))
    turn = 2 * np.pi / _VERTICES
    angles = turn * np.arange(_VERTICES)
    # With vertices at radius 1, the polygon has sin(turn)/turn of the circle's area.
    x, y = np.array([np.cos(angles), np.sin(angles)]) * np.sqrt(turn / np.sin(turn))
    corners = np.array([np.r_[x, np.roll(x, -1)], np.r_[np.roll(y, -1), y]])
    corners *= (units / cloud.steps)[:, None]
    signs = np.repeat([0.5, -0.5], _VERTICES)

    def excess(radius: Floats, which: Ints) -> Floats:
        where = centres[:, which, None] + radius[:, None] * corners[:, None]
        mass = map_coordinates(below, where, order=1, mode="nearest") @ signs
        return np.sqrt(np.maximum(mass, 0)) - target

    extent = np.array([[cloud.a[-1]], [cloud.b[-1]]])
    centres = (at + extent) / cloud.steps[:, None] + 0.5
    # Half as far again as the farthest corner, so that the polygon surely holds every bin.
    far = 1.5 * np.hypot(*((np.abs(at) + extent) / units[:, None]))
    return solve_bracketed(excess, np.zeros_like(far), far, precision=5e-3)
