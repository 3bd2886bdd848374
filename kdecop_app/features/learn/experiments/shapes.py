"""One sample from a copula, given margins of different shapes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample, make_sample


class Shape(NamedTuple):
    """A distribution, by its name for readers and its quantile function."""

    title: str
    quantile: Callable[[Floats], Floats]


SHAPES = {
    "normal": Shape("Normal", ndtri),
    "uniform": Shape("Uniform", np.asarray),
    "exponential": Shape("Exponential", lambda u: -np.log1p(-u)),
    "lognormal": Shape("Lognormal", lambda u: np.exp(ndtri(u))),
    "humps": Shape("Two humps", lambda u: ndtri(u) + 2 * np.tanh(8 * ndtri(u))),
    "cauchy": Shape("Cauchy (wild)", lambda u: np.tan(np.pi * (u - 0.5))),
}


def with_margins(u: Floats, first: str, second: str) -> Sample:
    """Points of the unit square sent through two of `SHAPES`, and ranked afresh."""
    x, y = SHAPES[first].quantile(u[:, 0]), SHAPES[second].quantile(u[:, 1])
    return make_sample(pd.DataFrame({"x": x, "y": y}))


def correlations(sample: Sample) -> dict[str, float]:
    """Pearson's correlation of the values, and the two usual correlations of the ranks."""
    pearson, spearman = (
        float(np.ravel(np.corrcoef(rows.T))[1]) for rows in (sample.values, sample.u)
    )
    return {"pearson": pearson, "spearman": spearman, "kendall": sample.tau}
