"""From a table to the rows and values that are analysed."""

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.settings import ROW_ORDERS, STEP_KINDS, TRANSFORMS, Preparation, Step
from kdecop_app.preparation.steps import Prepared, prepare
from kdecop_app.preparation.values import prepare_pairs
from kdecop_app.tables.spread import category_labels

__all__ = [
    "ROW_ORDERS",
    "STEP_KINDS",
    "TRANSFORMS",
    "Fix",
    "Preparation",
    "Prepared",
    "Step",
    "category_labels",
    "prepare",
    "prepare_pairs",
]
