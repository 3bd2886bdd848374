"""The dependence of more than two columns, as a vine of kernel estimates."""

from kdecop_engine.vine.model import MOST_COLUMNS, Vine, fit_vine

__all__ = ["MOST_COLUMNS", "Vine", "fit_vine"]
