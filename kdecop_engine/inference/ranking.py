"""Parametric families fitted by maximum pseudo-likelihood, and ranked."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from kdecop_engine.errors import InputError, check_choice, check_type
from kdecop_engine.families import CORNERS, FAMILIES, Family, reference_copula
from kdecop_engine.inference.intervals import RankIntervals
from kdecop_engine.inference.resampling import SUBSAMPLE_ROWS, Progress, subsample, tracked
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Data, Sample, make_sample

NEAR_TIE = 4.0
"""A family within this many AIC units of the best cannot be told from it."""

# Kendall's tau is used as it is while no more than this share of the pairs of rows are tied.
_FEW_TIED_PAIRS = 0.05
# The gain in log-likelihood from one parameter that is significant at 5%.
_CLEAR_LOGLIK = 1.92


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


def rank_families(
    data: Data | Sample, families: Iterable[str] | None = None, progress: Progress = None
) -> pd.DataFrame:
    """Fit the named families, or all, and list each family and rotation, lowest AIC first.

    Tied values enter by the probability of their whole block of ranks. Rotations whose sign of
    dependence the data rule out are not listed, since their best fit is independence. `near_tie`
    marks the rows that fit about as well as the first, `copula` holds the fitted object, and
    `rows` is less than n if a long table was subsampled.
    """
    sample = make_sample(data)
    names = [families] if isinstance(families, str) else FAMILIES if families is None else families
    check_type("families", names, Iterable, "a list of names")
    sample.check_density()
    chosen = [check_choice("family", name, FAMILIES) for name in dict.fromkeys(names)]
    if not chosen:
        raise InputError(f"Name at least one family: {', '.join(FAMILIES)}.")
    fits = [fit for name in tracked(chosen, progress) for fit in fit_rotations(sample, name)]
    table = pd.DataFrame(_row(fit) for fit in sorted(fits, key=lambda fit: fit.aic))
    table.insert(5, "aic_gap", table["aic"] - table["aic"].min())
    table.insert(6, "bic_gap", table["bic"] - table["bic"].min())
    table.insert(7, "near_tie", table["aic_gap"] <= NEAR_TIE)
    return table


def best_fit(sample: Sample, families: Iterable[str] = FAMILIES) -> Family:
    """The fit with the lowest AIC among all rotations of the named families."""
    fits = (fit for name in families for fit in fit_rotations(sample, name))
    return min(fits, key=lambda fit: fit.aic).copula


def matched_tau(data: Data | Sample) -> float:
    """The Kendall's tau at which reference copulas are drawn.

    It is the sample's own, unless ties are common. They distort every version of the sample's
    tau, so it is then that of the Gaussian copula which best explains the rank intervals, if
    that clearly beats independence. Two rare events that never meet fit any negative tau.
    """
    sample = make_sample(data)
    if sample.is_monotone or not _ties_matter(sample):
        return sample.tau
    gaussian = _gaussian_fit(sample)
    return gaussian.copula.tau if gaussian.loglik > _CLEAR_LOGLIK else sample.tau


def _gaussian_fit(sample: Sample) -> FamilyFit:
    if sample.n <= SUBSAMPLE_ROWS:
        return fit_rotations(sample, "gaussian")[0]
    # A subsample's tau would be rougher than the counts, from all rows, that it is compared with.
    start = reference_copula("gaussian", sample.tau)
    return sample.remember(
        "binned gaussian", lambda: maximise_likelihood(start, RankIntervals.binned(sample))
    )


def trend_score(sample: Sample) -> float:
    """Spearman's correlation in standard errors under independence, which ties leave valid."""

    def compute() -> float:
        middle_ranks = np.add(*sample.rank_bounds())
        return float(np.corrcoef(middle_ranks.T)[0, 1]) * math.sqrt(sample.n - 1)

    return sample.remember("trend score", compute)


def _ties_matter(sample: Sample) -> bool:
    """Whether so many pairs of rows are tied that the sample's tau misleads."""
    few = _FEW_TIED_PAIRS * sample.n * (sample.n - 1)
    return any(ordering.tied_pairs > few for ordering in sample.orderings)


def fit_rotations(sample: Sample, name: str) -> list[FamilyFit]:
    """One family's fit at each rotation that the sign of the dependence allows."""

    def compute() -> list[FamilyFit]:
        rows, family = subsample(sample), FAMILIES[check_choice("family", name, FAMILIES)]
        intervals = rows.remember("rank intervals", lambda: RankIntervals.of(rows).distinct())
        tau = float(np.clip(rows.tau, -0.97, 0.97))
        if family.rotations == (0,):
            return [_best_of_starts(family.starting_points(tau), intervals)]
        fits = []
        for turn in family.rotations:
            sign = -1 if turn % 180 else 1
            if sign * trend_score(rows) > -3:
                starts = family.starting_points(max(sign * tau, 0.05))
                fits.append(_best_of_starts([start.rotated(turn) for start in starts], intervals))
        return fits

    return sample.remember(("family fits", name), compute)


def maximise_likelihood(start: Family, intervals: RankIntervals) -> FamilyFit:
    """The top of the likelihood that is reached from `start`, at the same rotation."""
    rows = int(intervals.repeats.sum())
    if not start.space:
        return FamilyFit(start, 0.0, rows)

    def member(position: Floats) -> Family:
        values: dict[str, Any] = {
            name: min(max(scale.back(x), low), high)
            for x, (name, low, high, scale) in zip(position, start.space, strict=True)
        }
        return replace(start, **values)

    # The first step of L-BFGS-B is the gradient itself; per row, it is a step of modest length.
    result = minimize(
        lambda position: -intervals.loglik(member(position)) / rows,
        [p.scale.forward(start.parameters[p.name]) for p in start.space],
        method="L-BFGS-B",
        bounds=[sorted((p.scale.forward(p.low), p.scale.forward(p.high))) for p in start.space],
        options={"ftol": 1e-6 / rows, "gtol": 1e-5, "eps": 1e-7, "maxiter": 100},
    )
    top = member(result.x)
    return FamilyFit(top, intervals.loglik(top), rows)


def _best_of_starts(starts: list[Family], intervals: RankIntervals) -> FamilyFit:
    return max(
        (maximise_likelihood(start, intervals) for start in starts), key=lambda fit: fit.loglik
    )


def _row(fit: FamilyFit) -> dict[str, object]:
    copula, limits = fit.copula, fit.copula.tail_limits
    return {
        "family": copula.name,
        "rotation": copula.rotation,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "label": copula.label,
        "parameters": copula.parameters,
        "tau": copula.tau,
        **{f"tail_{corner.replace('-', '_')}": limits[corner] for corner in CORNERS},
        "rows": fit.rows,
        "copula": copula,
    }
