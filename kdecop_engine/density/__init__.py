"""The kernel estimates: their bandwidths, surface, JSON, bands and held-out scores."""

from kdecop_engine.density.fit import Fit, fit_sample, load_fit
from kdecop_engine.density.settings import DEFAULT_METHOD, FitSettings

__all__ = ["DEFAULT_METHOD", "Fit", "FitSettings", "fit_sample", "load_fit"]
