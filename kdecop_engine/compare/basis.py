"""Smooth functions of the given columns, and a regression on them that picks its own penalties."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import ColumnTies
from kdecop_engine.sample.ranks import Ordering

_MOST_WAVES, _ALL_WAVES, _ALL_PRODUCTS = 60, 400, 200
_MOST_JUMPS = 4
_OUTER_ROWS = 5  # beyond a spline's outermost knots
_CLEAR_JUMP = 4.5  # in standard errors; so many, because every place is tried
_LIGHTEST, _HEAVIEST = 1e-4, 1e7


class Effect(NamedTuple):
    """The functions of one column, scaled so that rougher ones are smaller."""

    linear: Floats
    curved: Floats
    jumps: Floats
    broad: Floats
    """The simplest few, which multiply those of other columns."""


def numeric_effect(column: Floats, columns: int, targets: Floats) -> Effect:
    """A line in the normal score, cosine waves along it, and steps at atoms and at jumps.

    `columns` is how many share the budget of waves, and `targets` are what will be regressed.
    """
    ordering, n = Ordering.of(column), len(column)
    ties = ColumnTies.of(column, ordering)
    score = ndtri(ordering.middle_ranks())
    score = (score - score.mean()) / score.std()
    count = min(
        ties.levels - 2,
        2 * math.isqrt(n),
        _MOST_WAVES,
        max(min(_ALL_WAVES, n // 3) // (2 * columns), 6),
    )
    # The waves run a little past both ends, where they would otherwise have to be flat.
    place = 0.1 + 0.8 * (score - score.min()) / np.ptp(score)
    orders = np.arange(2, count + 2)
    waves = np.cos(np.pi * np.outer(place, orders)) * (2 / orders) ** 1.5
    steps = [0.3 * (column == atom.value) for atom in ties.large]
    places = {place for target in targets[ordering.order].T for place in _jumps(target, ordering)}
    jumps = column[:, None] >= column[ordering.order[sorted(places)]]
    curved = np.column_stack([waves, *steps])
    return Effect(score[:, None], curved, jumps.astype(float), np.c_[score / 2, waves])


def in_own_units(effect: Effect, column: Floats, columns: int, shift: Floats | float = 0) -> Effect:
    """The effect as a line and a cubic spline in the column's values, each moved by `shift`.

    The knots are quantiles, and the penalty falls on second differences (Eilers and Marx 1996).
    """
    from scipy.interpolate import BSpline  # slow to import

    count = min(math.isqrt(len(column)), _MOST_WAVES) // math.isqrt(columns + 1)
    shares = ndtr(np.linspace(1, -1, count) * ndtri(_OUTER_ROWS / len(column)))
    knots = np.pad(np.unique(np.quantile(column, [0, *shares, 1], method="nearest")), 3, "edge")
    splines = BSpline.design_matrix(column + shift, knots, 3, extrapolate=True).toarray()
    bends = splines[:, :0:-1].cumsum(axis=1).cumsum(axis=1) / count**1.5
    line = (column + shift - column.mean())[:, None] / column.std()
    atoms = [column == atom.value for atom in ColumnTies.of(column, Ordering.of(column)).large]
    return Effect(line, bends, np.column_stack([effect.jumps, *atoms]), line)


def _jumps(series: Floats, ordering: Ordering) -> Iterator[int]:
    """Where the means of the rows just before and just after differ by far more than noise."""
    reach, passed = max(math.isqrt(len(series)), 5), np.r_[0, series.cumsum()]
    places = ordering.edges[(ordering.edges >= reach) & (ordering.edges <= len(series) - reach)]
    gaps = np.abs(passed[places + reach] - 2 * passed[places] + passed[places - reach])
    noise = math.sqrt(reach * np.mean(np.diff(series) ** 2))
    for _ in range(_MOST_JUMPS):
        if gaps.max(initial=0) <= _CLEAR_JUMP * noise:
            return
        yield (place := int(places[gaps.argmax()]))
        gaps[np.abs(places - place) < reach] = 0


def label_effect(codes: Ints) -> Effect:
    """A level for each label. The commonest ones may also alter the effects of other columns."""
    steps = (codes[:, None] == np.argsort(-np.bincount(codes), kind="stable")).astype(float)
    return Effect(steps[:, :0], steps, steps[:, :0], steps)


class Regressors:
    """A design matrix whose columns belong to terms, each with a ridge penalty of its own."""

    def __init__(self, effects: list[Effect]) -> None:
        pairs = list(combinations([effect.broad for effect in effects], 2))
        n = len(effects[0].curved)
        side = min(max(math.isqrt(min(_ALL_PRODUCTS, n // 8) // max(len(pairs), 1)), 1), 10)
        products = [(a[:, :side, None] * b[:, None, :side]).reshape(n, -1) for a, b in pairs]
        linear = np.hstack([effect.linear for effect in effects])
        terms = [linear, *(term for e in effects for term in (e.curved, e.jumps)), *products]
        terms = [np.ones((n, 1)), *(term - term.mean(axis=0) for term in terms if term.size)]
        self.design = np.hstack(terms)
        self.terms = np.repeat(np.arange(len(terms)), [term.shape[1] for term in terms])


class Ridge:
    """Weighted ridge regression on a basis. Each fit moves the penalties towards the likeliest."""

    def __init__(self, basis: Regressors) -> None:
        self._design, self._terms = basis.design, basis.terms
        self.penalties = np.r_[_LIGHTEST, np.ones(self._terms.max())]

    def fit(self, target: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The fitted values and their variances, where `weights` are the target's precisions.

        The updates are MacKay's: a term's effective parameters over its sum of squares.
        """
        rooted = self._design * np.sqrt(weights)[:, None]
        gram, moments = rooted.T @ rooted, self._design.T @ (weights * target)
        for _ in range(2):
            ridge = self.penalties[self._terms]
            inverse = np.linalg.inv(gram + np.diag(ridge))
            coefficients = inverse @ moments
            used = np.bincount(self._terms, 1 - ridge * inverse.diagonal())
            squares = np.bincount(self._terms, coefficients**2) + 1e-12
            self.penalties[1:] = np.clip(used / squares, _LIGHTEST, _HEAVIEST)[1:]
        variances = np.einsum("ij,ij->i", self._design @ inverse, self._design)
        self.coefficients = coefficients
        return self._design @ coefficients, variances


def residuals(basis: Regressors, targets: Floats, penalties: Floats) -> Floats:
    """What an unweighted ridge regression leaves of each column of `targets`."""
    design = basis.design
    gram = design.T @ design + np.diag(penalties[basis.terms])
    return targets - design @ np.linalg.solve(gram, design.T @ targets)
