"""Plotly figures of results, for notebooks, the dashboard and the report alike."""

from kdecop_engine.plots.cells import cell_plot
from kdecop_engine.plots.contours import comparison_plot, contour_plot, rank_plot
from kdecop_engine.plots.margins import MARGINS
from kdecop_engine.plots.surfaces import surface_plot

__all__ = ["MARGINS", "cell_plot", "comparison_plot", "contour_plot", "rank_plot", "surface_plot"]
