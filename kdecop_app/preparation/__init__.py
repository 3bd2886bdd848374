"""From a table to the rows and values that are analysed."""

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.settings import ROW_ORDERS, TRANSFORMS, Preparation
from kdecop_app.preparation.steps import Prepared, category_labels, prepare

__all__ = [
    "ROW_ORDERS",
    "TRANSFORMS",
    "Fix",
    "Preparation",
    "Prepared",
    "category_labels",
    "prepare",
]
