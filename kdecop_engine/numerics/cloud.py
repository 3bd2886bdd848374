"""Points in the plane, either as they are or binned, so that kernel sums become matrix products."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.lazy import lazy

NODES = 513
"""Nodes along each axis of the finest histogram: one more than a power of two, to halve evenly."""

_FEWEST_NODES = 17
_SMALLEST_REACH = 1e-6


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points (a[i], b[i]); or, with `counts`, the mass counts[i, j] at each node (a[i], b[j])."""

    a: Floats
    b: Floats
    counts: Floats | None = None
    _coarser: dict[int, "Cloud"] = field(default_factory=dict)

    @property
    def steps(self) -> Floats:
        """The distance between nodes along each axis; zero for points."""
        if self.counts is None:
            return np.zeros(2)
        return np.array([self.a[1] - self.a[0], self.b[1] - self.b[0]])

    @lazy
    def spread(self) -> Floats:
        """The root mean square of each coordinate."""
        margins = self.margin(0), self.margin(1)
        return np.sqrt([np.average(x**2, weights=mass) for x, mass in margins])

    def margin(self, axis: int) -> tuple[Floats, Floats]:
        """The positions along one axis, and the mass at each."""
        x = (self.a, self.b)[axis]
        return x, np.ones(len(x)) if self.counts is None else self.counts.sum(axis=1 - axis)

    def binned_margin(self, axis: int) -> tuple[Floats, Floats]:
        """`margin` on equally spaced nodes. Bins are kept: binning twice would cause ripples."""
        x, mass = self.margin(axis)
        if self.counts is not None:
            return x, mass
        reach = max(np.abs(x).max() + self.spread[axis], _SMALLEST_REACH)
        left, share = _split(x, reach)
        counts = np.bincount(np.r_[left, left + 1], np.r_[1 - share, share], NODES)
        return np.linspace(-reach, reach, NODES), counts.astype(float)

    def support(self) -> tuple[Floats, Floats]:
        """The positions that carry mass, of shape (2, k), and their masses."""
        if self.counts is None:
            return np.array([self.a, self.b]), np.ones(len(self.a))
        i, j = np.nonzero(self.counts)
        return np.array([self.a[i], self.b[j]]), self.counts[i, j]

    def carry(self, factors: Floats) -> Floats:
        """Turn rows of weights on `a` into rows of weights on `b`, by way of the mass."""
        return factors if self.counts is None else factors @ self.counts

    def coarsened(self, steps: Floats) -> "Cloud":
        """The coarsest binning whose nodes are at most `steps` apart. Points stay as they are."""
        if self.counts is None:
            return self
        for axis, nodes in enumerate((self.a, self.b)):
            if can_halve(nodes, steps[axis]):
                if axis not in self._coarser:
                    a, b = (self.a[::2], self.b) if axis == 0 else (self.a, self.b[::2])
                    counts = halve(self.counts) if axis == 0 else halve(self.counts.T).T
                    self._coarser[axis] = Cloud(a, b, np.ascontiguousarray(counts))
                return self._coarser[axis].coarsened(steps)
        return self


def bin_points(points: Floats, transform: Callable[[Floats], Floats]) -> Cloud:
    """Bin `transform` of the rows linearly, on nodes that are symmetric about zero.

    `transform` takes a block of rows, of shape (k, 2), and returns coordinates of shape (2, k).
    """
    parts = list(blocks(len(points), width=4))
    reach = np.max([np.abs(transform(points[rows])).max(axis=1) for rows in parts], axis=0)
    reach = np.maximum(reach, _SMALLEST_REACH)
    counts = np.zeros(NODES * NODES)
    for rows in parts:
        (i, j), (right, up) = _split(transform(points[rows]), reach[:, None])
        corner, both = i * NODES + j, right * up
        np.add.at(counts, corner, (1 - right) * (1 - up))
        np.add.at(counts[1:], corner, up - both)
        np.add.at(counts[NODES:], corner, right - both)
        np.add.at(counts[NODES + 1 :], corner, both)
    a, b = np.outer(reach, np.linspace(-1, 1, NODES))
    return Cloud(a, b, counts.reshape(NODES, NODES))


def can_halve(nodes: Floats, step: float) -> bool:
    """Whether every other node still leaves enough of them, at most `step` apart."""
    return len(nodes) > _FEWEST_NODES and bool(nodes[2] - nodes[0] <= step)


def halve(counts: Floats) -> Floats:
    """Drop every other node along the first axis; this equals binning the points afresh."""
    kept, shared = counts[::2].copy(), counts[1::2] / 2
    kept[:-1] += shared
    kept[1:] += shared
    return kept


def unblurred(width: float | Floats, step: float | Floats, binnings: int = 1) -> Floats:
    """The Gaussian kernel to use on bins: each linear binning already adds step²/6 of variance."""
    return np.sqrt(np.maximum(width**2 - binnings * step**2 / 6, np.square(step) / 4))


def _split(x: Floats, reach: float | Floats) -> tuple[Ints, Floats]:
    """The node to the left of each value, and the share that goes to the next one."""
    position = np.clip((x / reach + 1) * ((NODES - 1) / 2), 0, NODES - 1)
    left = np.minimum(position.astype(np.intp), NODES - 2)
    return left, position - left
