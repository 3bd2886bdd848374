"""Whether a parametric family fits at all, by the parametric bootstrap."""

from typing import NamedTuple

import numpy as np

from kdecop_engine.errors import check_integer
from kdecop_engine.families import Family
from kdecop_engine.inference.binning import count_table
from kdecop_engine.inference.intervals import RankIntervals
from kdecop_engine.inference.ranking import best_fit, maximise_likelihood
from kdecop_engine.inference.resampling import (
    Progress,
    Significance,
    simulate_like,
    subsample,
    tracked,
)
from kdecop_engine.numerics.arrays import Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.sample import Data, Sample, make_sample

_SUBSAMPLE_ROWS = 2_000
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
    replicates: int = 199,
    progress: Progress = None,
) -> GoodnessOfFit:
    """Test a family, at its best rotation, by its Cramér-von Mises distance from the data.

    Each replicate draws from the fitted copula, takes on the data's ties, and is fitted again.
    Rows are assumed independent. A table of more than 2,000 rows is subsampled.
    """
    whole = make_sample(data)
    whole.check_density()
    sample = subsample(whole, _SUBSAMPLE_ROWS)
    replicates = check_integer("replicates", replicates, 19, 20_000)
    generator, fitted = generator_of(rng), best_fit(sample, [family])
    distances = [_distance(sample, fitted)]
    for _ in tracked(range(replicates), progress):
        drawn = simulate_like(sample, fitted, generator)
        distances.append(
            _distance(drawn, maximise_likelihood(fitted, RankIntervals.of(drawn).distinct()).copula)
        )
    return GoodnessOfFit(fitted, *Significance.of(np.array(distances)), sample.n)


def _distance(sample: Sample, copula: Family) -> float:
    """The squared gap between the two distribution functions, where ties let it be seen."""
    x_edges, y_edges, counts = count_table(sample, _BINS)
    shares = counts / sample.n
    expected = copula.cdf_grid(x_edges[1:] / sample.n, y_edges[1:] / sample.n)
    return float(sample.n * np.sum(shares * (shares.cumsum(axis=0).cumsum(axis=1) - expected) ** 2))
