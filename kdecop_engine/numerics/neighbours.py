"""The distance from many locations to their k-th nearest point of a cloud."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RectBivariateSpline

from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.cloud import Cloud
from kdecop_engine.numerics.roots import solve_bracketed

Radius = Callable[[Floats], Floats]

_VERTICES = 24
"""Such a polygon stays within 0.6% of the radius of a circle with its area."""
_SLACK = 1.4
"""The staircases that the polygon's mass is summed over stay within 14% of its circle."""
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
    x, y = np.array([x, y]) * (units / cloud.steps)[:, None]
    extent = np.array([[cloud.a[-1]], [cloud.b[-1]]])

    def solved(at: Floats, low: Floats, high: Floats) -> Floats:
        across, up = (at + extent) / cloud.steps[:, None] + 0.5

        def excess(radius: Floats, which: Ints) -> Floats:
            i, right = _cells(across[which] + x[:, None] * radius, below.shape[0])
            j, above = _cells(up[which] + y[:, None] * radius, below.shape[1])
            first, second = (
                _bilinear(below, i, right, np.roll(j, turn, 0), np.roll(above, turn, 0))
                for turn in (-1, 1)
            )
            return np.sqrt(np.maximum((first - second).sum(axis=0) / 2, 0)) - target

        return solve_bracketed(excess, low, high, precision=5e-3)

    # Half as far again as the farthest corner, so that the polygon surely holds every bin.
    central = solved(np.zeros((2, 1)), np.zeros(1), 1.5 * np.hypot(*(extent / units[:, None])))
    # A ball that takes in the central one holds at least its mass.
    distance = np.hypot(*(at / units[:, None]))
    return solved(at, np.zeros_like(distance), (distance + central) * _SLACK)


def _cells(position: Floats, nodes: int) -> tuple[Ints, Floats]:
    """The node before each position, and the share of the way to the next."""
    position = np.clip(position, 0, nodes - 1, out=position)
    before = np.minimum(position.astype(np.intp), nodes - 2)
    return before, position - before


def _bilinear(table: Floats, i: Ints, right: Floats, j: Ints, above: Floats) -> Floats:
    """SciPy's `map_coordinates` takes three times as long."""
    flat, width = table.ravel(), table.shape[1]
    corner = i * width + j
    near, far = (flat[skip:].take(corner) for skip in (0, width))
    near += above * (flat[1:].take(corner) - near)
    far += above * (flat[width + 1 :].take(corner) - far)
    return near + right * (far - near)
