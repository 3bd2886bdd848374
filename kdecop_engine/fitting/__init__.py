"""From a sample and settings to a fit, and to JSON and back."""

from kdecop_engine.fitting.fit import Fit, fit_sample, load_fit
from kdecop_engine.fitting.settings import DEFAULT_METHOD, FitSettings

__all__ = ["DEFAULT_METHOD", "Fit", "FitSettings", "fit_sample", "load_fit"]
