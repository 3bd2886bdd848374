"""Points in the plane, either as they are or binned, so that kernel sums become matrix products."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kdecop_engine.numerics.arrays import Bools, Floats, Ints, blocks
from kdecop_engine.numerics.lazy import lazy

NODES = 513
"""Nodes along each axis of the finest histogram: one more than a power of two, to halve evenly."""

_FEWEST_NODES = 17
"""Fewer would save no time."""
_SMALLEST_REACH = 1e-6
"""Keeps the nodes apart when all points lie on an axis."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points (a[i], b[i]); or, with `counts`, the mass counts[i, j] at each node (a[i], b[j])."""

    a: Floats
    b: Floats
    counts: Floats | None = None
    _coarser: dict[tuple[int, ...], "Cloud"] = field(default_factory=dict)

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

    @lazy
    def reach(self) -> Floats:
        """The largest size of each coordinate."""
        return np.maximum([np.abs(self.a).max(), np.abs(self.b).max()], _SMALLEST_REACH)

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
        left, share = _split(x, reach, NODES)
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
        return self if self.counts is None else self.binned(steps)

    def binned(self, steps: Floats) -> "Cloud":
        """Like `coarsened`, but points are binned too. Each binning is remembered."""
        sizes = []
        finest = (NODES, NODES) if self.counts is None else self.counts.shape
        for size, reach, step in zip(finest, self.reach.tolist(), steps.tolist(), strict=True):
            while size > _FEWEST_NODES and 4 * reach / (size - 1) <= step:
                size = size // 2 + 1
            sizes.append(size)
        return self._on_nodes(*sizes)

    def _on_nodes(self, rows: int, columns: int) -> "Cloud":
        if self.counts is not None and self.counts.shape == (rows, columns):
            return self
        if (rows, columns) not in self._coarser:
            self._coarser[rows, columns] = self._rebinned(rows, columns)
        return self._coarser[rows, columns]

    def _rebinned(self, rows: int, columns: int) -> "Cloud":
        if self.counts is None:
            return bin_points(np.array([self.a, self.b]).T, np.transpose, (rows, columns))
        # The axes are halved in turn, so that all binnings share the first, costly steps.
        by_rows = (rows - 1) * (len(self.b) - 1) < (columns - 1) * (len(self.a) - 1)
        finer = self._on_nodes(*((2 * rows - 1, columns) if by_rows else (rows, 2 * columns - 1)))
        assert finer.counts is not None
        if by_rows:
            return Cloud(finer.a[::2], finer.b, halve(finer.counts))
        return Cloud(finer.a, finer.b[::2], halve(finer.counts.T).T)


def bin_points(
    points: Floats, transform: Callable[[Floats], Floats], shape: tuple[int, int] = (NODES, NODES)
) -> Cloud:
    """Bin `transform` of the rows linearly, on nodes that are symmetric about zero.

    `transform` takes a block of rows, of shape (k, 2), and returns coordinates of shape (2, k).
    """
    parts = list(blocks(len(points), width=4))
    reach = np.max([np.abs(transform(points[rows])).max(axis=1) for rows in parts], axis=0)
    reach = np.maximum(reach, _SMALLEST_REACH)
    height, width = shape
    counts = np.zeros(height * width)
    for rows in parts:
        (i, right), (j, up) = map(_split, transform(points[rows]), reach, shape)
        corner, both = i * width + j, right * up
        np.add.at(counts, corner, (1 - right) * (1 - up))
        np.add.at(counts[1:], corner, up - both)
        np.add.at(counts[width:], corner, right - both)
        np.add.at(counts[width + 1 :], corner, both)
    a, b = (side * np.linspace(-1, 1, size) for side, size in zip(reach, shape, strict=True))
    return Cloud(a, b, counts.reshape(shape))


def can_halve(nodes: Floats, step: float | Floats) -> Bools:
    """Whether every other node still leaves enough of them, at most `step` apart."""
    return (nodes[2] - nodes[0] <= step) & (len(nodes) > _FEWEST_NODES)


def halve(counts: Floats) -> Floats:
    """Drop every other node along the first axis; this equals binning the points afresh."""
    kept, shared = counts[::2].copy(order="K"), counts[1::2] / 2
    kept[:-1] += shared
    kept[1:] += shared
    return kept


def unblurred(width: float | Floats, step: float | Floats, binnings: int = 1) -> Floats:
    """The Gaussian kernel to use on bins: each linear binning already adds step²/6 of variance.

    That is the variance of a triangle on ±step. A kernel under half a step would miss the nodes.
    """
    return np.sqrt(np.maximum(width**2 - binnings * step**2 / 6, np.square(step) / 4))


def _split(x: Floats, reach: float, nodes: int) -> tuple[Ints, Floats]:
    """The node to the left of each value, and the share that goes to the next one."""
    position = np.clip((x / reach + 1) * ((nodes - 1) / 2), 0, nodes - 1)
    left = np.minimum(position.astype(np.intp), nodes - 2)
    return left, position - left
