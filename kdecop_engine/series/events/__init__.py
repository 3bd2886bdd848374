"""Separate events from a time series: block maxima, peaks over a threshold, and clusters."""

from kdecop_engine.series.events.clusters import Clusters, count_clusters
from kdecop_engine.series.events.maxima import block_maxima
from kdecop_engine.series.events.peaks import peaks_over_threshold
from kdecop_engine.series.events.record import DEFAULT_PEAK_SHARE
from kdecop_engine.series.events.result import EXTREMES, Events, OwnEvents, kind_of_extremes

__all__ = [
    "DEFAULT_PEAK_SHARE",
    "EXTREMES",
    "Clusters",
    "Events",
    "OwnEvents",
    "block_maxima",
    "count_clusters",
    "kind_of_extremes",
    "peaks_over_threshold",
]
