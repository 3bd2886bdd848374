"""The two bandwidth rules of the tapered estimator.

Both work on binned scores of unit variance, along the diagonals a and b. There the kernel, the
taper and the operator D = (1 + ρ)∂aa + (1 − ρ)∂bb all separate, so a sum over pairs of
observations is a product of small matrices.

The rules are those of Wen and Wu (2020). Their pilot bandwidths take the
scores for normal, with correlation r and s = 1 − r². A pilot of width b, with the standard Gaussian
kernel K, estimates ∫f ∂f for a fourth derivative ∂ with the bias ∂K(0)/(nb⁶) + b²/2 ∫f Δ∂f.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from kdecop_engine.density.estimators.scores import DIAGONALS
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.numerics.cloud import Cloud, bin_points, unblurred
from kdecop_engine.numerics.moments import resolved
from kdecop_engine.sample import Sample

Choice = tuple[float, float, float, float]
"""h, rho, theta1 and theta2."""

_LARGEST_H = 1.5
"""In standard deviations of the scores. Near independence the taper leaves no bias to limit h."""


class _Pilot(NamedTuple):
    """What a pilot estimate says about everything but h."""

    rho: float
    roughness: float
    """Q(ρ): the squared bias that remains after the best taper, per h⁴/4."""
    taper: Floats
    """(θ₁, θ₂) per h²."""

    def choice(self, h: float) -> Choice:
        theta1, theta2 = h**2 * self.taper
        return h, self.rho, theta1, theta2


def plug_in(sample: Sample) -> Choice:
    """Minimise the asymptotic mean integrated squared error."""
    bins, r = _standardised(sample)
    # The pilot's bias vanishes for ∂ = Δ²: Δ²K(0) = 4/π and ∫f Δ³f = −(9r² + 6)/(4π s^3.5).
    pilot = (32 * (1 - r**2) ** 3.5 / ((9 * r**2 + 6) * sample.n)) ** (1 / 8)
    shape = _shape(bins, r, pilot)
    # The minimum of h⁴Q/4 + 1/(4πnh²√(1 − ρ²)), the squared bias plus the variance.
    h = (2 * np.pi * sample.n * shape.roughness * np.sqrt(1 - shape.rho**2)) ** (-1 / 6)
    return shape.choice(min(h, _LARGEST_H))


def cross_validated(sample: Sample) -> Choice:
    """Choose h by least-squares cross-validation, with the taper following it."""
    bins, r = _standardised(sample)
    # Over the five fourth derivatives, the pilot's squared biases add up to π⁻² times
    # a₂/(nb⁶)² + a₃/(nb⁴) + a₄b⁴/4. With k = π∂K(0) and m = π∫f Δ∂f, a₂ = Σk², a₃ = Σkm and
    # a₄ = Σm². The minimum is the positive root of a quadratic in nb⁸.
    s, a2 = 1 - r**2, 19 / 4
    a3 = -(48 * r**2 + 57) / (32 * s**3.5)
    a4 = (18 * r**6 + 360 * r**4 + 576 * r**2 + 171) / (256 * s**7)
    pilot = (6 * a2 / (sample.n * (np.sqrt(a3**2 + 3 * a2 * a4) - a3))) ** (1 / 8)
    shape = _shape(bins, r, pilot)
    shape = shape._replace(taper=np.maximum(shape.taper, [0, -np.inf]))  # θ₁ may only damp

    def criterion(log_h: float) -> float:
        return _squared_error(bins, *shape.choice(np.exp(log_h)))

    # The lower end suits 1,000 rows, and then falls at the rate of the best h.
    smallest = 0.1 * min(1, (1000 / sample.n) ** (1 / 6))
    ladder = np.linspace(np.log(smallest), np.log(_LARGEST_H), 9)
    best = int(np.argmin([criterion(log_h) for log_h in ladder]))
    around = ladder[np.clip([best - 1, best + 1], 0, len(ladder) - 1)]
    found = minimize_scalar(criterion, bounds=around, options={"xatol": 0.01})
    return shape.choice(np.exp(found.x))


def _standardised(sample: Sample) -> tuple[Cloud, float]:
    sd = np.sqrt(np.diag(sample.covariance))
    r = sample.z[:, 0] @ sample.z[:, 1] / (sample.n * sd.prod())
    bins = bin_points(sample.z, lambda z: DIAGONALS.coordinates(z / sd))
    return bins, float(np.clip(r, -0.99, 0.99))  # the pilots shrink to nothing at ±1


def _shape(bins: Cloud, r: float, pilot: float) -> _Pilot:
    """The taper and ρ that leave the least squared bias.

    To first order, the normalised taper is 1 + θᵀg with g = (2 − |z|², r − z₁z₂), so the bias is
    h²Df/2 + fθᵀg. With C₁ = ∫f² ggᵀ and C₂ = ∫f g Df, its square is least at θ = −h²C₁⁻¹C₂/2,
    where Q = ∫(Df)² − C₂ᵀC₁⁻¹C₂. The error at the best h rises with Q/(1 − ρ²).
    """
    bins = bins.coarsened(np.full(2, pilot / 5))  # fourth derivatives need twice the usual nodes
    counts = bins.counts
    assert counts is not None
    n = counts.sum()
    along_a, along_b = (_even_derivatives(nodes, pilot) for nodes in (bins.a, bins.b))
    carried = [bins.carry(factor) for factor in along_a]
    own = 1 / (2 * np.pi * pilot**2)  # a row's own kernel, which C₁ and C₂ leave out
    p = (carried[0] @ along_b[0] - own) / (n - 1)
    second = (np.array([carried[1] @ along_b[0], carried[0] @ along_b[1]]) + own / pilot**2) / (
        n - 1
    )
    aaaa, aabb, bbbb = (np.sum(counts * (carried[2 - k] @ along_b[k])) / n**2 for k in range(3))

    a2, b2 = bins.a[:, None] ** 2, bins.b**2
    g = np.array([2 - a2 - b2, r - (a2 - b2) / 2]).reshape(2, -1)
    weighted = g * counts.ravel() / n
    c1, c2 = weighted * p.ravel() @ g.T, weighted @ second.reshape(2, -1).T
    solved = np.linalg.pinv(c1, rcond=1e-9) @ c2
    # Q(ρ) is the quadratic form of (1 + ρ, 1 − ρ) in this matrix, so the best ρ has a closed form.
    whole = np.array([[aaaa, aabb], [aabb, bbbb]])
    form = whole - c2.T @ solved
    if np.linalg.eigvalsh(c1)[0] <= 0 or np.linalg.eigvalsh(form)[0] <= 0:
        form, solved = whole, np.zeros((2, 2))  # too few distinct points to estimate a taper
    ratio = np.sqrt(form[1, 1] / form[0, 0])
    rho = float(np.clip((ratio - 1) / (ratio + 1), -0.99, 0.99))
    sides = np.array([1 + rho, 1 - rho])
    return _Pilot(rho, sides @ form @ sides, -solved @ sides / 2)


def _even_derivatives(nodes: Floats, width: float) -> list[Floats]:
    """Derivatives 0, 2 and 4 of the Gaussian kernel between every two nodes, in Hermite form."""
    used = unblurred(width, nodes[1] - nodes[0], binnings=2)
    x2 = np.square((nodes - nodes[:, None]) / used)
    kernel = _gaussian(nodes, used)
    return [kernel, kernel * (x2 - 1) / used**2, kernel * (x2**2 - 6 * x2 + 3) / used**4]


def _squared_error(bins: Cloud, h: float, rho: float, theta1: float, theta2: float) -> float:
    """∫f² − 2 mean f₋ᵢ(Zᵢ)."""
    widths = h * np.sqrt([1 + rho, 1 - rho])
    # Along the diagonals, the taper is exp(−(taper[0] a² + taper[1] b²)/2).
    taper = 2 * theta1 + theta2 * np.array([1, -1])
    if (widths**2 * taper).min() <= -0.5:  # f would be all but impossible to normalise
        return 1e6 * h
    bins = resolved(bins, widths)
    assert bins.counts is not None
    a, b = _Axis.of(bins.a, widths[0], taper[0]), _Axis.of(bins.b, widths[1], taper[1])
    own_mass = np.outer(a.mass, b.mass)
    mass = np.sum(bins.counts * own_mass)
    squared = np.sum(bins.counts * (bins.carry(a.overlap) @ b.overlap)) / mass**2
    others = bins.carry(a.kernel) @ b.kernel - 1 / (2 * np.pi * widths.prod())
    held_out = np.outer(a.taper, b.taper) * others / np.maximum(mass - own_mass, mass / 100)
    return float(squared - 2 * np.average(held_out, weights=bins.counts))


class _Axis(NamedTuple):
    """One axis's factors of the cross-validation criterion, at and between its nodes."""

    taper: Floats
    mass: Floats
    """The integral of each node's tapered kernel."""
    kernel: Floats
    overlap: Floats
    """The integral of the product of two nodes' tapered kernels."""

    @classmethod
    def of(cls, nodes: Floats, width: float, taper: float) -> "_Axis":
        step = nodes[1] - nodes[0]
        used = unblurred(width, step)
        narrowing = 1 + taper * used**2  # the taper divides the kernel's variance by this

        def damped(x: Floats, rate: float | Floats) -> Floats:
            return np.exp(np.clip(-rate * x**2, -100, 100))

        between = damped((nodes + nodes[:, None]) / 2, taper / narrowing)
        return cls(
            damped(nodes, taper / 2),
            damped(nodes, taper / narrowing / 2) / np.sqrt(narrowing),
            _gaussian(nodes, unblurred(width, step, binnings=2)),
            _gaussian(nodes, np.sqrt(2) * used) * between / np.sqrt(narrowing),
        )


def _gaussian(nodes: Floats, width: Floats) -> Floats:
    exponent = np.square(nodes - nodes[:, None]) * (-0.5 / width**2)
    return np.exp(np.maximum(exponent, -100)) / (np.sqrt(2 * np.pi) * width)
