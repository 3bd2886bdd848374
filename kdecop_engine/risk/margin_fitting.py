"""Fitting a margin to a column, and choosing one."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import convolve1d
from scipy.optimize import minimize
from scipy.special import pdtrc, softmax

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.risk.fitted import LawMargin, ParetoMargin, Tail
from kdecop_engine.risk.laws import LAWS, PARETO
from kdecop_engine.risk.margin import Bounds, Margin, margins_of
from kdecop_engine.sample import Sample
from kdecop_engine.sample.ties import FEW_LEVELS, TiedBlock
from kdecop_engine.series.events.result import PEAKS
from kdecop_engine.text.errors import check_choice, for_each

MARGIN_KINDS = {
    "auto": "Automatic",
    "observed": "Observed",
    **{name: law.title for name, law in LAWS.items()},
    "pareto": "Observed, with generalised Pareto tails",
}
"""The kinds of margin, and their titles."""

_FEWEST_VALUES, _FEWEST_IN_TAIL, _FEWEST_LEVELS = 10, 15, 4
_AUTOMATIC_LAWS = "gev", "lognormal", "gamma", "weibull", "student"
_VERY_LONG = 20_000
_BELL_SHAPE = 3.0
# Anderson and Darling's statistic. With fitted parameters, 0.75 is about its 5% point.
_GOOD_FIT, _POOR_FIT = 0.75, 1.5
_CLEAR_TAIL_GAIN = 4.0
_TAIL_DISTANCE = 1.36  # Kolmogorov's 5% point, √(−log(0.05 / 2) / 2)
_BY_CHANCE = 1e-3
_LEAST_PILE = 10
"""A pile of rows counts as a limit only if fewer than this many times as many lie beyond it."""


class _Unfit(Exception):
    """Its text ends the sentence "... could not be fitted, because"."""


def fit_margins(
    sample: Sample,
    margins: str | Sequence[str],
    extremes: Sequence[str | None],
    bounds: Sequence[Bounds | None] | None = None,
    *,
    values: Sequence[Floats | None] = (None, None),
) -> list[Margin]:
    """A margin for each column, of one kind for both or one for each, given what each holds.

    A column's own `values` take the place of those in the sample.
    """
    kinds = [check_choice("margin", kind, MARGIN_KINDS) for kind in for_each("margins", margins)]

    def fit(column: int, kind: str, holds: str | None, own: Any) -> Margin:
        observed = margins_of(sample)[column].within(own)
        if kind == "auto" and sample.copula_data and holds not in PEAKS:
            kind = "observed"  # a fitted tail would leave the unit square
        if (given := values[column]) is not None:
            return fit_margin(Margin(observed.name, np.sort(given)).within(own), kind, holds)
        return sample.remember(
            ("margin", column, kind, holds, observed.stated),
            lambda: fit_margin(observed, kind, holds),
        )

    return list(map(fit, (0, 1), kinds, extremes, for_each("bounds", bounds)))


def fit_margin(observed: Margin, kind: str, holds: str | None = None) -> Margin:
    """The margin of that kind; or the observed one, with a note on why. Labels need none."""
    if kind == "observed" or observed.labels:
        return observed
    if kind == "auto" and holds in PEAKS:  # theory gives their law
        kind = holds
    cap, levels = tuple(filter(None, [_cap_warning(observed, holds)])), len(observed.levels[0])
    # Extremes span few steps of a gauge, so few levels do not make them ratings.
    fewest = _FEWEST_LEVELS if holds in (*PEAKS, "maxima", "minima") else FEW_LEVELS + 1
    try:
        if levels < fewest and observed.ties.share > 0.5:
            raise _Unfit(f"it has only {levels} different values")
        with np.errstate(all="ignore"):
            if kind == "auto":
                margin = _choose(observed, holds)
            else:
                margin = _fit_tails(observed) if kind == "pareto" else _fit_law(observed, kind)
            misfit = tuple(_misfit_notes(margin))
    except _Unfit as reason:
        what = "No tail" if kind in ("auto", "pareto") else f"No {MARGIN_KINDS[kind]} distribution"
        note = (
            f"{what} could be fitted to '{observed.name}', because {reason}. Its observed "
            "values are used, and they reach no further than the record."
        )
        return replace(observed, notes=(*cap, note))
    return replace(margin, notes=(*cap, *misfit))


def _cap_warning(margin: Margin, holds: str | None) -> str:
    """A sentence if extreme values of the column pile up on limits; else an empty string."""
    n = len(margin.ascending)
    outer, spikes = max(0.05, 10 / n), _spikes(margin)
    for high, word in ((True, "largest"), (False, "smallest")):
        if holds == ("troughs" if high else "peaks") or (not high and margin.ascending[0] >= 0):
            continue
        piles = [
            block
            for block in _spikes(margin, with_round_figures=True)
            if block.value not in (0, margin.support[not high])
            and (1 - block.high if high else block.low) < min(outer, _LEAST_PILE * block.share)
        ][:: -1 if high else 1]
        if piles and piles[0].is_outermost and piles[0] in spikes:
            return (
                f"'{margin.name}' looks capped: {round(piles[0].share * n):,} rows sit on its "
                f"{word} value, {piles[0].value:,.10g}. The answers describe the capped values, "
                "and never go past the cap."
            )
        if any(pile in spikes for pile in piles):
            return (
                f"'{margin.name}' looks capped: {round(sum(b.share for b in piles) * n):,} of its "
                f"{word} values sit on limits or round figures, such as "
                f"{' and '.join(f'{b.value:,.10g}' for b in piles[:2])}. The answers understate "
                "what the values would be without a cap."
            )
    return ""


def _spikes(margin: Margin, with_round_figures: bool = False) -> list[TiedBlock]:
    """Values that repeat far more than rounding explains.

    Even rounding makes the neighbours repeat too. Mixed rounding piles rows on some values only,
    but there is then a like pile within an interquartile range, or a clear one within two.
    """
    (values, through), n = margin.levels, len(margin.ascending)
    shares = np.diff(through, prepend=0)
    repeats, window = np.rint(shares * n) - 1, np.r_[np.ones(5), 0, np.ones(5)]
    near, count = (convolve1d(a, window, mode="constant") for a in (repeats, 1 + 0 * repeats))
    usual = (near + 0.5) / count
    varying = margin.ascending[margin.ascending != values[shares.argmax()]]
    reach = np.ptp(np.quantile(varying, [0.25, 0.75])) if len(varying) else 0
    piles = np.flatnonzero(repeats > np.maximum(usual, 1))
    is_clear = pdtrc(repeats[piles] - 1, usual[piles]) < _BY_CHANCE

    def is_spike(i: int) -> bool:
        others = piles[(np.abs(values[piles] - values[i]) <= reach * (1 + is_clear)) & (piles != i)]
        expected = usual[i] + np.max(repeats[others] - usual[others], initial=0)
        return bool(repeats[i] > 2 * expected and pdtrc(repeats[i] - 1, expected) < _BY_CHANCE)

    blocks = np.c_[values, np.r_[0, through[:-1]], through]
    return [
        TiedBlock(*blocks[i].tolist()) for i in piles[is_clear] if with_round_figures or is_spike(i)
    ]


def _atoms(margin: Margin) -> tuple[TiedBlock, ...]:
    """The spikes that are large or outermost, and the rows that lie on a bound."""
    (values, through), large = margin.levels, {block.value for block in margin.ties.atoms}
    found = {b.value: b for b in _spikes(margin) if b.value in large or b.is_outermost}
    low, high = margin.bounds
    if values[0] == low:
        found[low] = TiedBlock(low, 0.0, float(through[0]))
    if values[-1] == high:
        found[high] = TiedBlock(high, float(through[-2]), 1.0)
    return tuple(sorted(found.values()))


def _free_values(margin: Margin, atoms: Sequence[TiedBlock]) -> Floats:
    return margin.ascending[~np.isin(margin.ascending, [atom.value for atom in atoms])]


def _fit_law(observed: Margin, name: str) -> LawMargin:
    law, atoms, (first, last) = LAWS[name], _atoms(observed), observed.support
    if name in PEAKS:  # they are densest at their threshold, so a pile there is no atom
        atoms = tuple(atom for atom in atoms if atom.value != (first if name == "peaks" else last))
    values = _free_values(observed, atoms)
    if len(values) < _FEWEST_VALUES:
        raise _Unfit(f"only {len(values)} of its rows are not on a repeated value")
    if law.is_positive and first < 0:
        raise _Unfit("it has negative values")
    low = first if atoms and atoms[0].low == 0 else observed.bounds[0]
    high = last if atoms and atoms[-1].high == 1 else observed.bounds[1]
    if name in PEAKS:  # a pile at the threshold would pass for a heavy tail
        values = _unrounded(values)
    theta = law.tempered(law.fit(values, np.ones(len(values))), values)
    masses = np.array([atom.share for atom in atoms])
    parts = name, theta, atoms, masses, (low, high)
    margin = LawMargin(observed.name, observed.ascending, *parts, stated=observed.stated)
    if margin.cut_off > 0.002:
        margin = _fit_truncated(margin, values[:: 1 + len(values) // 2000])
    if not np.isfinite([*margin.theta, margin.loglik(values)]).all():
        raise _Unfit("the fit found no distribution that holds all its values")
    return margin


def _fit_truncated(start: LawMargin, values: Floats) -> LawMargin:
    """By maximum likelihood, where an atom or a bound cuts off part of the distribution."""
    law = start.law
    units = np.array([math.exp(start.theta[1]), 1, 0.5])

    def member(step: Floats) -> LawMargin:
        theta = start.theta + units * np.pad(step, (0, 3 - law.size))
        return replace(start, theta=np.r_[theta[:2], np.clip(theta[2], *law.shapes)])

    def loss(step: Floats) -> float:
        value = float(step @ step) / 10 - member(step).loglik(values)
        return value if math.isfinite(value) else 1e300

    simplex = np.vstack([np.zeros(law.size), 0.3 * np.eye(law.size)])
    options = {"initial_simplex": simplex, "xatol": 0.01, "fatol": 0.01, "maxfev": 150}
    return member(minimize(loss, simplex[0], method="Nelder-Mead", options=options).x)


def _fit_tails(observed: Margin) -> ParetoMargin:
    tails = tuple(filter(None, (_fit_tail(observed, high) for high in (False, True))))
    if not tails:
        raise _Unfit(f"neither end has {_FEWEST_IN_TAIL} rows to spare that vary")
    return ParetoMargin(observed.name, observed.ascending, tails, stated=observed.stated)


def _fit_tail(observed: Margin, high: bool) -> Tail | None:
    """To the outer tenth, or 4√n rows if that is less; and to fewer while the fit is poor.

    A tail that spans a gap between calm and stormy rows would contradict the counts inside it.
    """
    n = len(observed.ascending)
    count = max(min(n // 10, round(4 * math.sqrt(n))), _FEWEST_IN_TAIL)
    tail = None if 2 * count >= n else _fit_outermost(observed, high, count)
    while tail and count > _FEWEST_IN_TAIL and _contradicts(tail, observed):
        count = max(2 * count // 3, _FEWEST_IN_TAIL)
        tail = _fit_outermost(observed, high, count) or tail
    return tail


def _contradicts(tail: Tail, observed: Margin) -> bool:
    """By Kolmogorov's distance at 5%, which is lenient since the tail was fitted to these rows."""
    (values, through), share = observed.levels, float(tail.share)
    inside = values > tail.threshold if tail.high else values < tail.threshold
    low, high = np.r_[0, through[:-1]][inside], through[inside]
    beyond = tail.beyond(values[inside])
    fitted = 1 - beyond if tail.high else beyond
    distance = np.max(np.maximum(low - fitted, fitted - high)) / share
    return bool(distance * math.sqrt(share * len(observed.ascending)) > _TAIL_DISTANCE)


