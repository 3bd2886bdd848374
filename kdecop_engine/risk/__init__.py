"""A copula and two margins: the joint distribution in the data's own units."""

from kdecop_engine.risk.design import DesignBand, DesignCurve
from kdecop_engine.risk.joint import Joint
from kdecop_engine.risk.margin import Margin, margins_of

__all__ = ["DesignBand", "DesignCurve", "Joint", "Margin", "margins_of"]
