"""How sure a family's parameters and tail limits are.

Each interval is the range of its quantity over the members whose likelihood is not clearly below
the best (a profile likelihood interval). Ranking the rows, and serial dependence, add noise that
the likelihood does not know of, so "clearly" is widened by the variance of the rows' influences.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.optimize import LinearConstraint, brentq, minimize
from scipy.special import stdtrit

from kdecop_engine.copulas.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.copulas.families import FAMILIES, Family
from kdecop_engine.copulas.likelihood import SearchSpace, best_fit
from kdecop_engine.copulas.pairing import Space
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.text.errors import check_choice, check_confidence

_STEP = 1e-3


def family_intervals(
    data: Data | Sample,
    family: str | Family,
    *,
    time_series: bool | None = None,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """Confidence intervals for a family's parameters, tau and tail limits, if the family is right.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    family : str or Family
        A family's name, for its best rotation; or a `copula` from `rank_families` on these data.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    confidence_level : float
        The share of samples in which an interval holds the true value.

    Returns
    -------
    DataFrame
        `estimate`, `low` and `high` for each parameter, for `tau`, and for the tail limits under
        their names in `rank_families`.

    References
    ----------
    These are profile likelihood intervals. Widening them for the noise that ranking adds is our own
    step, which docs/validation.md measures. The allowance for a time series builds on:

    Lazarus, Lewis, Stock and Watson (2018). HAR inference: Recommendations for practice. Journal of
    Business and Economic Statistics 36, 541–559.

    Examples
    --------
    >>> from kdecop_engine import family_intervals, reference_copula
    >>> table = family_intervals(reference_copula("gumbel", 0.5).rvs(500, rng=0), "gumbel")
    >>> table.loc[["theta", "tail_upper"]].round(1)
                estimate  low  high
    theta            2.0  1.8   2.2
    tail_upper       0.6  0.5   0.6
    """
    sample, level = sample_for_inference(data, time_series), check_confidence(confidence_level)
    sample.check_density()
    if not isinstance(family, Family):
        family = best_fit(sample, [check_choice("family", family, FAMILIES)])
    members = [family, *_borderline_members(sample, family, level)]
    values = pd.DataFrame(map(_quantities, members))
    return pd.DataFrame({"estimate": values.iloc[0], "low": values.min(), "high": values.max()})


def _quantities(copula: Family) -> dict[str, float]:
    limits = {f"tail_{c.replace('-', '_')}": limit for c, limit in copula.tail_limits.items()}
    return {**copula.parameters, "tau": copula.tau, **limits}


def _borderline_members(sample: Sample, best: Family, level: float) -> list[Family]:
    if not best.space:
        return []
    blocks, space = likelihood_blocks(sample), SearchSpace(best)
    if sample.sampling.is_too_persistent:
        return [space.member(np.array(corner)) for corner in itertools.product(*space.bounds)]
    information, widening = precision(sample, space, level)
    drop = widening * stdtrit(sample.n - 1 - len(best.space), (1 + level) / 2) ** 2 / 2
    top, found = blocks.loglik(best), []

    def room(position: Floats) -> float:
        """Positive inside the region. Any member that the search meets there is kept."""
        member = space.member(position)
        if (left := 1 - (top - blocks.loglik(member)) / drop) > -0.01:
            found.append(member)
        return left

    root = np.linalg.cholesky(2 * drop * np.linalg.inv(information))
    names = list(best.parameters) if len(best.space) == 1 else _distinct_quantities(space)
    for name, side in itertools.product(names, (-1, 1)):
        _push(lambda at, n=name, s=side: s * _quantities(space.member(at))[n], room, space, root)
    return found


def precision(sample: Sample, space: Space, level: float) -> tuple[Floats, float]:
    """The information at `space.position`, and the factor by which it understates variances."""
    blocks = likelihood_blocks(sample)
    scores = _scores(blocks, space)
    information = scores.T @ (blocks.repeats[:, None] * scores)
    information += np.eye(len(information)) * (1 + 1e-9 * information.trace())
    return information, _widening(sample, space, scores, information, level)


def _distinct_quantities(space: SearchSpace) -> list[str]:
    """Those that are not zero throughout, or equal to an earlier one."""
    inside = _quantities(space.member(np.average(space.bounds, axis=1, weights=[0.6, 0.4])))
    own = space.start.parameters
    return [
        *own,
        *{value: name for name, value in inside.items() if value and name not in own}.values(),
    ]


def _push(
    aim: Callable[..., float], room: Callable[[Floats], float], space: SearchSpace, root: Floats
) -> None:
    """Maximise `aim` where there is `room`, in coordinates that make that region nearly a ball."""
    low, high = np.transpose(space.bounds)

    def position(step: Floats) -> Floats:
        return space.position + root @ step

    slope = np.array([aim(position(axis)) - aim(position(-axis)) for axis in np.eye(len(root))])
    size = max(float(np.linalg.norm(slope)), 1e-9)
    start = np.linalg.solve(root, np.clip(position(slope / size), low, high) - space.position)
    limits = LinearConstraint(root, low - space.position, high - space.position)
    end = minimize(
        lambda step: -aim(position(step)) / size,
        start,
        method="SLSQP",
        constraints=[limits, {"type": "ineq", "fun": lambda step: room(position(step))}],
        options={"ftol": 2e-3, "eps": 1e-4, "maxiter": 15},
    ).x
    if room(position(end)) < -0.01:
        brentq(lambda share: room(position(share * end)), 0, 1, xtol=1e-3)


def _scores(blocks: RankIntervals, space: Space) -> Floats:
    """For each entry, the slope of its log-likelihood along each parameter."""
    slopes = []
    for step in _STEP * np.eye(len(space.position)):
        ends = [np.clip(space.position + s, *np.transpose(space.bounds)) for s in (-step, step)]
        before, after = (blocks.log_densities(space.member(end)) for end in ends)
        slopes.append((after - before) / (ends[1] - ends[0]).sum())
    return np.column_stack(slopes)


def _widening(
    sample: Sample, space: Space, scores: Floats, information: Floats, level: float
) -> float:
    """The largest ratio of the influences' variance to the scores' own."""
    blocks = likelihood_blocks(sample)
    influences = (
        scores + _rank_effects(blocks, space, scores, 0) + _rank_effects(blocks, space, scores, 1)
    )
    rows = blocks.by_row(influences)
    rows = rows - rows.mean(axis=0)
    ratios, directions = eigh(rows.T @ rows, information)
    mixtures = (*(rows @ directions).T, *rows.T)
    return max(ratios.max(), 1.0) * max(sample.sampling.inflation(t, level) for t in mixtures)


def _rank_effects(blocks: RankIntervals, space: Space, scores: Floats, column: int) -> Floats:
    """A row raises the ranks above it in a column, and so changes those rows' scores."""
    middles = (blocks.low + blocks.high)[:, column]
    levels = np.unique(middles, return_inverse=True)[1]
    is_wide, effects = blocks.wide[:, column], np.zeros_like(scores)
    for end, own_share in (("low", 0.0), ("high", 1.0)) if is_wide.any() else (("low", 0.0),):
        ends = {"low": blocks.low.copy(), "high": blocks.high.copy()}
        u = ends[end][:, column]
        shift = _STEP * u * (1 - u) * (is_wide | (end == "low"))
        u += shift
        ends["high"][~is_wide, column] = ends["low"][~is_wide, column]
        change = _scores(replace(blocks, low=ends["low"], high=ends["high"]), space) - scores
        slopes = blocks.repeats[:, None] * change / np.where(shift > 0, shift, np.inf)[:, None]
        totals = np.column_stack([np.bincount(levels, slope) for slope in slopes.T])
        above = totals[::-1].cumsum(axis=0)[::-1] - (1 - own_share) * totals
        effects += above[levels] / blocks.repeats.sum()
    return effects
