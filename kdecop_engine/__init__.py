"""Kernel estimation of bivariate copula densities."""

from kdecop_engine.copula import Copula
from kdecop_engine.errors import InputError
from kdecop_engine.sample import Sample, make_sample

__all__ = ["Copula", "InputError", "Sample", "make_sample"]
