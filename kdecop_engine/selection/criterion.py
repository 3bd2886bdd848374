"""Fits compared by their likelihood: with each other, and with fits that assume no family."""

import math

import numpy as np
from scipy.special import chdtrc, xlogy

from kdecop_engine.copulas.base import cell_masses
from kdecop_engine.copulas.blocks import likelihood_blocks
from kdecop_engine.copulas.families import Family
from kdecop_engine.copulas.placing import with_spread_ties
from kdecop_engine.density import FitSettings, fit_sample
from kdecop_engine.density.weaknesses import SMALL_SAMPLE
from kdecop_engine.dependence.hypotheses import telling_rows
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.sample import Sample
from kdecop_engine.sample.binning import count_table, table_edges

MISFIT_LEVEL = 0.002
"""About how often the right family is a plain misfit. Each of the two checks has half of it."""

_CLEAR_GAP = 10
"""In AIC. A family this far behind the default kernel estimate is a plain misfit."""
_MOST_INFLATION = 10
_NEGLIGIBLE_GAIN = 0.005
"""In log-likelihood per row. Enough rows show that nothing is exactly a textbook copula."""


def criterion(sample: Sample, loglik: float, parameters: float, charge: float = 2) -> float:
    """AIC, or BIC at a `charge` of log n, with the likelihood discounted for dependent rows."""
    return charge * parameters - 2 * loglik / _inflation(sample)


def is_plain_misfit(sample: Sample, copula: Family) -> bool:
    """Whether a family's best fit misses the data so far that no bootstrap is needed to tell.

    Only such a family is called a poor fit, and `goodness_of_fit` rejects every one.
    """
    if telling_rows(sample) < SMALL_SAMPLE:
        return False
    return is_outdone_by_kernel(sample, copula) or _misses_counts(sample, copula)


def is_outdone_by_kernel(sample: Sample, copula: Family) -> bool:
    """Whether the default kernel estimate is far ahead in AIC."""
    blocks = likelihood_blocks(sample)

    def score_kernel() -> float:
        kernel = fit_sample(with_spread_ties(sample), FitSettings())
        return criterion(sample, blocks.loglik(kernel), kernel.edf)

    own = criterion(sample, blocks.loglik(copula), len(copula.space))
    return own - sample.remember("kernel AIC", score_kernel) > max(_CLEAR_GAP, _negligible(sample))


def free_cells(counts: Ints) -> int:
    """How many cells of a table can vary while its margins stay."""
    return (counts.shape[0] - 1) * (counts.shape[1] - 1)


def _misses_counts(sample: Sample, copula: Family) -> bool:
    """The likelihood-ratio test on a coarse table, which sees steps that a kernel would blur."""
    counts = count_table(sample, min(max(math.isqrt(sample.n // 20), 3), 10)).counts
    expected = np.maximum(sample.n * cell_masses(copula, *table_edges(counts)), 0.01)
    statistic = 2 * xlogy(counts, counts / expected).sum() / _inflation(sample)
    freedoms = max(free_cells(counts) - len(copula.space), 1)
    matters = statistic - freedoms > _negligible(sample)
    return bool(matters and chdtrc(freedoms, statistic) < MISFIT_LEVEL / 2)


def _negligible(sample: Sample) -> float:
    return 2 * _NEGLIGIBLE_GAIN * sample.n / _inflation(sample)


def _inflation(sample: Sample) -> float:
    # Far beyond what the columns' own memory explains, it is a change of regime and not noise.
    most = _MOST_INFLATION * sample.n / sample.sampling.effective_rows
    return min(sample.sampling.shape_inflation, most)
