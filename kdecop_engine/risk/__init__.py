"""A copula and two margins: the joint distribution in the data's own units."""

from kdecop_engine.risk.design import DESIGN_KINDS, DesignBand, DesignCurve
from kdecop_engine.risk.joint import Joint
from kdecop_engine.risk.margin import Bounds, Margin, margins_of
from kdecop_engine.risk.margin_fitting import MARGIN_KINDS, cap_warning

__all__ = [
    "DESIGN_KINDS",
    "MARGIN_KINDS",
    "Bounds",
    "DesignBand",
    "DesignCurve",
    "Joint",
    "Margin",
    "cap_warning",
    "margins_of",
]
