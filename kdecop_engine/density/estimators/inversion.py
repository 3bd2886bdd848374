"""np: a kernel estimate of the joint density, divided by its own margins (Racine 2015)."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr, ndtri

from kdecop_engine.density.estimators.base import (
    PLAIN_SUM_ROWS,
    Account,
    Bandwidth,
    Estimate,
    Estimator,
)
from kdecop_engine.density.estimators.product import ProductEstimate, unit_cloud
from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import check_number
from kdecop_engine.text.sources import RACINE

_LIMITS = 0.002, 1000.0
_SELECTED = 0.01, 1.0
"""A narrower kernel would fall between the surface's knots, and tied rows would ask for none."""

_REACH = 7
"""A margin is tabulated this many widths beyond the square, where its tail holds under 1e-11."""
_NODES_PER_WIDTH = 4
"""Of that table. Its normal scores are nearly linear, so they interpolate well."""


@dataclass(frozen=True)
class AxisWidths(Bandwidth):
    """The Gaussian kernel's standard deviations along the two axes, on the scale of ranks."""

    h1: float
    h2: float

    def __post_init__(self) -> None:
        self._store(
            h1=check_number("The bandwidth h1", self.h1, *_LIMITS),
            h2=check_number("The bandwidth h2", self.h2, *_LIMITS),
        )

    def scaled(self, mult: float) -> Self:
        h1, h2 = np.clip([self.h1 * mult, self.h2 * mult], *_LIMITS)
        return replace(self, h1=h1, h2=h2)

    def __str__(self) -> str:
        return f"kernels {self.h1:.3g} by {self.h2:.3g} wide"


class _MarginKernel:
    """An observation's kernel over the smoothed margin's density, both at its quantile."""

    def __init__(self, positions: Floats, masses: Floats, h: float) -> None:
        self._positions, self._shares, self._h = positions, masses / masses.sum(), h
        nodes = math.ceil(_NODES_PER_WIDTH * (1 / h + 2 * _REACH))
        self._x = np.linspace(-_REACH * h, 1 + _REACH * h, nodes)
        below = ndtr((self._x[:, None] - positions) / h) @ self._shares
        self._scores = ndtri(np.clip(below, 1e-15, 1 - 1e-15))

    def __call__(self, u: Floats, observed: Floats) -> Floats:
        x = np.interp(ndtri(u), self._scores, self._x)
        margin = _bell((x[..., None] - self._positions) / self._h) @ self._shares
        return _bell((x - observed) / self._h) / margin


class Inversion(Estimator[AxisWidths]):
    def select(self, sample: Sample) -> AxisWidths:
        # Only a start: the ranks' standard deviation, 0.29, at the rate for a density with edges.
        start = np.full(2, math.log(0.3 * sample.n ** (-1 / 3)))
        bounds = [np.log(_SELECTED)] * 2
        best = minimize(_held_out_loss, start, (_cell_counts(sample),), bounds=bounds, tol=1e-7)
        return AxisWidths(*(float(f"{h:.3g}") for h in np.exp(best.x)))

    def estimate(self, sample: Sample, bandwidth: AxisWidths) -> Estimate:
        cloud, widths = unit_cloud(sample), (bandwidth.h1, bandwidth.h2)
        first, second = (_MarginKernel(*cloud.margin(axis), widths[axis]) for axis in (0, 1))
        # Beyond a quarter, the margin widens as fast as the kernel does.
        return ProductEstimate(sample, cloud, first, min(*widths, 0.25), second)


def _bell(x: Floats) -> Floats:
    return np.exp(np.maximum(-x * x / 2, -300))


def _cell_counts(sample: Sample) -> Floats:
    """The rows at their nearest nodes. Unlike linear binning, this lets one be left out exactly."""
    half = 64 if sample.n <= PLAIN_SUM_ROWS else 128
    nodes = 2 * half + 1
    counts = np.zeros(nodes**2)
    for rows in blocks(sample.n, width=2):
        # Rounded twice, so that a row midway between nodes and its mirror image go opposite ways.
        i, j = ((2 * sample.u[rows].T - 1) * half).round(9).round().astype(np.intp) + half
        np.add.at(counts, i * nodes + j, 1.0)
    return counts.reshape(nodes, nodes)


def _held_out_loss(log_widths: Floats, counts: Floats) -> float:
    """Minus the mean log density of each row from the others, up to a constant."""
    nodes, is_filled = np.linspace(0, 1, len(counts)), counts > 0
    distances = np.abs(np.subtract.outer(*[np.arange(len(counts))] * 2))
    # Without their centres, so that a lone row's own term never has to be subtracted.
    first, second = (np.r_[0, _bell(nodes[1:] / h)][distances] for h in np.exp(log_widths))
    beside = first @ counts
    others = (counts - 1 + beside + (counts + beside) @ second)[is_filled]
    return float(log_widths.sum() - np.average(np.log(others), weights=counts[is_filled]))


NP = Inversion(
    "Joint over margins",
    "Smooths the ranks with an ordinary kernel, and divides by the margins of the result, as R's "
    "np package does. It is here for comparison: its picture is bumpy.",
    AxisWidths,
    Account(
        "kernel inversion estimator",
        RACINE,
        "by likelihood cross-validation",
        "Unlike the source, kdecop smooths the ranks instead of the values.",
    ),
)