def _fit_outermost(observed: Margin, high: bool, count: int) -> Tail | None:
    """To `count` rows, or to those beyond any atom."""
    n, sign = len(observed.ascending), 1 if high else -1
    outwards = sign * observed.ascending[::sign]
    inner = max([outwards[-count - 1], *(sign * atom.value for atom in _atoms(observed))])
    if np.sum(outwards > inner) < _FEWEST_IN_TAIL and inner == outwards[-count - 1]:
        is_atom = any(sign * atom.value == inner for atom in _atoms(observed))
        inner = inner if is_atom else outwards[max(np.searchsorted(outwards, inner) - 1, 0)]
    values = outwards[outwards > inner]
    if not _FEWEST_IN_TAIL <= len(values) < n / 2 or len(np.unique(values)) < _FEWEST_LEVELS:
        return None
    threshold = float(sign * (inner + values[0]) / 2)
    share = np.array(len(values) / n)
    tail = Tail(high, threshold, share, np.zeros(3), len(values), observed.bounds[high])
    theta = PARETO.fit(tail.excess(sign * values), np.ones(len(values)))
    return tail._replace(theta=theta) if np.isfinite(theta).all() else None


def _choose(observed: Margin, holds: str | None) -> Margin:
    """The margin "auto": the GEV for maxima, unless it fits poorly; or else the lowest AIC.

    Pareto tails take its place if it is no good fit, if a tail gains clearly on it, or if the
    column is very long.
    """
    # Minima that stay above zero, as low flows do, are left to the laws that begin there.
    if holds == "maxima" or (holds == "minima" and observed.bounds[0] < 0):
        with suppress(_Unfit):
            gev = _fit_law(observed, "gev" if holds == "maxima" else "gev_minima")
            if _distance(gev) < _POOR_FIT:
                return gev
    values = _free_values(observed, _atoms(observed))
    laws: dict[str, LawMargin] = {}
    for name in _AUTOMATIC_LAWS if len(values) <= _VERY_LONG else ():
        with suppress(_Unfit):
            laws[name] = _fit_law(observed, name)
    aic = {name: 2 * (law.law.size - law.loglik(values)) for name, law in laws.items()}
    best = min(filter(_has_long_tail, laws.values()), key=lambda m: aic[m.kind], default=None)
    weights = softmax(-np.array([*aic.values(), np.inf]) / 4).tolist()
    rivals: list[tuple[Margin, float]] = list(zip(laws.values(), weights, strict=False))
    try:
        tails = _fit_tails(observed)
    except _Unfit:
        if best is None or _distance(best) > _POOR_FIT:
            raise _Unfit("no distribution fits it, and too few of its outer rows vary") from None
        return replace(best, rivals=tuple(rivals))
    if best is None or _distance(best) > _GOOD_FIT or _tail_gain(tails, best) > _CLEAR_TAIL_GAIN:
        return tails
    return replace(best, rivals=(*rivals, (tails, 0.5)))


