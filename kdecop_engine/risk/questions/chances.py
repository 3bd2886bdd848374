"""How likely an event is."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit

from kdecop_engine.copulas.base import rectangle_mass
from kdecop_engine.numerics.arrays import Bools, Floats, Seed
from kdecop_engine.risk.margin import Bounds, Margin, limits_of
from kdecop_engine.risk.questions.distribution import Distribution
from kdecop_engine.text.errors import check_confidence
from kdecop_engine.text.progress import Progress


class Chances(Distribution):
    """The chance of an event in one row."""

    def probability(
        self, x: Bounds | None = None, y: Bounds | None = None, *, either: bool = False
    ) -> float:
        """The chance that both columns, or either, lie within bounds.

        Parameters
        ----------
        x, y : (low, high), optional
            The event low < value ≤ high. None is no bound, and leaving out the pair allows any
            value.
        either : bool
            Ask for at least one of the two events, in place of both.

        Returns
        -------
        float
            The chance per row. A 0 that comes only from the end of the record, or of a fitted
            margin, gives an `InputWarning`.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> round(joint.probability(x=(90, None), y=(90, None)), 2)
        0.06
        >>> round(joint.probability(x=(90, None), y=(90, None), either=True), 2)
        0.13
        """
        self.x.warn_if_beyond(x)
        self.y.warn_if_beyond(y)
        return self._chance(x, y, either)

    def probability_interval(
        self,
        x: Bounds | None = None,
        y: Bounds | None = None,
        *,
        either: bool = False,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """An interval for the chance of an event.

        It covers the uncertainty of the margins, of the copula's parameters and, for "auto", of
        the choice among margins and families.

        Parameters
        ----------
        x, y, either
            As for `probability`.
        time_series : bool, optional
            Whether to allow for serial dependence; by default as `fit_joint` settled it.
        confidence_level : float
            The share of samples in which the interval holds the true chance.
        rng : int, Generator or None
            Fixes the replicates of the model. Those of the last whole number are kept, so further
            intervals are quick.
        progress : callable, optional
            Is called with the share of the work that is done.

        Returns
        -------
        low, high : float

        References
        ----------
        The method is our own, and docs/validation.md measures it. The limits are percentiles of the
        chance under replicates of the margins and the copula.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> rows = 100 * reference_copula("gumbel", 0.5).rvs(1000, rng=0)
        >>> joint = fit_joint(rows, family="gumbel")
        >>> low, high = joint.probability_interval((90, None), (90, None))
        >>> low < 0.0616 < high  # the true chance
        True
        """
        limits = limits_of(self.x.name, x), limits_of(self.y.name, y)
        level, (hits, met) = check_confidence(confidence_level), self._rows_in(x, y, either)
        self.x.check_reach(x)
        self.y.check_reach(y)
        replicates, chance = self.replicates(time_series, rng, progress), self._chance(x, y, either)
        ends = replicates.interval(*(limits if either else self._implied(x, y)), either, level)
        if 0 < chance < 1:
            stretch = replicates.stretch([hits, min(met, key=np.sum)], level)
            ends = expit(logit(chance) + stretch * (logit(ends) - logit(chance)))
        if any(map(_is_unknown, (self.x, self.y), limits)):
            ends[1] = max(ends[1], replicates.sampling.share_interval(hits, None, met, level)[1])
        return min(float(ends[0]), chance), max(float(ends[1]), chance)

    def _chance(self, x: Bounds | None, y: Bounds | None, either: bool) -> float:
        low, high = np.transpose([self.x.span(x), self.y.span(y)])
        limits = self._implied(x, y)
        start, end = np.transpose([self.x.cdf(limits[0]), self.y.cdf(limits[1])])
        both = float(min(*rectangle_mass(self.dependence, start[None], end[None]), *high - low))
        return min(float(np.sum(high - low)) - both if either else both, 1.0)

    def _rows_in(
        self, x: Bounds | None, y: Bounds | None, either: bool
    ) -> tuple[Bools, list[Bools]]:
        """The rows in which the event holds, and those in which each column's part of it does."""
        low, high = np.transpose([limits_of(self.x.name, x), limits_of(self.y.name, y)])
        first, second = ((low < self.rows) & (self.rows <= high)).T
        return first | second if either else first & second, [first, second]

    def _implied(self, x: Bounds | None, y: Bounds | None) -> tuple[Floats, Floats]:
        limits = limits_of(self.x.name, x), limits_of(self.y.name, y)
        return self.order.implied(*limits) if self.order else limits


def _is_unknown(margin: Margin, limits: Floats) -> bool:
    """Whether an event lies beyond a margin that stops at the record."""
    return not margin.rules_out(*limits) and bool(
        (limits[0] >= margin.ascending[-1] and not margin.extrapolates(True))
        or (limits[1] < margin.ascending[0] and not margin.extrapolates(False))
    )
