"""Where the rows of a tied block go before they are smoothed.

Spread evenly, a large block is a flat patch with a step at its edge. A kernel smooths that step
away, and with it much of the dependence. So the rows are placed inside their blocks as a Gaussian
copula of the data's strength would place them. No row leaves its block. The method is our own.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.blocks import RankIntervals
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.copulas.rectangles import places
from kdecop_engine.sample import Sample
from kdecop_engine.sample.ranks import spread_orders
from kdecop_engine.sample.resampling import CLEAR_LOGLIK

_STRONGEST = 0.99
_NARROW = 0.02
"""A block narrower than this, in normal scores, stays evenly spread."""


def best_gaussian(loglik: Callable[[Gaussian], float], precision: float = 1e-4) -> Gaussian:
    """The Gaussian copula at the top of a likelihood of rectangles.

    Two rare events that never meet fit any negative correlation, so a light penalty picks one.
    """
    best = minimize_scalar(
        lambda z: 2 * math.log(math.cosh(z)) - loglik(Gaussian(math.tanh(z))),
        bounds=(-4.5, 4.5),
        options={"xatol": precision},
    )
    return Gaussian(round(math.tanh(best.x), 6))


def latent_gaussian(sample: Sample) -> Gaussian | None:
    """The Gaussian copula that best explains the blocks, if it clearly beats independence."""

    def compute() -> Gaussian | None:
        loglik = RankIntervals.binned(sample, step=0.25).loglik
        copula = best_gaussian(loglik)
        return copula if loglik(copula) > CLEAR_LOGLIK else None

    return sample.remember("latent gaussian", compute)


def placed(sample: Sample) -> Sample:
    """The sample that estimators smooth. It is the given one unless spread ties matter."""
    if sample.is_continuous or sample.ties != "spread" or sample.copula_data:
        return sample
    if (copula := latent_gaussian(sample)) is None:
        return sample
    rho = min(max(copula.rho, -_STRONGEST), _STRONGEST)
    return sample.remember("placed", lambda: _place(sample, Gaussian(rho)))


def with_spread_ties(sample: Sample) -> Sample:
    """The same rows under the default rule for ties."""
    if sample.ties == "spread" or not sample.has_ties:
        return sample
    spread = replace(sample, ties="spread")
    return sample.remember(
        "spread", lambda: spread.reordered(spread_orders(*sample.orderings, sample.seed))
    )


def _place(sample: Sample, copula: Copula) -> Sample:
    below, through = sample.rank_bounds()
    low, high = below / sample.n, through / sample.n
    # A row's place in the even spread serves as its random number, so seeds and orders act alike.
    chances = (sample.u * (sample.n + 1) - 0.5 - below) / (through - below)
    is_wide = (through - below > 1) & (ndtri(high) - ndtri(low) > _NARROW)
    low, high = (np.where(is_wide, side, sample.u) for side in (low, high))
    more_tied = int(np.argmax([ties.chance for ties in sample.column_ties]))
    x, y = places(copula, low, high, chances, first=more_tied).T
    return sample.reordered((np.argsort(x), np.argsort(y)))


def simulate_like(sample: Sample, copula: Copula, rng: np.random.Generator) -> Sample:
    """The sample's own values, and so its ties, paired up as draws from `copula` are."""
    draws = copula.rvs(sample.n, rng)
    values = np.empty_like(draws)
    for column, ordering in enumerate(sample.orderings):
        values[np.argsort(draws[:, column]), column] = sample.values[ordering.order, column]
    return sample.like(values, seed=int(rng.integers(2**32)))
