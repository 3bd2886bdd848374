"""Design curves: the pairs of thresholds that share one chance, and the event among them.

The work is done on the chances a and b that each column alone passes its threshold, where the
copula is `Mirrored` so that the corner of interest is the origin.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logit

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.mixture import Corner, Mirrored
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.replicates import Replicates, limits_around
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_choice, check_number
from kdecop_engine.text.progress import Progress, tracked
from kdecop_engine.text.wording import percent

DESIGN_KINDS = ("and", "or", "kendall")

_SEARCHED, _SHOWN, _ROUGH = 401, 101, 41
"""Points along a curve: for finding the event, in the result, and for a replicate."""
_FARTHEST_SHARE = 0.998
_ARM = 1 / 30
"""An OR curve has no end. It is followed until one column's chance is this share of the whole."""
_MOST_TIED = 3
"""Ties may make an event up to this many times as common as its curve says."""
_LOGITS, _HIGHEST_LOGIT = 34.0, 20.0


@shown
@dataclass(frozen=True, eq=False)
class DesignCurve:
    """The result of `Joint.design_curve`: the thresholds that share one chance.

    Attributes
    ----------
    event : (float, float)
        The point at which both columns are equally rare, or on request the most likely one.
    event_is_extrapolated : bool
        Whether it lies beyond the record.
    points : DataFrame
        Along the curve: `x`, `y`, the chances `x_chance` and `y_chance` that each alone is passed,
        and whether the point is `extrapolated` beyond the record.
    level : float
        The chance of the AND or OR event at each point. For "kendall" it is that of the OR event,
        and above `chance`.
    chance, kind, high, most_likely
        As given to `Joint.design_curve`, with `high` as a pair.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, family="gumbel", margins="gev")
    >>> curve = joint.design_curve(0.01, "kendall")
    >>> len(curve.points), curve.level > curve.chance
    (101, True)
    """

    chance: float
    kind: str
    high: Corner
    level: float
    points: pd.DataFrame
    event: tuple[float, float]
    event_is_extrapolated: bool
    most_likely: bool = False

    def _view(self) -> View:
        return View(
            "the thresholds that share one chance",
            attributes(self, "kind chance event event_is_extrapolated"),
            lambda: (
                attributes(self, "high level") | {"points": f"{len(self.points)} along the curve"}
            ),
        )


@shown
class DesignBand(NamedTuple):
    """The result of `Joint.design_band`, as a named tuple: pointwise limits for a curve.

    Attributes
    ----------
    points : DataFrame
        For each row of the curve's `points`, the milder limit `x_inner`, `y_inner` and the more
        extreme one `x_outer`, `y_outer`.
    event_inner, event_outer : (float, float)
        The milder and the more extreme limit for each of the two values of the curve's `event`.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, family="gumbel", margins="gev")
    >>> points, inner, outer = joint.design_band(joint.design_curve(0.01))
    >>> print(len(points), (points["x_inner"] <= points["x_outer"]).all())
    101 True
    """

    points: pd.DataFrame
    event_inner: tuple[float, float]
    event_outer: tuple[float, float]

    def _view(self) -> View:
        return View(
            "pointwise limits for a design curve",
            attributes(self, "event_inner event_outer points"),
            lambda: {"points": f"{len(self.points)} along the curve"},
        )


