"""Whether a parametric family fits at all, by the parametric bootstrap."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from kdecop_engine.copulas.base import cell_masses
from kdecop_engine.copulas.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.copulas.families import Family, limited_tau
from kdecop_engine.copulas.likelihood import fitted_reference, matched_tau, maximise_likelihood
from kdecop_engine.copulas.placing import simulate_like
from kdecop_engine.dependence.kendall import table_tau
from kdecop_engine.numerics.arrays import Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.sample.binning import count_table, table_edges
from kdecop_engine.sample.resampling import NO_TEST, Significance, subsample
from kdecop_engine.selection.criterion import MISFIT_LEVEL, free_cells, is_plain_misfit
from kdecop_engine.selection.misfit import distance, serial_p_value
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import check_integer
from kdecop_engine.text.progress import Progress, tracked

_BINNED_ABOVE = 2_000
_BINS = 25
"""Along each side of the table that the distance is measured on. They split no tie."""
_ROWS_FOR_WAVES = 400
"""A shorter series has so few slow waves that one cautious factor leaves the test more power."""


@shown
class GoodnessOfFit(NamedTuple):
    """The result of `goodness_of_fit`, as a named tuple.

    Attributes
    ----------
    copula : Family
        The fitted member that was judged.
    statistic : float
        Its Cramér-von Mises distance from the data, scaled down in a short time series.
    p_value : float
        A small one is evidence that no member of the family, at this rotation, gave the rows. It is
        at least 1 / (replicates + 1). It is NaN if no test is possible, because the family's
        parameters can match a table of so few values, as with two yes/no columns.
    rows : int
        The rows used.

    Examples
    --------
    >>> from kdecop_engine import goodness_of_fit, reference_copula
    >>> data = reference_copula("clayton", 0.5).rvs(200, rng=0)
    >>> copula, statistic, p_value, rows = goodness_of_fit(data, "clayton", replicates=19)
    >>> copula.label, p_value > 0.05, rows
    ('Clayton', True, 200)
    """

    copula: Family
    statistic: float
    p_value: float
    rows: int

    def _view(self) -> View:
        fields = attributes(self, "copula statistic p_value rows")
        return View("a test of one family", fields, lambda: {"copula": self.copula.label})


def goodness_of_fit(
    data: Data | Sample,
    family: str,
    rng: Seed = 0,
    *,
    rotation: int | None = None,
    match_tau: bool = False,
    df: float = 3,
    time_series: bool | None = None,
    replicates: int = 199,
    progress: Progress = None,
) -> GoodnessOfFit:
    """Test a family by its Cramér-von Mises distance from the data.

    Each replicate draws from the fitted copula, takes on the data's ties, and is fitted again.
    Beyond 2,000 rows, a fit by likelihood does that on a table of counts.

    That distance is blind to some plain misfits, such as a hole or a wrong tail. So a family is
    also rejected if its likelihood is far below that of the kernel estimate or of a coarse table,
    as is every family that `rank_families` calls a poor fit.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    family : str
        A name that `reference_copula` takes.
    rng : int or Generator
        Fixes the replicates.
    rotation : {0, 90, 180, 270}, optional
        By default the one that fits best; with `match_tau`, that of `reference_copula`.
    match_tau : bool
        Fit by Kendall's tau in place of the likelihood, on at most 10,000 rows.
    df : float
        With `match_tau`, the Student t copula's degrees of freedom.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    replicates : int
        The number of simulated samples.
    progress : callable, optional
        Is called with the share of the replicates that is done.

    Returns
    -------
    GoodnessOfFit
        The `copula` that was judged, the `statistic`, its `p_value`, and the `rows` used.

    References
    ----------
    The check of the likelihood is our own. The distance and its bootstrap are those of:

    Genest, C., Rémillard, B. and Beaudoin, D. (2009). Goodness-of-fit tests for copulas: A review
    and a power study. Insurance: Mathematics and Economics 44, 199–213.

    Kojadinovic (2017). Some copula inference procedures adapted to the presence of ties.
    Computational Statistics and Data Analysis 112, 24–41.

    Examples
    --------
    >>> from kdecop_engine import goodness_of_fit, reference_copula
    >>> data = reference_copula("clayton", 0.5).rvs(200, rng=0)
    >>> goodness_of_fit(data, "joe", rotation=0, replicates=19).p_value  # the least that 19 allow
    0.05
    """
    sample = sample_for_inference(data, time_series)
    sample.check_density()
    sample.sampling.check_testable()
    replicates = check_integer("replicates", replicates, 19, 20_000)
    generator = generator_of(rng)
    fitted = fitted_reference(sample, family, rotation, match_tau=match_tau, df=df)
    best = fitted_reference(sample, family, fitted.rotation) if match_tau else fitted
    is_plain = is_plain_misfit(sample, best)
    sample = subsample(sample) if match_tau else sample
    by_rows = match_tau or sample.n <= _BINNED_ABOVE
    table = count_table(sample, _BINS)
    masses = cell_masses(fitted, *table_edges(table.counts))

    def matched(tau: float) -> Family:
        return fitted.matched(limited_tau(tau))

    def distance_of_rows(rows: Sample) -> float:
        if match_tau:
            again = matched(matched_tau(rows))
        else:
            again = maximise_likelihood(fitted, likelihood_blocks(rows)).copula
        return distance(count_table(rows, _BINS).counts, again)

    def fit_counts(counts: Ints) -> Family:
        if match_tau:
            return matched(matched_tau(sample) + table_tau(counts) - table_tau(table.counts))
        return maximise_likelihood(fitted, RankIntervals.of_counts(counts)).copula

    def replicate() -> float:
        if by_rows:
            return distance_of_rows(simulate_like(sample, fitted, generator))
        counts = generator.multinomial(sample.n, masses.ravel() / masses.sum())
        counts = counts.reshape(masses.shape)
        return distance(counts, fit_counts(counts))

    own = distance_of_rows(sample) if by_rows else distance(table.counts, fit_counts(table.counts))
    by_waves = sample.sampling.is_serial and sample.n >= _ROWS_FOR_WAVES
    own /= 1 if by_waves else sample.sampling.shape_inflation

    def bootstrap() -> float:
        if free_cells(table.counts) <= len(fitted.space[:1] if match_tau else fitted.space):
            return NO_TEST.p_value
        others = np.array([replicate() for _ in tracked(range(replicates), progress)])
        if not others.any():
            return NO_TEST.p_value
        p_value = Significance.of(np.r_[own, others]).p_value
        if by_waves:
            return max(p_value, serial_p_value(table, fit_counts, others.mean(), generator))
        return p_value

    p_value = max(MISFIT_LEVEL, 1 / (replicates + 1)) if is_plain else bootstrap()
    return GoodnessOfFit(fitted, own, p_value, sample.n)
