"""What the bandwidth and renormalisation do to the transformation estimator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdecop_app.features.learn.experiments.accuracy import first_margin, mean_error
from kdecop_app.features.learn.experiments.draws import drawn
from kdecop_app.state.cache import public
from kdecop_engine.copulas.families import Family
from kdecop_engine.density import Fit, FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Floats


class Smoothing(NamedTuple):
    """One estimate of `truth`, with what other settings give on the same sample."""

    truth: Family
    fit: Fit
    errors: dict[float, float]
    """The mean absolute error at each multiplier."""
    margins: list[Floats]
    """The first margin of the raw estimate, and again after each round of renormalisation."""

    @property
    def best_mult(self) -> float:
        return min(self.errors, key=self.errors.__getitem__)

    @property
    def margin_gaps(self) -> list[float]:
        """For each entry of `margins`, the largest distance from 1."""
        return [float(np.abs(margin - 1).max()) for margin in self.margins]


def try_smoothing(
    truth: Family, n: int, seed: int, mults: Sequence[float], mult: float, rounds: int
) -> Smoothing:
    """Fit `n` draws at `mult` with up to `rounds` rounds, and score each of `mults` after all."""
    steps = [_trial(truth, n, seed, mult, done) for done in range(rounds + 1)]
    errors = {other: _trial(truth, n, seed, other, rounds).error for other in mults}
    return Smoothing(truth, steps[-1].fit, errors, [step.margin for step in steps])


class _Trial(NamedTuple):
    fit: Fit
    error: float
    margin: Floats


@public
def _trial(truth: Family, n: int, seed: int, mult: float, rounds: int) -> _Trial:
    fit = fit_sample(drawn(truth, n, seed), FitSettings("T", mult, renorm_iter=rounds))
    return _Trial(fit, mean_error(fit, truth), first_margin(fit))