def trace_curve(
    copula: Copula,
    margins: tuple[Margin, Margin],
    chance: float,
    kind: str,
    high: Corner,
    density: Copula | None,
) -> DesignCurve:
    """The curve of `copula`. Its event is the most likely point under `density`, if given.

    The middle point is the one at which both columns are equally rare.
    """
    check_choice("kind of design curve", kind, DESIGN_KINDS)
    if not 0 < (chance := check_number("chance", chance)) < 1:
        raise InputError(
            f"chance must lie between 0 and 1, not {chance!r}: write 0.01 for once in 100 rows."
        )
    turned = Mirrored(copula, high)
    level = _kendall_level(turned, chance) if kind == "kendall" else chance
    for margin, side in zip(margins, high, strict=True):
        margin.check_chance(level, side)
    chances = _contour(turned, level, kind == "and", _SEARCHED)
    shares = np.where(high, 1 - chances, chances)
    x, y = (margin.smooth_quantile(q) for margin, q in zip(margins, shares.T, strict=True))
    best = _SEARCHED // 2 if density is None else _most_likely(density, margins, shares)
    beyond = margins[0].is_beyond(x) | margins[1].is_beyond(y)
    columns = {"x": x, "y": y, "x_chance": chances[:, 0], "y_chance": chances[:, 1]}
    table = pd.DataFrame(columns | {"extrapolated": beyond})
    points = table.iloc[:: _SEARCHED // (_SHOWN - 1)].reset_index(drop=True)
    point = np.array([x[best], y[best]])
    if kind == "and":  # between tied values, the smooth curve can pass a column's own level
        alone = [margin.level(level, side) for margin, side in zip(margins, high, strict=True)]
        point = np.where(high, np.minimum(point, alone), np.maximum(point, alone))
    event = float(point[0]), float(point[1])
    curve = DesignCurve(
        chance, kind, high, level, points, event, bool(beyond[best]), density is not None
    )
    _check_ties(curve, turned, margins, chances[best])
    return curve


def band_of(
    curve: DesignCurve,
    margins: tuple[Margin, Margin],
    replicates: Replicates,
    confidence_level: float,
    stretch: float,
    progress: Progress,
) -> DesignBand:
    """Where the replicates' curves cross the rays from a mild point through the curve's own.

    The event's limits are those of the replicates' own events.
    """
    contours, copulas = [], replicates.copulas[::2]
    for copula in tracked(copulas, progress):
        turned = Mirrored(copula, curve.high)
        level = curve.level
        if curve.kind == "kendall":
            level = _nearby_kendall_level(turned, curve.chance, level)
        contours.append(_contour(turned, level, curve.kind == "and", _ROUGH))
    chances = np.resize(contours, (replicates.count, _ROUGH, 2))
    shares = np.where(curve.high, 1 - chances, chances)
    own = curve.points[["x", "y"]].to_numpy()
    origin, units = _frame(own, margins, curve.high)
    x, y = (
        replicates.x.smooth_quantile(shares[..., 0]),
        replicates.y.smooth_quantile(shares[..., 1]),
    )
    drawn = np.stack([x, y], axis=-1)
    rays, nearness = _projected((own - origin) / units)
    ratios = []
    for points in (drawn - origin) / units:
        # An AND curve runs on to the axes, and an OR curve to infinity.
        ends = [[0, points[0, 1]], [points[-1, 0], 0]]
        if curve.kind != "and":
            ends = [[points[0, 0], 1e9 * points[0, 1]], [1e9 * points[-1, 0], points[-1, 1]]]
        ratios.append(
            nearness / np.interp(rays, *_projected(np.vstack([ends[0], points, ends[1]])))
        )
    tail = (1 - confidence_level) / 2
    low, high = np.quantile(ratios, [tail, 1 - tail], axis=0) ** stretch
    limits = np.transpose([margin.support for margin in margins])
    inner, outer = (
        np.clip(origin + ratio[:, None] * (own - origin), *limits)
        for ratio in (np.minimum(low, 1), np.maximum(high, 1))
    )
    names = ["x_inner", "y_inner", "x_outer", "y_outer"]
    places = _densest(copulas, shares, drawn) if curve.most_likely else _ROUGH // 2
    events = drawn[np.arange(len(drawn)), places]
    span = limits_around(curve.event, events, confidence_level, stretch, limits)
    mild, extreme = np.where(curve.high, span, span[::-1]).tolist()
    return DesignBand(pd.DataFrame(np.c_[inner, outer], columns=names), tuple(mild), tuple(extreme))


def _densest(copulas: Sequence[Copula], shares: Floats, points: Floats) -> Ints:
    """Each replicate's most likely point. A margin's density is its slope along the curve."""
    dependence = [copula.logpdf(own) for copula, own in zip(copulas, shares, strict=False)]
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.log(np.abs(np.gradient(shares, axis=1) / np.gradient(points, axis=1)))
    density = np.resize(dependence, shares.shape[:2]) + slopes.sum(axis=-1)
    return np.where(np.isfinite(density), density, -np.inf).argmax(axis=1)


def _most_likely(copula: Copula, margins: tuple[Margin, Margin], shares: Floats) -> int:
    """The row of `shares` with the highest density in the data's units."""
    density = copula.logpdf(shares)
    for margin, q in zip(margins, shares.T, strict=True):
        own = margin.log_density(q)
        density = density + (0 if np.isnan(own).all() else own)
    return int(np.nanargmax(density)) if np.isfinite(density).any() else len(shares) // 2


def _check_ties(
    curve: DesignCurve, turned: Copula, margins: tuple[Margin, Margin], chances: Floats
) -> None:
    """Refuse an event if ties make it, or either of its values, far commoner than it says."""
    alone = np.array(
        [
            1 - margin.cdf(np.nextafter(value, -np.inf)) if high else margin.cdf(value)
            for margin, value, high in zip(margins, curve.event, curve.high, strict=True)
        ]
    )
    both = float(turned.cdf(alone))
    reached = np.r_[both if curve.kind == "and" else alone.sum() - both, alone]
    if (is_tied := reached > _MOST_TIED * np.r_[curve.level, chances]).any():
        what = ("that pair", *(f"that value of '{margin.name}'" for margin in margins))[
            is_tied.argmax()
        ]
        raise InputError(
            f"No pair of values is as rare as once in {1 / curve.chance:,.0f} rows: too many "
            f"values are tied there. {percent(reached[is_tied][0])} of the rows reach {what}. Ask "
            "how rare an event is instead."
        )


def _frame(points: Floats, margins: tuple[Margin, Margin], high: Corner) -> tuple[Floats, Floats]:
    """An origin at the mild end of both columns, and signed units that put `points` ahead of it."""
    signs, shares = np.where(high, 1, -1), np.where(high, 1 - _FARTHEST_SHARE, _FARTHEST_SHARE)
    mild = [m.smooth_quantile(shares[[i]])[0] for i, m in enumerate(margins)]
    origin = signs * np.minimum(signs * mild, (signs * points).min(axis=0))
    ranges = np.array([np.ptp(margin.ascending) for margin in margins])
    origin -= 1e-6 * signs * ranges
    return origin, signs * np.abs(points - origin).max(axis=0)


def _projected(points: Floats) -> tuple[Floats, Floats]:
    """Each point's ray from the origin, and one over its distance. Straight lines stay straight."""
    x, y = np.maximum(points, 1e-12).T
    return (x - y) / (x + y), 1 / (x + y)


def _kendall_level(turned: Copula, chance: float) -> float:
    """The level of the OR curve that has `chance` beyond it."""
    gap = partial(_kendall_gap, turned, chance, _SEARCHED)
    low, high = logit(chance) - 0.01, max(logit(min(2 * math.sqrt(chance), 0.9)), logit(chance))
    while gap(high) < 0:
        if (high := high + 3) > _HIGHEST_LOGIT:
            return float(expit(high))
    return float(expit(brentq(gap, low, high, xtol=1e-5)))


def _nearby_kendall_level(turned: Copula, chance: float, start: float) -> float:
    """The same by one secant step from the level of a similar copula."""
    gap, first = partial(_kendall_gap, turned, chance, 61), float(logit(start))
    before = gap(first)
    step = math.copysign(min(max(abs(before) / 1.3, 0.01), 2), -before)
    after = gap(first + step)
    score = first + step - after / max((after - before) / step, 0.5)
    return float(expit(np.clip(score, logit(chance), _HIGHEST_LOGIT)))


def _kendall_gap(turned: Copula, chance: float, count: int, score: float) -> float:
    """The chance beyond the OR curve of level expit(`score`), as a log ratio to `chance`."""
    points = _contour(turned, float(expit(score)), False, count, 1e-4)[::-1]
    below = turned.hfunc1(points)
    beyond = np.trapezoid(np.r_[below[0], below], np.r_[0, points[:, 0]])
    return math.log(max(beyond, 1e-6 * chance) / chance)


def _contour(turned: Copula, level: float, both: bool, count: int, arm: float = _ARM) -> Floats:
    """Points (a, b), with a falling, at which both or either is passed with chance `level`."""
    start = float(logit(level))
    end = max(logit(_FARTHEST_SHARE), start + 2) if both else logit(level * arm)
    offsets = abs(end - start) / 2 * np.sinh(np.linspace(3, -3, count)) / math.sinh(3)

    def points(middle: Floats, which: Ints) -> Floats:
        return expit(np.c_[middle + offsets[which], middle - offsets[which]])

    def residual(middle: Floats, which: Ints) -> tuple[Floats, Floats]:
        p = points(middle, which)
        mass, slopes = turned.cdf(p), np.c_[turned.hfunc1(p), turned.hfunc2(p)]
        if not both:
            mass, slopes = p.sum(axis=1) - mass, 1 - slopes
        mass = np.maximum(mass, 1e-9 * level)
        return np.log(mass / level), (slopes * p * (1 - p)).sum(axis=1) / mass

    edge = start + np.abs(offsets) * (1 if both else -1)
    low, high = (edge, _LOGITS) if both else (-_LOGITS, edge)
    middles = solve_increasing(residual, edge, low, high, max(1e-7, 1e-14 / level))
    return points(middles, np.arange(count))
