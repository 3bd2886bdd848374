"""What the bandwidth and renormalisation do to the transformation estimator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kdecop_app.features.learn.experiments.accuracy import first_margin, mean_error
from kdecop_engine.copula import Copula
from kdecop_engine.fitting import Fit, FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample


class Smoothing(NamedTuple):
    """One estimate of `truth`, with what other settings give on the same sample."""

    truth: Copula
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
    truth: Copula, sample: Sample, mults: Sequence[float], mult: float, rounds: int
) -> Smoothing:
    """Fit at `mult` with up to `rounds` rounds, and score each of `mults` after all the rounds."""

    def fit(mult: float, rounds: int) -> Fit:
        return fit_sample(sample, FitSettings("T", mult, renorm_iter=rounds))

    fits = [fit(mult, done) for done in range(rounds + 1)]
    errors = {other: mean_error(fit(other, rounds), truth) for other in mults}
    return Smoothing(truth, fits[-1], errors, [first_margin(each) for each in fits])
