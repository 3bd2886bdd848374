"""The copula "auto": families, pairs of them and the kernel estimate, weighted by their fit."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.blocks import likelihood_blocks
from kdecop_engine.copulas.families import CORNERS, FAMILIES, Family
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.likelihood import fit_rotations
from kdecop_engine.copulas.mixture import Corner, Mixture, Patched
from kdecop_engine.copulas.pairing import fit_pairs
from kdecop_engine.copulas.placing import placed, with_spread_ties
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.density.matching import matched_to_counts
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import CLEAR_LOGLIK

_SEARCH_PENALTY = 6.0
"""Added to the BIC of a pair, which was picked from thousands."""
_WINDOW = 0.1
"""A candidate with less than this share of the best one's weight is left out. In a corner that
the best leaves nearly empty, even a small weight on tail dependence would decide the answer."""
_LARGEST_CORNER, _FEWEST_IN_CORNER = 0.3, 40
"""Limits on the side and the rows of a patch, which takes a corner's outermost 2√n rows."""
_KERNEL_OPTIMISM = 3.0
"""About the log-likelihood that the kernel estimate gains in a corner from having seen its rows."""


class Candidate(NamedTuple):
    """A fitted copula, with its AIC and the number of parameters that BIC charges more for."""

    copula: Copula
    aic: float = 0.0
    size: int = 0


class Model(NamedTuple):
    """A copula, its version for tied values if it needs one, and all that it was chosen from.

    One without candidates was not fitted to the rows, and counts as known.
    """

    copula: Copula
    matched: Copula | None
    candidates: tuple[Candidate, ...]
    parts: tuple[tuple[Sample, Any], ...] = ()
    """For a `PooledCopula`, the events that each column leads, with their own `Model`."""


def auto_model(sample: Sample) -> Model:
    """The candidates' mixture with weights exp(−BIC / 2)."""
    return sample.remember("auto model", partial(_auto_model, sample))


def _auto_model(sample: Sample) -> Model:
    candidates = _parametric(sample)
    kernel = _kernel(sample, FitSettings())
    if kernel.aic < min(candidate.aic for candidate in candidates):
        # Slower, but it keeps holes and gaps far emptier.
        kernel = min(kernel, _kernel(sample, FitSettings("auto")), key=lambda c: c.aic)
        kernel = kernel._replace(copula=_with_corners(with_spread_ties(sample), kernel.copula))
    candidates.append(kernel)
    bic = np.array([c.aic + (math.log(sample.n) - 2) * c.size for c in candidates])
    copula = _flattened(candidates, np.exp((bic.min() - bic) / 2))
    is_plain = sample.is_continuous or sample.copula_data
    matched = None if is_plain else matched_to_counts(sample, copula, keep_tails=True)
    return Model(copula, matched, tuple(candidates))


def _kernel(sample: Sample, settings: FitSettings) -> Candidate:
    """BIC charges it as it does the largest family, on top of its effective parameters."""
    fit = fit_sample(with_spread_ties(sample), settings)
    return Candidate(fit, 2 * (fit.edf - likelihood_blocks(sample).loglik(fit)), 3)


def _parametric(sample: Sample) -> list[Candidate]:
    fits = [fit for name in FAMILIES for fit in fit_rotations(sample, name)]
    best = min(fits, key=lambda fit: fit.aic)
    pairs = fit_pairs(sample, best.copula, least_gain=3.0)
    return [Candidate(fit.copula, fit.aic, len(fit.copula.space)) for fit in fits] + [
        Candidate(pair.copula, 6 + _SEARCH_PENALTY - 2 * pair.loglik, 3) for pair in pairs
    ]


def _flattened(candidates: list[Candidate], weights: np.ndarray) -> Mixture:
    parts: list[tuple[Copula, float]] = []
    for (copula, _, _), weight in zip(candidates, weights, strict=True):
        if weight >= _WINDOW and isinstance(copula, Mixture):
            parts += zip(copula.components, weight * np.array(copula.weights), strict=True)
        elif weight >= _WINDOW:
            parts.append((copula, weight))
    parts.sort(key=lambda part: -part[1])
    total = sum(weight for _, weight in parts)
    return Mixture(tuple(c for c, _ in parts), tuple(float(w / total) for _, w in parts))


def _with_corners(sample: Sample, kernel: Copula) -> Copula:
    """A kernel estimate is bounded. Give it the tail dependence that each corner's rows show."""
    copula = kernel
    for corner in CORNERS.values():
        copula = _patched(sample, copula, corner) or copula
    return copula


def _patched(sample: Sample, base: Copula, corner: Corner) -> Copula | None:
    """Clayton's copula is the limit for rows that are extreme in both columns."""
    u = placed(sample).u
    distances = np.where(corner, 1 - u, u)
    rows = max(_FEWEST_IN_CORNER, round(2 * math.sqrt(sample.n)))
    if sample.n <= rows:
        return None
    size = float(np.partition(distances.max(axis=1), rows)[rows])
    for ties, high in zip(sample.column_ties, corner, strict=True):
        nearby = (b for b in ties.atoms if (1 - b.high if high else b.low) < size)
        if size > _LARGEST_CORNER or any(block.share > size / 4 for block in nearby):
            return None
    inside = distances.max(axis=1) < size
    shares = Patched(base, corner, size, Clayton(0)).shares(*distances[inside].T)
    best = minimize_scalar(lambda t: -Clayton(math.expm1(t)).logpdf(shares).sum(), bounds=(0, 4))
    patch: Family = Clayton(math.expm1(best.x))
    patched = Patched(base, corner, size, patch)
    gain = np.sum(patched.logpdf(u[inside]) - base.logpdf(u[inside]))
    return patched if -best.fun > CLEAR_LOGLIK and gain > -_KERNEL_OPTIMISM else None
