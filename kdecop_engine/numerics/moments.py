"""Gaussian-weighted moments of a cloud around many locations.

The kernel's axes are the cloud's, so each weight is a product of two factors. Weights are taken
relative to the largest, which keeps their logarithm usable far from the data.
"""

from typing import NamedTuple

import numpy as np

from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.numerics.cloud import Cloud, unblurred

NODES_PER_WIDTH = 2.5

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


def local_moments(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> Moments:
    """The moments up to `degree` at locations of shape (2, k).

    `widths` are the kernel's standard deviations, of shape (2, 1), or (2, k) if they vary.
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


def resolved(cloud: Cloud, widths: Floats) -> Cloud:
    """The cloud on the coarsest bins that resolve both it and kernels of these two widths."""
    return cloud.coarsened(np.minimum(widths, cloud.spread) / NODES_PER_WIDTH)


def _moments(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> Moments:
    cloud = resolved(cloud, widths.min(axis=1))
    blur = cloud.steps[:, None] ** 2 / 6
    used = unblurred(widths, cloud.steps[:, None])
    shift, sums = _sums(cloud, at, used, degree)
    log_weight = shift + np.log(sums[0] * (widths / used).prod(axis=0))
    mean, covariance = np.zeros(at.shape), np.outer([1.0, 1.0, 0.0], np.ones(at.shape[1]))
    # Mean and covariance are derivatives of the log weight, which lets the blur be taken out.
    scale = np.sqrt(used**2 + blur) / used**2
    if degree >= 1:
        centre = sums[1:3] / sums[0]
        mean = (centre - at) * scale
    if degree == 2:
        aa, bb = np.maximum(1 + (sums[3:5] / sums[0] - centre**2 - used**2) * scale**2, 0)
        ab = (sums[5] / sums[0] - centre.prod(axis=0)) * scale.prod(axis=0)
        covariance = np.array([aa, bb, np.clip(ab, -np.sqrt(aa * bb), np.sqrt(aa * bb))])
    return Moments(log_weight, mean, covariance)


def _sums(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> tuple[Floats, Floats]:
    """A log scale per location, and the scaled weighted sums of 1, a, b, a², b² and ab."""
    count = at.shape[1]
    if widths.shape[1] == 1:
        (a, i), (b, j) = (np.unique(x.round(11), return_inverse=True) for x in at)
        if len(a) * len(b) <= 20 * count:  # the locations lie on a lattice
            shift, sums = _lattice_sums(cloud, a, b, widths[:, 0], degree)
            return shift[i, j], sums[:, i, j]
    widths = np.broadcast_to(widths, at.shape)
    shift, sums = np.empty(count), np.empty((_TERMS[degree], count))
    if cloud.counts is None:
        monomials = np.array([cloud.a**p * cloud.b**q for p, q in _POWERS])
    for rows in blocks(count, width=len(cloud.a)):
        shift[rows], sums[:, rows] = (
            _point_sums(monomials, at[:, rows], widths[:, rows], degree)
            if cloud.counts is None
            else _bin_sums(cloud, at[:, rows], widths[:, rows], degree)
        )
    return shift, sums


def _lattice_sums(
    cloud: Cloud, a: Floats, b: Floats, widths: Floats, degree: int
) -> tuple[Floats, Floats]:
    shift_a, along_a = _factors(cloud.a, a, widths[0])
    shift_b, along_b = _factors(cloud.b, b, widths[1])
    carried = [cloud.carry(along_a * cloud.a**p) for p in range(degree + 1)]
    sums = [carried[p] @ (along_b * cloud.b**q).T for p, q in _POWERS[: _TERMS[degree]]]
    return shift_a[:, None] + shift_b, np.array(sums)


def _bin_sums(cloud: Cloud, at: Floats, widths: Floats, degree: int) -> tuple[Floats, Floats]:
    shift_a, along_a = _factors(cloud.a, at[0], widths[0, :, None])
    shift_b, along_b = _factors(cloud.b, at[1], widths[1, :, None])
    weights = [cloud.carry(along_a * cloud.a**p) * along_b for p in range(degree + 1)]
    sums = [weights[p] @ cloud.b**q for p, q in _POWERS[: _TERMS[degree]]]
    return shift_a + shift_b, np.array(sums)


def _point_sums(
    monomials: Floats, at: Floats, widths: Floats, degree: int
) -> tuple[Floats, Floats]:
    precision = widths**-2.0
    quadratic = np.vstack([-(at**2 * precision).sum(axis=0) / 2, at * precision, -precision / 2])
    shift, weights = _relative(quadratic.T @ monomials[:5])
    return shift, monomials[: _TERMS[degree]] @ weights.T


def _factors(nodes: Floats, at: Floats, width: Floats) -> tuple[Floats, Floats]:
    return _relative(np.square(nodes - at[:, None]) * (-0.5 / width**2))


def _relative(exponents: Floats) -> tuple[Floats, Floats]:
    """Each row's largest exponent, and the weights relative to it. Overwrites its argument."""
    shift = exponents.max(axis=1)
    exponents -= shift[:, None]
    return shift, np.exp(np.maximum(exponents, _LOWEST_EXPONENT, out=exponents), out=exponents)