def _has_long_tail(margin: LawMargin) -> bool:
    """A GEV or a Weibull distribution can mimic a bell, but then its upper tail breaks off."""
    shape = margin.parameters.get("shape", 0)
    return {"gev": shape > 0, "weibull": shape < _BELL_SHAPE}.get(margin.kind, True)


def _unrounded(ascending: Floats) -> Floats:
    """With tied values spread evenly over their rounding interval."""
    levels, first, sizes = np.unique(ascending, return_index=True, return_counts=True)
    gaps = np.diff(levels, prepend=-np.inf, append=np.inf)
    places = (np.arange(len(ascending)) - first.repeat(sizes) + 0.5) / sizes.repeat(sizes) - 0.5
    return ascending + places * np.minimum(gaps[:-1], gaps[1:]).repeat(sizes)


def _distance(margin: LawMargin) -> float:
    """Anderson and Darling's statistic."""
    values = _unrounded(_free_values(margin, margin.atoms))
    n, shares = len(values), np.clip(margin.law_cdf(values), 1e-12, 1 - 1e-12)
    return float(-n - (2 * np.arange(n) + 1) @ np.log(shares * (1 - shares[::-1])) / n)


def _tail_gain(tails: ParetoMargin, rival: LawMargin) -> float:
    """The most that a Pareto tail gains on a whole distribution, in log-likelihood of its rows."""
    gains, n = [], len(tails.ascending)
    for tail in tails.tails:
        values = tails.ascending[tail.excess(tails.ascending) > 0]
        own = np.sum(PARETO.logpdf(tail.theta, tail.excess(values)) + np.log(tail.share))
        own -= np.log(np.abs(values - tail.bound)).sum() if tail.is_log else 0
        other = rival.loglik(values) + len(values) * np.log1p(-rival.masses.sum())
        below = rival.cdf(tail.threshold)
        rest = np.log((1 - tail.share) / (below if tail.high else 1 - below))
        gains.append(own - other + (n - len(values)) * rest)
    return float(max(gains))


def _misfit_notes(margin: Margin) -> Iterator[str]:
    """Enough rows reject every distribution, so the misfit must also be large for each row."""
    limit = max(_POOR_FIT, len(margin.ascending) / 1000)
    if isinstance(margin, LawMargin) and _distance(margin) > limit:
        yield (
            f"The {margin.law.title} distribution fits '{margin.name}' poorly. The "
            "intervals do not allow for that. Choose another margin."
        )
