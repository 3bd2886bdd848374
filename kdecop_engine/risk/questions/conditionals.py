"""What to expect of y, given x."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.risk.margin import Bounds, as_shares, limits_of
from kdecop_engine.risk.quantile_draws import quantile_draws
from kdecop_engine.risk.questions.distribution import Distribution
from kdecop_engine.risk.replicates import limits
from kdecop_engine.text.errors import InputError, check_confidence, check_number
from kdecop_engine.text.progress import Progress


class Conditionals(Distribution):
    """Conditional chances and quantiles."""

    def probability_y(self, y: Bounds, given_x: Bounds | float) -> float:
        """The chance that y lies within bounds, given x.

        Parameters
        ----------
        y : (low, high)
            The event low < y ≤ high. None is no bound.
        given_x : float or (low, high)
            The value of x, or its bounds. A tied value stands for its whole block of ranks.

        Returns
        -------
        float

        Raises
        ------
        InputError
            If the condition lies outside the margin of x.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> [round(joint.probability_y((90, None), given), 1) for given in (50, (90, None))]
        [0.0, 0.6]
        """
        if isinstance(given_x, tuple | list):
            self.x.check_reach(given_x)
            start, end = self.x.span(given_x)
            if start == end:
                low, high = limits_of(self.x.name, given_x)
                raise self.x.outside_error(f"{low:g} < {self.x.name} ≤ {high:g}")
        else:
            start, end = (float(end) for end in self.x.place(check_number("given_x", given_x)))
        self.y.warn_if_beyond(y)
        below, through = self._conditional(start, end, np.array(self.y.span(y)))
        return float(np.clip(through - below, 0, 1))

    def quantile_y(self, q: ArrayLike, given_x: ArrayLike) -> Floats:
        """The value that y stays at or below with chance `q`, given the value of x.

        Parameters
        ----------
        q : float or array
            Chances from 0 to 1.
        given_x : float or array
            Values within the margin of x. They are broadcast against `q`.

        Returns
        -------
        float or array

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> joint.quantile_y([0.05, 0.5, 0.95], given_x=90).round(-1).tolist()
        [40.0, 80.0, 100.0]
        """
        shares, places = as_shares(q), self.x.place(given_x)
        try:
            levels, starts, ends = np.broadcast_arrays(shares, *places)
        except ValueError as error:
            raise InputError("q and given_x must have matching shapes, or be single.") from error
        v = self.dependence.hinv1(np.c_[starts.ravel(), levels.ravel()]).reshape(levels.shape)
        grid = np.linspace(0, 1, 1001)
        for start, end in np.unique(np.c_[starts.ravel(), ends.ravel()], axis=0):
            if start < end:
                block = (starts == start) & (ends == end)
                v[block] = np.interp(levels[block], self._conditional(start, end, grid), grid)
        return self._possible(self.y.quantile(v), given_x)[()]

    def quantile_y_interval(
        self,
        q: ArrayLike,
        given_x: ArrayLike,
        *,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[Floats, Floats]:
        """An interval for each value of `quantile_y`.

        Parameters
        ----------
        q, given_x
            As for `quantile_y`.
        time_series, confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        low, high : float or array

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> joint = fit_joint(reference_copula("independence", 0).rvs(300, rng=0))
        >>> low, high = joint.quantile_y_interval(0.9, given_x=0.5)
        >>> bool(low < 0.9 < high)  # the truth
        True
        """
        confidence, wide = check_confidence(confidence_level), self._with_tails or self
        values = np.asarray(self.quantile_y(q, given_x))
        if not values.size:
            return values, values
        shares, givens = np.broadcast_arrays(as_shares(q), np.asarray(given_x, dtype=float))
        replicates = wide.replicates(time_series, rng, progress)
        draws = quantile_draws(replicates, wide.x, wide.y, shares.ravel(), givens.ravel())
        beyond = (self.rows[:, 1] > value for value in values.ravel())
        stretch = np.array([replicates.stretch([rows], confidence) for rows in beyond])
        ends = limits(draws, confidence, stretch).reshape(2, *values.shape)
        ends = np.clip(np.rint(ends) if self.y.is_whole else ends, *wide.y.support)
        low, high = self._possible(ends, givens)
        return np.minimum(low, values)[()], np.maximum(high, values)[()]

    def _possible(self, y: Floats, given_x: ArrayLike) -> Floats:
        """The nearest values that keep the order of the columns."""
        if self.order is None:
            return y
        return (np.minimum if self.order.lower else np.maximum)(y, np.asarray(given_x, dtype=float))

    def _conditional(self, start: float, end: float, v: Floats) -> Floats:
        """P(V ≤ v) given that U lies from `start` to `end`, which may be one point."""
        if start == end:
            return self.dependence.hfunc1(np.c_[np.full(len(v), start), v])
        below, through = self.dependence.cdf_grid(np.array([start, end]), v)
        return (through - below) / (end - start)
