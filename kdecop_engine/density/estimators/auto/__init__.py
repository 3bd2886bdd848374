"""auto: a blend of local quadratic fits, with their weights taken from the data."""

from kdecop_engine.density.estimators.auto.blend import Blend
from kdecop_engine.density.estimators.auto.estimate import BlendedEstimate
from kdecop_engine.density.estimators.auto.selection import select_blend
from kdecop_engine.density.estimators.base import Account, Estimate, Estimator
from kdecop_engine.sample import Sample
from kdecop_engine.text.sources import GEENENS


class Auto(Estimator[Blend]):
    def select(self, sample: Sample) -> Blend:
        return select_blend(sample)

    def estimate(self, sample: Sample, bandwidth: Blend) -> Estimate:
        return BlendedEstimate(sample, bandwidth)


AUTO = Auto(
    "Automatic blend",
    "Tries kernels of many sizes and directions, and blends those that promise to predict new "
    "points best. Usually the most accurate; it smooths away any pattern that could be noise.",
    Blend,
    Account(
        "blend of bias-corrected local log-quadratic fits",
        GEENENS,
        "by weighting the fits by their penalised likelihood",
        is_own=True,
    ),
)
