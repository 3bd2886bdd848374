"""Where the rows of a tied block go before they are smoothed.

Spread evenly, a large block is a flat patch with a step at its edge. A kernel smooths that step
away, and with it much of the dependence. So the rows are placed inside their blocks as a Gaussian
copula of the data's strength would place them. No row leaves its block.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, ndtri, ndtri_exp

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.blocks import RankIntervals
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.sample.ranks import spread_orders
from kdecop_engine.sample.resampling import CLEAR_LOGLIK

_STRONGEST = 0.99
_REACH = 5.5
_NODES = 65


def latent_gaussian(sample: Sample) -> Gaussian | None:
    """The Gaussian copula that best explains the blocks, if it clearly beats independence.

    Two rare events that never meet fit any negative correlation, so a light penalty picks one.
    """

    def compute() -> Gaussian | None:
        blocks = RankIntervals.binned(sample, step=0.25)
        best = minimize_scalar(
            lambda z: 2 * math.log(math.cosh(z)) - blocks.loglik(Gaussian(math.tanh(z))),
            bounds=(-4.5, 4.5),
            options={"xatol": 1e-4},
        )
        copula = Gaussian(round(math.tanh(best.x), 6))
        return copula if blocks.loglik(copula) > CLEAR_LOGLIK else None

    return sample.remember("latent gaussian", compute)


def placed(sample: Sample) -> Sample:
    """The sample that estimators smooth. It is the given one unless spread ties matter."""
    if sample.is_continuous or sample.ties != "spread" or sample.copula_data:
        return sample
    if (copula := latent_gaussian(sample)) is None:
        return sample
    rho = min(max(copula.rho, -_STRONGEST), _STRONGEST)
    return sample.remember("placed", lambda: _place(sample, rho))


def with_spread_ties(sample: Sample) -> Sample:
    """The same rows under the default rule for ties."""
    if sample.ties == "spread" or not sample.has_ties:
        return sample
    spread = replace(sample, ties="spread")
    return sample.remember(
        "spread", lambda: spread.reordered(spread_orders(*sample.orderings, sample.seed))
    )


def _place(sample: Sample, rho: float) -> Sample:
    below, through = sample.rank_bounds()
    low, high = (np.clip(ndtri(ends / sample.n), -_REACH, _REACH) for ends in (below, through))
    # A row's place in the even spread serves as its random number, so seeds and orders act alike.
    chance = (sample.u * (sample.n + 1) - 0.5 - below) / (through - below)
    is_wide = (through - below > 1) & (high - low > 0.02)
    scores = np.array(sample.z)
    first, second = np.argsort([-ties.chance for ties in sample.column_ties], kind="stable")
    if (both := is_wide.all(axis=1)).any():
        starts, ends = (side[both][:, [first, second]] for side in (low, high))
        keys = below[both] @ [sample.n, 1]
        scores[both, first] = _in_rectangles(keys, starts, ends, chance[both, first], rho)
    spread = math.sqrt(1 - rho**2)
    for own, other, rows in (
        (first, second, is_wide[:, first] & ~both),
        (second, first, is_wide[:, second]),
    ):
        mean = rho * scores[rows, other]
        a, b = ((side[rows, own] - mean) / spread for side in (low, high))
        scores[rows, own] = mean + spread * _truncated_normal(a, b, chance[rows, own])
    x, y = (np.lexsort((scores[:, column], below[:, column])) for column in (0, 1))
    return sample.reordered((x, y))


def _in_rectangles(keys: Floats, low: Floats, high: Floats, chance: Floats, rho: float) -> Floats:
    """Quantiles of the first of two correlated normal scores, given their rectangle."""
    _, examples, cells = np.unique(keys, return_index=True, return_inverse=True)
    low, high = low[examples], high[examples]
    nodes = np.linspace(low[:, 0], high[:, 0], _NODES, axis=1)
    middles = (nodes[:, 1:] + nodes[:, :-1]) / 2
    a, b = ((side[:, 1:] - rho * middles) / math.sqrt(1 - rho**2) for side in (low, high))
    log_low, log_high = _log_ends(a, b)
    logs = log_high + np.log(-np.expm1(log_low - log_high)) - middles**2 / 2
    passed = np.pad(np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1), ((0, 0), (1, 0)))
    # One rising curve through all rectangles: each adds its distribution function to its number.
    curve = passed / passed[:, -1:] + np.arange(len(nodes))[:, None]
    return np.interp(cells + chance, curve.ravel(), nodes.ravel())


def _truncated_normal(a: Floats, b: Floats, chance: Floats) -> Floats:
    is_mirrored = a + b > 0
    log_low, log_high = _log_ends(a, b)
    share = np.where(is_mirrored, 1 - chance, chance)
    scores = ndtri_exp(np.logaddexp(np.log1p(-share) + log_low, np.log(share) + log_high))
    return np.where(is_mirrored, -scores, scores)


def _log_ends(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The log normal probabilities at an interval's ends, mirrored to the side that is precise."""
    return log_ndtr(np.minimum(a, -b)), log_ndtr(np.minimum(b, -a))


def simulate_like(sample: Sample, copula: Copula, rng: np.random.Generator) -> Sample:
    """The sample's own values, and so its ties, paired up as draws from `copula` are."""
    draws = copula.rvs(sample.n, rng)
    values = np.empty_like(draws)
    for column, ordering in enumerate(sample.orderings):
        values[np.argsort(draws[:, column]), column] = sample.values[ordering.order, column]
    return sample.like(values, seed=int(rng.integers(2**32)))
