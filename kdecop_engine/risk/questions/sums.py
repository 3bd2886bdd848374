"""How bad a weighted sum can get."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.risk.quantile_draws import lattice_error, sum_draws
from kdecop_engine.risk.questions.distribution import Distribution
from kdecop_engine.risk.replicates import limits
from kdecop_engine.risk.sums import SumTail
from kdecop_engine.text.errors import check_confidence, warn
from kdecop_engine.text.progress import Progress


class Sums(Distribution):
    """Value at risk and expected shortfall."""

    def value_at_risk(
        self, level: float, weights: Sequence[float] = (1.0, 1.0), tail: str = "upper"
    ) -> float:
        """The value that a weighted sum of x and y passes with the chance 1 − `level`.

        Parameters
        ----------
        level : float
            As in 0.99.
        weights : (float, float)
            Either may be negative or zero.
        tail : {"upper", "lower"}
            Whether high or low sums are the bad ones. The result keeps the sum's own sign, so
            for the lower tail of returns it is negative.

        Returns
        -------
        float

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint
        >>> rows = np.random.default_rng(0).normal(size=(2000, 2))
        >>> joint = fit_joint(rows, family="gaussian", margins="student")
        >>> round(joint.value_at_risk(0.99, (0.6, 0.8), tail="lower"), 1)  # the truth is −2.33
        -2.3
        """
        return self.sum_tail(level, weights, tail).value_at_risk

    def expected_shortfall(
        self, level: float, weights: Sequence[float] = (1.0, 1.0), tail: str = "upper"
    ) -> float:
        """The mean of a weighted sum of x and y in its worst share 1 − `level`.

        Parameters
        ----------
        level, weights, tail
            As for `value_at_risk`.

        Returns
        -------
        float
            Infinite, with an `InputWarning`, if a fitted tail is too heavy to have a mean.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_joint
        >>> rows = np.random.default_rng(0).normal(size=(2000, 2))
        >>> joint = fit_joint(rows, family="gaussian", margins="student")
        >>> round(joint.expected_shortfall(0.99, (0.6, 0.8), tail="lower"), 1)  # the truth is −2.67
        -2.6
        """
        worst = self.sum_tail(level, weights, tail)
        for name in worst.without_mean:
            warn(
                f"The expected shortfall is infinite: the tail fitted to '{name}' is too heavy to "
                "have a mean. Use the value at risk."
            )
        return worst.shortfall

    def value_at_risk_interval(
        self,
        level: float,
        weights: Sequence[float] = (1.0, 1.0),
        tail: str = "upper",
        *,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """An interval for `value_at_risk`.

        Parameters
        ----------
        level, weights, tail
            As for `value_at_risk`.
        time_series, confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        low, high : float

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> joint = fit_joint(reference_copula("independence", 0).rvs(300, rng=0))
        >>> low, high = joint.value_at_risk_interval(0.98)
        >>> low < 1.8 < high  # the truth
        True
        """
        asked = [level], weights, tail, time_series, confidence_level, rng, progress
        low, high = self.sum_intervals(*asked)[::2, 0, 0].tolist()
        return low, high

    def expected_shortfall_interval(
        self,
        level: float,
        weights: Sequence[float] = (1.0, 1.0),
        tail: str = "upper",
        *,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> tuple[float, float]:
        """An interval for `expected_shortfall`.

        Parameters
        ----------
        level, weights, tail
            As for `value_at_risk`.
        time_series, confidence_level, rng, progress
            As for `probability_interval`.

        Returns
        -------
        low, high : float
            The far end is infinite if the data allow a tail that has no mean.

        Examples
        --------
        >>> from kdecop_engine import fit_joint, reference_copula
        >>> joint = fit_joint(reference_copula("independence", 0).rvs(300, rng=0))
        >>> low, high = joint.expected_shortfall_interval(0.98)
        >>> low < 1.867 < high  # the truth
        True
        """
        asked = [level], weights, tail, time_series, confidence_level, rng, progress
        low, high = self.sum_intervals(*asked)[::2, 1, 0].tolist()
        return low, high

    def sum_intervals(
        self,
        levels: Sequence[float],
        weights: Sequence[float],
        tail: str,
        time_series: bool | None = None,
        confidence_level: float = 0.95,
        rng: Seed = 0,
        progress: Progress = None,
    ) -> Floats:
        """Low limits, estimates and high limits: each a row of values at risk and of shortfalls."""
        confidence, wide = check_confidence(confidence_level), self._with_tails or self
        own = [self.sum_tail(level, weights, tail) for level in levels]
        total, shares = wide.sum_tail(levels[0], weights, tail).total, np.array(levels, float)
        replicates = wide.replicates(time_series, rng, progress)
        key = (*levels, total.first.weight, total.second.weight)
        if (draws := replicates.kept.get(key)) is None:
            replicates.kept.clear()
            draws = replicates.kept[key] = sum_draws(replicates, total, shares)
        estimates = own[0].total.figures(shares)
        sums = own[0].sign * self.rows @ np.array(weights, float)
        stretch = [replicates.stretch([sums > value], confidence) for value in estimates[0]]
        low, high = limits(draws, confidence, np.array(stretch))
        error = lattice_error(total, shares, estimates if wide is self else total.figures(shares))
        ends = np.clip([low + error.clip(max=0), high + error.clip(0)], *total.support)
        ends = np.array([np.minimum(ends[0], estimates), estimates, np.maximum(ends[1], estimates)])
        return np.sort(own[0].sign * ends, axis=0)

    def sum_tail(self, level: float, weights: Sequence[float], tail: str) -> SumTail:
        """What `value_at_risk` and `expected_shortfall` are read from."""
        for margin in (self.x, self.y):
            margin.check_measured("A sum")
        return SumTail.of(self.dependence, (self.x, self.y), level, weights, tail)
