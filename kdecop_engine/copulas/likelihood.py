"""Parametric families fitted by maximum pseudo-likelihood, or matched to Kendall's tau."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from kdecop_engine.copulas.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.copulas.families import FAMILIES, Family, limited_tau, reference_copula
from kdecop_engine.copulas.placing import latent_gaussian
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.text.errors import check_choice


class FamilyFit(NamedTuple):
    """A fitted family, and its log-likelihood on `rows` rows."""

    copula: Family
    loglik: float
    rows: int

    @property
    def aic(self) -> float:
        return 2 * len(self.copula.space) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.rows) * len(self.copula.space) - 2 * self.loglik


class SearchSpace:
    """A family at the rotation of `start`, with its parameters on the scales that suit a search."""

    def __init__(self, start: Family) -> None:
        self.start = start
        self.position = np.array([p.scale.forward(start.parameters[p.name]) for p in start.space])
        self.bounds = [sorted(map(p.scale.forward, (p.low, p.high))) for p in start.space]

    def member(self, position: Floats) -> Family:
        """A position beyond the bounds gives the member on them."""
        inside = zip(np.clip(position, *np.transpose(self.bounds)), self.start.space, strict=True)
        values: dict[str, Any] = {
            p.name: min(max(p.scale.back(x), p.low), p.high) for x, p in inside
        }
        return replace(self.start, **values)


def best_fit(sample: Sample, families: Iterable[str] = FAMILIES) -> Family:
    """The fit with the lowest AIC among all rotations of the named families."""
    fits = (fit for name in families for fit in fit_rotations(sample, name))
    return min(fits, key=lambda fit: fit.aic).copula


def fitted_reference(
    sample: Sample,
    name: str,
    rotation: int | None = None,
    *,
    match_tau: bool = False,
    df: float = 3,
) -> Family:
    """One family's member for these rows: its best fit, or else the one with their tau.

    Without a `rotation`, a fit takes its best, and a match the one of `reference_copula`. A
    match keeps the asymmetry of Tawn's fit, and gives the Student t `df` degrees of freedom.
    """
    fits = fit_rotations(sample, name)
    if rotation is not None:
        start = fits[0].copula.rotated(rotation)
        fits = [fit for fit in fits if fit.copula.rotation == rotation] or [
            maximise_likelihood(start, likelihood_blocks(sample))
        ]
    best = min(fits, key=lambda fit: fit.aic).copula
    if not match_tau:
        return best
    tau = limited_tau(matched_tau(sample))
    if rotation is None or best.rotations == (0,):
        return reference_copula(name, tau, df)
    return best.matched(tau)


def matched_tau(data: Data | Sample) -> float:
    """The Kendall's tau at which reference copulas are drawn.

    It is the sample's own, unless ties are common. They distort every version of the sample's
    tau, so it is then that of the Gaussian copula which best explains the rank intervals, if
    that clearly beats independence. Two rare events that never meet fit any negative tau.
    """
    sample = make_sample(data)
    if sample.is_monotone or not any(ties.is_heavy for ties in sample.column_ties):
        return sample.tau
    gaussian = latent_gaussian(sample)
    return sample.tau if gaussian is None else gaussian.tau


def trend_score(sample: Sample) -> float:
    """Spearman's correlation in standard errors under independence, which ties leave valid."""

    def compute() -> float:
        middle_ranks = np.add(*sample.rank_bounds())
        return float(np.corrcoef(middle_ranks.T)[0, 1]) * math.sqrt(sample.n - 1)

    return sample.remember("trend score", compute)


def fit_rotations(sample: Sample, name: str) -> list[FamilyFit]:
    """One family's fit at each rotation that the sign of the dependence allows."""

    def compute() -> list[FamilyFit]:
        family, intervals = (
            FAMILIES[check_choice("family", name, FAMILIES)],
            likelihood_blocks(sample),
        )
        tau = float(np.clip(matched_tau(sample), -0.97, 0.97))
        if family.rotations == (0,):
            return [_best_of_starts(family.starting_points(tau), intervals)]
        fits = []
        for turn in family.rotations:
            sign = -1 if turn % 180 else 1
            if sign * trend_score(sample) > -3:  # not ruled out by three standard errors
                starts = family.starting_points(max(sign * tau, 0.05))
                fits.append(_best_of_starts([start.rotated(turn) for start in starts], intervals))
        return fits

    return sample.remember(("family fits", name), compute)


def maximise_likelihood(start: Family, intervals: RankIntervals) -> FamilyFit:
    """The top of the likelihood that is reached from `start`, at the same rotation."""
    rows = int(intervals.repeats.sum())
    if not start.space:
        return FamilyFit(start, 0.0, rows)
    space = SearchSpace(start)
    # The first step of L-BFGS-B is the gradient itself; per row, it is a step of modest length.
    result = minimize(
        lambda position: -intervals.loglik(space.member(position)) / rows,
        space.position,
        method="L-BFGS-B",
        bounds=space.bounds,
        options={"ftol": 1e-6 / rows, "gtol": 1e-5, "eps": 1e-7, "maxiter": 100},
    )
    top = space.member(result.x)
    return FamilyFit(top, intervals.loglik(top), rows)


def _best_of_starts(starts: list[Family], intervals: RankIntervals) -> FamilyFit:
    return max(
        (maximise_likelihood(start, intervals) for start in starts), key=lambda fit: fit.loglik
    )
