"""From two columns on any scale to pseudo-observations."""

from kdecop_engine.sample.columns import MIN_ROWS, Data
from kdecop_engine.sample.observations import TIE_RULES, Sample, TiedBlock, make_sample

__all__ = ["MIN_ROWS", "TIE_RULES", "Data", "Sample", "TiedBlock", "make_sample"]
