"""From two columns on any scale to pseudo-observations."""

from kdecop_engine.sample.columns import MIN_ROWS, Data
from kdecop_engine.sample.observations import TIE_RULES, Sample, make_sample, sample_for_inference
from kdecop_engine.sample.ties import ColumnTies, TiedBlock

__all__ = [
    "MIN_ROWS",
    "TIE_RULES",
    "ColumnTies",
    "Data",
    "Sample",
    "TiedBlock",
    "make_sample",
    "sample_for_inference",
]
