"""From two columns on any scale to pseudo-observations."""

from kdecop_engine.sample.columns import MIN_ROWS, Data
from kdecop_engine.sample.observations import SPREAD, TIE_RULES, Sample, make_sample
from kdecop_engine.sample.ties import ColumnTies, TiedBlock

__all__ = [
    "MIN_ROWS",
    "SPREAD",
    "TIE_RULES",
    "ColumnTies",
    "Data",
    "Sample",
    "TiedBlock",
    "make_sample",
]
