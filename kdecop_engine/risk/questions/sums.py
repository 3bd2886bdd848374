"""How bad a weighted sum can get."""

from __future__ import annotations

from collections.abc import Sequence

from kdecop_engine.risk.questions.distribution import Distribution
from kdecop_engine.risk.sums import SumTail
from kdecop_engine.text.errors import (
    warn,
)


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

    def sum_tail(self, level: float, weights: Sequence[float], tail: str) -> SumTail:
        """What `value_at_risk` and `expected_shortfall` are read from."""
        for margin in (self.x, self.y):
            margin.check_measured("A sum")
        return SumTail.of(self.dependence, (self.x, self.y), level, weights, tail)
