"""Comparing the dependence of two columns between groups, over time and given other columns."""
