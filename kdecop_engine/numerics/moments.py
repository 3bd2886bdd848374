"""Gaussian-weighted moments of a cloud around many locations.

The kernel's axes are the cloud's, so each weight is a product of two factors. Weights are taken
relative to the largest, which keeps their logarithm usable far from the data.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Ints, blocks
from kdecop_engine.numerics.cloud import Cloud, unblurred

NODES_PER_WIDTH = 2.5
"""Binning then adds at most 1/(6 · 2.5²), under 3%, to the kernel's variance, to be taken out."""

_POWERS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
_TERMS = (1, 3, 6)
_LOWEST_EXPONENT = -300.0  # a product of two such weights is still a normal number


class Moments(NamedTuple):
    """Moments of the offsets from each location, in units of the kernel's standard deviations."""

    log_weight: Floats
    """The logarithm of the sum of the weights exp(−|offset|²/2)."""
    mean: Floats
    """Of shape (2, k); zero for degree 0."""
    covariance: Floats
    """The rows aa, bb and ab; those of the identity below degree 2."""


class Lattice(NamedTuple):
    """Locations that share few coordinates, so that a matrix product serves many of them.

    Row p of `a` and of `b` span one sheet, whose entry (i, j) lies at (a[p, i], b[p, j]).
    """

    at: Floats
    a: Floats
    b: Floats
    i: Ints
    """For each location, its place in the flattened `a`; and likewise `j` for `b`."""
    j: Ints

    @classmethod
    def of(cls, at: Floats) -> "Lattice":
        """From locations of shape (2, k). Coordinates that differ by rounding count as one."""
        (a, i), (b, j) = (np.unique(x.round(11), return_inverse=True) for x in at)
        if np.ptp((i + j) % 2):
            return cls(at, a[None], b[None], i, j)
        # A grid turned by 45° takes one colour of a chessboard: two sheets, a quarter as large.
        a, b = (np.resize(x, ((len(x) + 1) // 2, 2)).T for x in (a, b))
        sheet = i % 2
        b = b if sheet[0] == j[0] % 2 else b[::-1]
        return cls(at, a, b, sheet * a.shape[1] + i // 2, sheet * b.shape[1] + j // 2)


def local_moments(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> Moments:
    """The moments up to `degree` at locations of shape (2, k).

    `widths` are the kernel's standard deviations, of shape (2, 1), or (2, k) if they vary.
    Kernels that vary must each have some points within a few standard deviations.
    """
    if cloud.counts is None or widths.shape[1] == 1:
        return _moments(cloud, at, widths, degree)
    result = Moments(np.empty(at.shape[1]), np.empty(at.shape), np.empty((3, at.shape[1])))
    octaves = np.log2(widths[0] / widths[0].min()).astype(int)
    for octave in np.unique(octaves):  # wide kernels can do with coarse bins
        group = octaves == octave
        part = _moments(cloud, at[:, group], widths[:, group], degree)
        for whole, values in zip(result, part, strict=True):
            whole[..., group] = values
    return result


def lattice_moments(cloud: Cloud, lattice: Lattice, widths: Floats, degree: int) -> Moments:
    """The moments for each of m fixed kernels, with `widths` of shape (2, m).

    Every field ends in the axes (m, k). Points are binned, however few: many kernels repay that.
    """
    sharing: dict[Cloud, list[int]] = defaultdict(list)
    for kernel, pair in enumerate(widths.T):
        sharing[cloud.binned(_resolution(cloud, pair))].append(kernel)
    steps, shift = np.empty(widths.shape), np.empty((widths.shape[1], len(lattice.i)))
    sums = np.empty((_TERMS[degree], *shift.shape))
    for bins, kernels in sharing.items():
        steps[:, kernels] = bins.steps[:, None]
        used = unblurred(widths[:, kernels], steps[:, kernels])
        shift[kernels], sums[:, kernels] = _lattice_sums(bins, lattice, used, degree)
    return _centred(shift, sums, lattice.at[:, None], widths[..., None], steps[..., None])


def resolved(cloud: Cloud, widths: Floats) -> Cloud:
    """The cloud on the coarsest bins that resolve both it and kernels of these two widths."""
    return cloud.coarsened(_resolution(cloud, widths))


def _resolution(cloud: Cloud, widths: Floats) -> Floats:
    return np.minimum(widths, cloud.spread) / NODES_PER_WIDTH


def _moments(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> Moments:
    cloud = resolved(cloud, widths.min(axis=1))
    steps = cloud.steps[:, None]
    return _centred(*_sums(cloud, at, unblurred(widths, steps), degree), at, widths, steps)


def _centred(shift: Floats, sums: Floats, at: Floats, widths: Floats, steps: Floats) -> Moments:
    """Moments from the `_sums` with `unblurred` kernels on bins `steps` apart."""
    used = unblurred(widths, steps)
    log_weight = shift + np.log(sums[0] * (widths / used).prod(axis=0))
    mean, covariance = np.zeros((2, *shift.shape)), np.zeros((3, *shift.shape))
    covariance[:2] = 1
    # Mean and covariance are derivatives of the log weight, which lets the blur be taken out.
    scale = np.sqrt(used**2 + steps**2 / 6) / used**2
    raw = sums[1:] / sums[0]
    if len(raw) >= 2:
        mean = (raw[:2] - at) * scale
    if len(raw) == 5:
        covariance[:2] = np.maximum(1 + (raw[2:4] - raw[:2] ** 2 - used**2) * scale**2, 0)
        largest = np.sqrt(covariance[0] * covariance[1])
        covariance[2] = np.clip((raw[4] - raw[0] * raw[1]) * scale.prod(axis=0), -largest, largest)
    return Moments(log_weight, mean, covariance)


def _sums(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> tuple[Floats, Floats]:
    """A log scale per location, and the scaled weighted sums of 1, a, b, a², b² and ab."""
    count = at.shape[1]
    if widths.shape[1] == 1:
        lattice = Lattice.of(at)
        # A term of a matrix product is some 20 times cheaper than one with its own exponential.
        if lattice.a.size * lattice.b.size <= 20 * count:
            shift, sums = _lattice_sums(cloud, lattice, widths, degree)
            return shift[0], sums[:, 0]
    elif cloud.counts is None:
        cloud = _condensed(cloud, widths.min(axis=1))
    widths = np.broadcast_to(widths, at.shape)
    shift, sums = np.empty(count), np.empty((_TERMS[degree], count))
    if cloud.counts is None:
        monomials = np.array([cloud.a**p * cloud.b**q for p, q in _POWERS])
    for rows in blocks(count, width=len(cloud.a) * (1 if cloud.counts is None else 4)):
        shift[rows], sums[:, rows] = (
            _point_sums(monomials, at[:, rows], widths[:, rows], degree)
            if cloud.counts is None
            else _bin_sums(cloud, at[:, rows], widths[:, rows], degree)
        )
    return shift, sums


def _condensed(points: Cloud, widths: Floats) -> Cloud:
    """Signed masses on Chebyshev nodes with the points' kernel sums, if the nodes are fewer.

    Each point is shared out by the weights of polynomial interpolation. On ±r, the k-th Chebyshev
    coefficient of a Gaussian of width w is about exp(−(kw/r)²/2), so 7r/w nodes leave an error of
    1e-11 per point. Eight more cover the factors a² and b², and kernels wider than the cloud.
    """
    sizes = [math.ceil(7 * ratio) + 8 for ratio in points.reach / widths]
    if sum(sizes) > len(points.a) / 3:  # a node costs about three times what a point does
        return points
    (a, to_a), (b, to_b) = map(_interpolation, (points.a, points.b), points.reach, sizes)
    return Cloud(a, b, to_a @ to_b.T)


def _interpolation(x: Floats, reach: float, size: int) -> tuple[Floats, Floats]:
    """Chebyshev nodes on ±`reach`, and a row of their Lagrange weights at `x` for each."""
    angles = (np.arange(size) + 0.5) * (np.pi / size)
    nodes, scales = reach * np.cos(angles), np.sin(angles) * (-1.0) ** np.arange(size)
    gaps = x - nodes[:, None]
    gaps[gaps == 0] = 1e-100  # a point on a node goes wholly to it
    weights = np.divide(scales[:, None], gaps, out=gaps)  # the barycentric formula
    weights /= weights.sum(axis=0)
    return nodes, weights


def _lattice_sums(
    cloud: Cloud, lattice: Lattice, widths: Floats, degree: int
) -> tuple[Floats, Floats]:
    """`_sums` for each of m fixed kernels, of shapes (m, k) and (terms, m, k)."""
    count, (sheets, columns) = widths.shape[1], lattice.b.shape
    (shift_a, along_a), (shift_b, along_b) = (
        _factors(nodes, np.tile(at.ravel(), count), width.repeat(at.size))
        for nodes, at, width in zip((cloud.a, cloud.b), (lattice.a, lattice.b), widths, strict=True)
    )
    left = [cloud.carry(factors) for factors in _times_powers(along_a, cloud.a, degree)]
    right = _times_powers(along_b, cloud.b, degree)
    stack, places = (count * sheets, -1, len(cloud.b)), lattice.i * columns + lattice.j % columns
    sums = np.empty((_TERMS[degree], count, len(places)))
    for term, (p, q) in zip(sums, _POWERS, strict=False):
        tables = left[p].reshape(stack) @ right[q].reshape(stack).swapaxes(1, 2)
        tables.reshape(count, -1).take(places, axis=1, out=term, mode="clip")
    shift_a, shift_b = shift_a.reshape(count, -1), shift_b.reshape(count, -1)
    return shift_a.take(lattice.i, axis=1) + shift_b.take(lattice.j, axis=1), sums


def _bin_sums(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> tuple[Floats, Floats]:
    assert cloud.counts is not None
    shift_a, along_a = _factors(cloud.a, at[0], widths[0])
    shift_b, along_b = _factors(cloud.b, at[1], widths[1])
    b_powers = cloud.b ** np.arange(degree + 1)[:, None]
    sums = [
        b_powers @ (cloud.counts.T @ factors.T * along_b.T)
        for factors in _times_powers(along_a, cloud.a, degree)
    ]
    return shift_a + shift_b, np.array([sums[p][q] for p, q in _POWERS[: _TERMS[degree]]])


def _point_sums(
    monomials: Floats, at: Floats, widths: Floats, degree: int
) -> tuple[Floats, Floats]:
    precision = widths**-2.0
    quadratic = np.vstack([-(at**2 * precision).sum(axis=0) / 2, at * precision, -precision / 2])
    shift, weights = _relative(quadratic.T @ monomials[:5])
    return shift, monomials[: _TERMS[degree]] @ weights.T


def _factors(nodes: Floats, at: Floats, width: Floats) -> tuple[Floats, Floats]:
    """One axis's weights, with a row for each location, stored by columns to speed the maximum."""
    exponents = nodes[:, None] - at
    exponents *= exponents
    exponents *= -0.5 / width**2
    return _relative(exponents.T)


def _times_powers(factors: Floats, nodes: Floats, degree: int) -> list[Floats]:
    return [factors, *(factors * nodes**power for power in range(1, degree + 1))]


def _relative(exponents: Floats) -> tuple[Floats, Floats]:
    """Each row's largest exponent, and the weights relative to it. Overwrites its argument."""
    shift = exponents.max(axis=1)
    exponents -= shift[:, None]
    return shift, np.exp(np.maximum(exponents, _LOWEST_EXPONENT, out=exponents), out=exponents)
