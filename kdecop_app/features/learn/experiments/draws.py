"""Simulated samples, which a class shares while it moves a lesson's other controls."""

import numpy as np

from kdecop_app.state.cache import public
from kdecop_engine import Sample, make_sample
from kdecop_engine.copulas.families import Family


@public
def drawn(family: Family, n: int, seed: int | tuple[int, ...]) -> Sample:
    """`n` rows from a family, ranked."""
    return make_sample(family.rvs(n, np.random.default_rng(seed)))
