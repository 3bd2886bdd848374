"""The strength of a dependence of any shape, and whether Kendall's tau misses it."""

import math

import numpy as np
from scipy.special import xlogy

from kdecop_engine.copulas.blocks import BINNED_ABOVE
from kdecop_engine.copulas.placing import with_spread_ties
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import count_table, merged

SCREENING = FitSettings("TLL2")
"""The default method's sibling with a fixed bandwidth, which needs no search."""
FINE_BINS = 256

_MOST_BINS = 32
_HIDDEN_EXCESS = 0.25
"""By how much Linfoot's correlation must exceed the correlation that tau implies."""


def mutual_information(sample: Sample) -> float:
    """From a kernel estimate; from counts if the table is long, or ties hide part of the shape."""
    if sample.is_monotone:
        return math.inf
    if sample.n > BINNED_ABOVE or sample.hides_shape:
        return table_information(count_table(sample, FINE_BINS).counts)
    return fit_sample(with_spread_ties(sample), SCREENING).dep_measures()["minfo"]


def table_information(counts: Ints) -> float:
    """On bins that hold five rows or more on average, less the bias (Miller and Madow)."""
    n = int(counts.sum())
    counts = merged(counts, min(max(math.isqrt(n // 5), 2), _MOST_BINS))
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / n
    freedoms = np.count_nonzero(counts) - sum(counts.shape) + 1
    return max(float(xlogy(counts, counts / expected).sum() - max(int(freedoms), 0) / 2) / n, 0.0)


def equivalent_tau(information: float) -> float:
    """That of the Gaussian copula with this mutual information."""
    return 2 / math.pi * math.asin(_correlation(information))


def tau_misses(information: float, tau: float) -> bool:
    """Whether the dependence is far stronger than a Gaussian copula's at this tau."""
    return _correlation(information) > abs(math.sin(math.pi * tau / 2)) + _HIDDEN_EXCESS


def _correlation(information: float) -> float:
    return math.sqrt(-math.expm1(-2 * information))
