"""Testing and fitting one pair of a vine."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.compare.partial import partial_copula
from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.imputation import imputed
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.dependence.corners import INDEPENDENCE
from kdecop_engine.dependence.information import equivalent_tau, mutual_information, tau_misses
from kdecop_engine.dependence.screening import BinnedColumn, judge_pair
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.sample import Sample, make_sample
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.text.errors import InputError

_WORTH_FITTING = 0.1
"""A pair with a larger p-value is left independent: an estimate would add mostly noise."""


class Link(NamedTuple):
    """One pair copula. The p-value is of independence, and NaN if the rows cannot tell."""

    copula: Copula
    tau: float
    p_value: float
    strength: float = 0.0
    has_direction: bool = False

    @classmethod
    def of(cls, copula: Copula, sample: Sample, p_value: float, has_trend: bool) -> "Link":
        """With the sample's tau, which is its strength too unless it misses the pattern."""
        tau, information = sample.tau, mutual_information(sample) if p_value <= LEVEL else 0.0
        if tau_misses(information, tau):
            return cls(copula, tau, p_value, equivalent_tau(information), has_direction=False)
        return cls(copula, tau, p_value, abs(tau), has_trend)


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
        return Link(INDEPENDENCE, 0.0, np.nan)
    # Later trees' intervals vary with the given columns, and only a random point hides that.
    x, y = map(BinnedColumn.of, (rng.uniform(low, high) if tree else high).T)
    p_value, has_trend, _ = judge_pair(x, y, x.table(y), time_series, clusters)
    sample = make_sample(high if np.array_equal(low, high) else imputed(low, high, rng))
    is_left = p_value > _WORTH_FITTING or sample.is_monotone
    copula = INDEPENDENCE if is_left else fit_sample(sample, settings)
    return Link.of(copula, sample if tree else make_sample(high), p_value, has_trend)


def retested(
    link: Link, pair: Floats, given: Floats, time_series: bool, clusters: Ints | None
) -> Link:
    """A later tree's link, judged from the values by `partial_copula`.

    A kernel estimate blurs a close or a curved link, and what it misses turns up in later trees.
    """
    try:
        sample = make_sample(pair, time_series=time_series, clusters=clusters)
        found = partial_copula(sample, given)
    except InputError:  # the given columns determine one of the two, or are too many
        return link._replace(p_value=np.nan)
    low, high = found.tau_interval
    return Link.of(link.copula, found.sample, found.p_value, low * high > 0)
