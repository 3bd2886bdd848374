"""Testing and fitting one pair of a vine."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families import reference_copula
from kdecop_engine.copulas.imputation import imputed
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.dependence.screening import BinnedColumn, judge
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import make_sample

_INDEPENDENCE = reference_copula("independence", 0)
_WORTH_FITTING = 0.1
"""A pair with a larger p-value is left independent: an estimate would add mostly noise."""


class Link(NamedTuple):
    """One pair copula. The p-value is of independence, and NaN if the rows cannot tell."""

    copula: Copula
    tau: float
    p_value: float


def fit_link(
    tree: int,
    low: Floats,
    high: Floats,
    settings: FitSettings,
    time_series: bool,
    rng: np.random.Generator,
    clusters: Ints | None = None,
) -> Link:
    """`low` and `high` are (n, 2): the ends of each row's interval, given the earlier trees."""
    if not np.ptp(high, axis=0).all():
        return Link(_INDEPENDENCE, 0.0, np.nan)
    # Later trees' intervals vary with the given columns, and only a random point hides that.
    x, y = map(BinnedColumn.of, (rng.uniform(low, high) if tree else high).T)
    p_value = judge(x, y, x.table(y), time_series, clusters).p_value
    sample = make_sample(high if np.array_equal(low, high) else imputed(low, high, rng))
    tau = sample.tau if tree else make_sample(high).tau
    if p_value > _WORTH_FITTING or sample.is_monotone:
        return Link(_INDEPENDENCE, tau, p_value)
    return Link(fit_sample(sample, settings), tau, p_value)
