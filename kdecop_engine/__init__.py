"""Kernel estimation of bivariate copula densities."""

from kdecop_engine.api import METHODS, describe_method, kdecop
from kdecop_engine.copula import Copula
from kdecop_engine.errors import InputError
from kdecop_engine.families import reference_copula
from kdecop_engine.fitting import Fit, load_fit
from kdecop_engine.measures import MEASURES, dependence_measures
from kdecop_engine.sample import Sample, make_sample

__all__ = [
    "MEASURES",
    "METHODS",
    "Copula",
    "Fit",
    "InputError",
    "Sample",
    "dependence_measures",
    "describe_method",
    "kdecop",
    "load_fit",
    "make_sample",
    "reference_copula",
]
