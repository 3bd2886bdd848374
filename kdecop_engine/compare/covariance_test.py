"""A test that two columns are independent given others (Shah and Peters 2020, on rank scores)."""

import numpy as np
from scipy.special import chdtrc

from kdecop_engine.compare.basis import Regressors, residuals
from kdecop_engine.compare.conditioning import Conditional
from kdecop_engine.compare.moments import polynomials
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample.sampling import IndependentRows

# For each highest degree, its share of the level and the rows that it needs.
_DEGREES = {1: (0.6, 0), 2: (0.25, 40), 3: (0.15, 150)}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)
_LEAST_NORM = 0.5


def remaining_p_value(
    x: Conditional, y: Conditional, basis: Regressors, sampling: IndependentRows
) -> float:
    """Whether products of the two columns' scores have mean zero.

    Both are regressed on the given columns once more, so that only the product of what the two
    regressions miss can bias the test.
    """
    penalties = np.minimum(x.penalties, y.penalties)
    first, second = (_scores(column, basis, penalties) for column in (x, y))
    n = len(first)
    products = first[:, :, None] * second[:, None, :]
    factors = np.apply_along_axis(sampling.inflation, 0, products)
    shares, p_values = [], []
    for degree, (share, rows) in _DEGREES.items():
        if n >= rows:
            terms = products[:, :degree, :degree].reshape(n, -1)
            sums = terms.sum(axis=0) / np.sqrt(n * factors[:degree, :degree].ravel())
            # No direction counts as steadier than it is among independent, untied rows.
            spreads, directions = np.linalg.eigh(terms.T @ terms / n)
            squares = (sums @ directions) ** 2 / np.maximum(spreads, 1)
            shares.append(share)
            p_values.append(chdtrc(degree**2, squares.sum()))
    return min(float(np.min(np.array(p_values) / shares) * sum(shares)), 1.0)


def _scores(column: Conditional, basis: Regressors, penalties: Floats) -> Floats:
    """Polynomials averaged over each row's interval, and made uncorrelated."""
    middle, half = (column.high + column.low) / 2, (column.high - column.low) / 2
    means = sum(
        w / 2 * polynomials(middle + x * half) for x, w in zip(_NODES, _WEIGHTS, strict=True)
    )
    left = residuals(basis, np.transpose(means), penalties) / np.sqrt(len(middle))
    directions, triangle = np.linalg.qr(left)
    norms = np.abs(triangle.diagonal())
    return directions * np.sqrt(len(left)) * np.r_[1, np.minimum(norms[1:] / _LEAST_NORM, 1)]
