"""Whether a parametric family fits at all, by the parametric bootstrap."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.copula import cell_masses
from kdecop_engine.errors import check_integer
from kdecop_engine.families import Family
from kdecop_engine.fitting.blocks import RankIntervals, likelihood_blocks
from kdecop_engine.inference.persistence import check_tells, shape_inflation
from kdecop_engine.inference.ranking import best_fit, maximise_likelihood
from kdecop_engine.inference.resampling import Progress, Significance, simulate_like, tracked
from kdecop_engine.numerics.arrays import Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.sample.binning import count_table, table_edges

_BINNED_ABOVE = 2_000
_BINS = 25


class GoodnessOfFit(NamedTuple):
    """A small `p_value` is evidence that the `rows` rows came from no copula of this family."""

    copula: Family
    statistic: float
    p_value: float
    rows: int


def goodness_of_fit(
    data: Data | Sample,
    family: str,
    rng: Seed = 0,
    *,
    time_series: bool = False,
    replicates: int = 199,
    progress: Progress = None,
) -> GoodnessOfFit:
    """Test a family, at its best rotation, by its Cramér-von Mises distance from the data.

    Each replicate draws from the fitted copula, takes on the data's ties, and is fitted again.
    Beyond 2,000 rows, that is done on a table of counts. With `time_series`, the distance is
    divided by what serial dependence can add to it.
    """
    sample = make_sample(data)
    sample.check_density()
    check_tells(sample, time_series)
    replicates = check_integer("replicates", replicates, 19, 20_000)
    generator, fitted = generator_of(rng), best_fit(sample, [family])
    observed = count_table(sample, _BINS).counts
    masses = cell_masses(fitted, *table_edges(observed))

    def distance_of_rows(rows: Sample) -> float:
        return _distance(count_table(rows, _BINS).counts, likelihood_blocks(rows), fitted)

    def distance_of_counts(counts: Ints) -> float:
        return _distance(counts, RankIntervals.of_counts(counts), fitted)

    def replicate() -> float:
        if sample.n <= _BINNED_ABOVE:
            return distance_of_rows(simulate_like(sample, fitted, generator))
        counts = generator.multinomial(sample.n, masses.ravel() / masses.sum())
        return distance_of_counts(counts.reshape(masses.shape))

    own = distance_of_rows(sample) if sample.n <= _BINNED_ABOVE else distance_of_counts(observed)
    distances = [own / shape_inflation(sample, time_series)]
    distances += [replicate() for _ in tracked(range(replicates), progress)]
    return GoodnessOfFit(fitted, *Significance.of(np.array(distances)), sample.n)


def _distance(counts: Ints, blocks: RankIntervals, start: Family) -> float:
    """The squared gap between two distribution functions, where ties let it be seen."""
    u, v = table_edges(counts)
    expected = maximise_likelihood(start, blocks).copula.cdf_grid(u[1:], v[1:])
    gaps = counts.cumsum(axis=0).cumsum(axis=1) / counts.sum() - expected
    # Where the family has a parameter for each free cell, what is left is rounding error.
    return round(float(np.sum(counts * gaps**2)), 7)
