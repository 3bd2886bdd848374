"""Arithmetic on logarithms that neither overflows nor cancels."""

import numpy as np

from kdecop_engine.numerics.arrays import Floats


def log_expm1(x: Floats | float) -> Floats:
    """log |exp(x) − 1|, for x other than zero."""
    return np.maximum(x, 0) + np.log(-np.expm1(-np.abs(x)))
