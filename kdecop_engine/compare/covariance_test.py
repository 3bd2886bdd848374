"""A test that two columns are independent given others (Shah and Peters 2020, on rank scores)."""

import numpy as np

from kdecop_engine.compare.basis import Regressors, residuals
from kdecop_engine.compare.conditioning import Conditional
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample.sampling import IndependentRows
from kdecop_engine.sample.scores import bonferroni, polynomials, smooth_p_value, uncorrelated

# For each highest degree, its share of the level and the rows that it needs.
_DEGREES = {1: (0.6, 0), 2: (0.25, 40), 3: (0.15, 150)}
_NODES = -(3**-0.5), 3**-0.5  # Gauss's two, whose mean is exact for a cubic
_LEAST_NORM = 0.5


def remaining_p_value(
    x: Conditional, y: Conditional, basis: Regressors, sampling: IndependentRows
) -> float:
    """Whether products of the two columns' scores have mean zero.

    Both are regressed on the given columns once more, so that only the product of what the two
    regressions miss can bias the test.
    """
    penalties = np.minimum(x.penalties, y.penalties)
    first, second = (_residual_scores(column, basis, penalties) for column in (x, y))
    n = len(first)
    products = first[:, :, None] * second[:, None, :]
    factors = np.apply_along_axis(sampling.inflation, 0, products)
    sums, terms = products.sum(axis=0) / np.sqrt(n * factors), products.reshape(n, -1)
    covariance = terms.T @ terms / n
    shares = {degree: share for degree, (share, rows) in _DEGREES.items() if n >= rows}
    p_values = [smooth_p_value(sums, covariance, degree**2, degree) for degree in shares]
    return bonferroni(p_values, list(shares.values()))


def _residual_scores(column: Conditional, basis: Regressors, penalties: Floats) -> Floats:
    """Polynomials averaged over each row's interval, less what the given columns explain."""
    middle, half = (column.high + column.low) / 2, (column.high - column.low) / 2
    means = np.mean([polynomials(middle + x * half, max(_DEGREES)) for x in _NODES], axis=0)
    shares = np.full(len(means), 1 / len(means))
    return uncorrelated(residuals(basis, means, penalties), shares, _LEAST_NORM)
