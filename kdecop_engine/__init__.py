"""Kernel estimation of bivariate copula densities."""

from kdecop_engine.compare.change import Change, find_change, rolling_dependence
from kdecop_engine.compare.clusters import ClusterLinks, cluster_links
from kdecop_engine.compare.groups import GroupComparison, compare_groups
from kdecop_engine.compare.notice import Notice, screen_splits
from kdecop_engine.compare.partial import PartialCopula, partial_copula
from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families import reference_copula
from kdecop_engine.copulas.measures import MEASURES, dependence_measures
from kdecop_engine.density import Fit, load_fit
from kdecop_engine.density.api import METHODS, describe_method, kdecop
from kdecop_engine.density.bands import density_bands, departure_map
from kdecop_engine.dependence.hypotheses import dependence_tests
from kdecop_engine.dependence.kendall import tau_interval
from kdecop_engine.dependence.pairs import screen_pairs
from kdecop_engine.dependence.tails import corner_count, tail_curve
from kdecop_engine.risk import Joint
from kdecop_engine.risk.backtest import backtest
from kdecop_engine.risk.fit import fit_joint
from kdecop_engine.risk.forecasts import forecast
from kdecop_engine.sample import Sample, make_sample
from kdecop_engine.sample.clusters import find_clusters
from kdecop_engine.selection.goodness import goodness_of_fit
from kdecop_engine.selection.limits import tail_dependence
from kdecop_engine.selection.parameters import family_intervals
from kdecop_engine.selection.ranking import rank_families
from kdecop_engine.selection.reading import plain_reading
from kdecop_engine.series.events import block_maxima, count_clusters, peaks_over_threshold
from kdecop_engine.series.months import seasons_of
from kdecop_engine.text.errors import InputError, InputWarning
from kdecop_engine.vine import Vine, fit_vine

__version__ = "0.2.0"

__all__ = [
    "MEASURES",
    "METHODS",
    "Change",
    "ClusterLinks",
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
    "backtest",
    "block_maxima",
    "cluster_links",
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
    "find_clusters",
    "fit_joint",
    "fit_vine",
    "forecast",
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
    "seasons_of",
    "tail_curve",
    "tail_dependence",
    "tau_interval",
]
