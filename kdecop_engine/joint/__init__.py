"""A copula and two margins: the joint distribution in the data's own units."""

from kdecop_engine.joint.design import DESIGN_KINDS, DesignBand, DesignCurve
from kdecop_engine.joint.margin import Bounds, Margin, margins_of
from kdecop_engine.joint.model import Joint, share_interval
from kdecop_engine.joint.selection import MARGIN_KINDS, cap_warning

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
    "share_interval",
]
