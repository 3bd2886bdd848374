"""Maximising the penalised likelihood of c(u, v) = B(u)ᵀ W B(v) over the copulas of that form.

The problem is concave, with linear constraints, so a primal-dual interior-point method solves it
in ten or twenty Newton steps. The rows enter through bins, so a step costs the same for any number.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from kdecop_engine.density.estimators.base import PLAIN_SUM_ROWS
from kdecop_engine.density.estimators.penalised.bases import Basis
from kdecop_engine.numerics.arrays import Floats, blocks
from kdecop_engine.sample import Sample

PRIOR_ROWS = 0.5
"""The weight of the log barrier, in rows spread evenly over the square. It keeps W positive."""

_TO_BOUNDARY = 0.99
"""A step goes at most this share of the way to zero, as is usual in interior-point methods."""
_MOST_STEPS = 80


class Solution(NamedTuple):
    """A point on the way to the maximum, with W flattened."""

    coefficients: Floats
    slacks: Floats
    """The multipliers of the constraints W ≥ 0."""


class PenalisedLikelihood:
    """Σ log c(Uᵢ, Vᵢ) − penalty / 2 × the squared second differences of W along both axes."""

    def __init__(self, sample: Sample, basis: Basis, size: int) -> None:
        self.size, self.n = size, sample.n
        self.counts = sample.remember("square counts", lambda: _binned(sample.u))
        self._values = values = basis.values(np.linspace(0, 1, len(self.counts)), size)
        self._products = (values[:, :, None] * values[:, None]).reshape(len(values), -1)
        masses, identity = basis.masses(size), np.eye(size)
        differences = np.diff(identity, 2, axis=0)
        along = differences.T @ differences
        self._roughness = np.kron(along, identity) + np.kron(identity, along)
        # Both margins have the same total, so the last constraint follows from the others.
        self._margins = np.vstack([np.kron(identity, masses), np.kron(masses, identity)])[:-1]
        self._barrier = PRIOR_ROWS * np.outer(masses, masses).ravel()

    def maximise(
        self, penalty: float, start: Solution | None = None, tolerance: float = 1e-5
    ) -> Solution:
        """Step from `start`, or independence, until the objective would gain under `tolerance`."""
        w, slacks = start or (np.ones(self.size**2), self._barrier * self.n / PRIOR_ROWS / 10)
        for _ in range(_MOST_STEPS):
            excess = float(w @ slacks) / PRIOR_ROWS / 10  # the barrier falls tenfold a step
            barrier = self._barrier * max(excess, 1)
            score, information = self._derivatives(w)
            gradient = score - penalty * (self._roughness @ (w - 1)) + barrier / w
            curvature = self._curvature(information, penalty, slacks / w)
            step = self._constrained(curvature, gradient[:, None])[:, 0]
            change = barrier / w - slacks * (1 + step / w)
            w, slacks = _advance(w, step), _advance(slacks, change)
            if excess <= 1 and step @ curvature @ step < tolerance:
                break
        return Solution(w, slacks)

    def loglik(self, solution: Solution) -> float:
        """The log-likelihood, without the penalty."""
        return float(np.vdot(self.counts, np.log(self._density(solution.coefficients))))

    def influences(self, penalty: float, solution: Solution) -> Floats:
        """How much a row at each node raises its own log density, with the margins held.

        Coefficients at zero count as free. Otherwise a rougher fit, which has more of them, would
        seem to have fewer parameters.
        """
        w = solution.coefficients
        curvature = self._curvature(self._derivatives(w)[1], penalty, self._barrier)
        inverse = self._regrouped(self._constrained(curvature, np.eye(len(w))))
        return np.maximum(self._products @ inverse @ self._products.T, 0) / self._density(w) ** 2

    def _density(self, w: Floats) -> Floats:
        return self._values @ w.reshape(self.size, self.size) @ self._values.T

    def _derivatives(self, w: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient, and its Hessian negated."""
        density = self._density(w)
        weights = self.counts / density
        information = self._products.T @ (weights / density) @ self._products
        return (self._values.T @ weights @ self._values).ravel(), self._regrouped(information)

    def _regrouped(self, matrix: Floats) -> Floats:
        """From rows (i, j) and columns (k, l) to rows (i, k) and columns (j, l), and so back."""
        return matrix.reshape((self.size,) * 4).swapaxes(1, 2).reshape(matrix.shape)

    def _curvature(self, information: Floats, penalty: float, bounds: Floats) -> Floats:
        """Adds to `information` in place."""
        information += penalty * self._roughness
        information.flat[:: len(bounds) + 1] += bounds
        return information

    def _constrained(self, curvature: Floats, gradients: Floats) -> Floats:
        """The Newton step for each column of `gradients`, among those that keep the margins."""
        margins, count = self._margins, gradients.shape[1]
        factor = cho_factor(curvature.T, lower=True, check_finite=False)
        solved = cho_solve(factor, np.hstack([gradients, margins.T]), check_finite=False)
        free, normal = solved[:, :count], solved[:, count:]
        return free - normal @ np.linalg.solve(margins @ normal, margins @ free)


def _advance(positive: Floats, step: Floats) -> Floats:
    """Take the whole step, or as much of it as stays positive."""
    return positive + step / max(1, -(step / positive).min() / _TO_BOUNDARY)


def _binned(u: Floats) -> Floats:
    """The rows shared linearly among equally spaced nodes from 0 to 1."""
    nodes = 65 if len(u) <= PLAIN_SUM_ROWS else 129
    counts = np.zeros(nodes**2)
    for rows in blocks(len(u), width=2):
        position = u[rows].T * (nodes - 1)
        i, j = corner = np.minimum(position.astype(np.intp), nodes - 2)
        right, up = position - corner
        for offset, share in ((0, 1 - right), (nodes, right)):
            np.add.at(counts[offset:], i * nodes + j, share * (1 - up))
            np.add.at(counts[offset + 1 :], i * nodes + j, share * up)
    return counts.reshape(nodes, nodes)
