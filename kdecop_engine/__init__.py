"""Kernel estimation of bivariate copula densities."""

from kdecop_engine.api import METHODS, describe_method, kdecop
from kdecop_engine.comparison.change import Change, find_change, rolling_dependence
from kdecop_engine.comparison.groups import GroupComparison, compare_groups
from kdecop_engine.comparison.notice import Notice, screen_splits
from kdecop_engine.comparison.partial import PartialCopula, partial_copula
from kdecop_engine.copula import Copula
from kdecop_engine.errors import InputError, InputWarning
from kdecop_engine.families import reference_copula
from kdecop_engine.fitting import Fit, load_fit
from kdecop_engine.inference.bands import density_bands, departure_map
from kdecop_engine.inference.events import block_maxima, count_clusters, peaks_over_threshold
from kdecop_engine.inference.goodness import goodness_of_fit
from kdecop_engine.inference.hypotheses import dependence_tests
from kdecop_engine.inference.kendall import tau_interval
from kdecop_engine.inference.pairs import screen_pairs
from kdecop_engine.inference.parameters import family_intervals
from kdecop_engine.inference.ranking import rank_families
from kdecop_engine.inference.reading import plain_reading
from kdecop_engine.inference.risk import fit_joint
from kdecop_engine.inference.tails import corner_count, tail_curve
from kdecop_engine.joint import Joint
from kdecop_engine.measures import MEASURES, dependence_measures
from kdecop_engine.sample import Sample, make_sample
from kdecop_engine.vine import Vine, fit_vine

__version__ = "0.1.0"

__all__ = [
    "MEASURES",
    "METHODS",
    "Change",
    "Copula",
    "Fit",
    "GroupComparison",
    "InputError",
    "InputWarning",
    "Joint",
    "Notice",
    "PartialCopula",
    "Sample",
    "Vine",
    "block_maxima",
    "compare_groups",
    "corner_count",
    "count_clusters",
    "density_bands",
    "departure_map",
    "dependence_measures",
    "dependence_tests",
    "describe_method",
    "family_intervals",
    "find_change",
    "fit_joint",
    "fit_vine",
    "goodness_of_fit",
    "kdecop",
    "load_fit",
    "make_sample",
    "partial_copula",
    "peaks_over_threshold",
    "plain_reading",
    "rank_families",
    "reference_copula",
    "rolling_dependence",
    "screen_pairs",
    "screen_splits",
    "tail_curve",
    "tau_interval",
]
