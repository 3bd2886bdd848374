"""The figures by which groups, periods and slices are compared: tau and two tail shares."""

import math

from kdecop_engine.dependence.corners import corners_along
from kdecop_engine.dependence.kendall import tau_interval
from kdecop_engine.dependence.tails import is_hidden_by_ties, rows_in_tail, tail_curve
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import InputError, check_confidence, check_number

TAILS = ("lower_tail", "upper_tail")
FIGURES = tuple(name + end for name in ("tau", *TAILS) for end in ("", "_low", "_high"))
MAIN_COLUMNS = ("group", "n", "tau", "tau_low", "tau_high", *TAILS)
"""Those that a notebook shows of a table of groups."""

_FEWEST_TAIL_ROWS = 3


class Summariser:
    """Gives `FIGURES` for parts of a sample, all at the same level and in the same two corners."""

    def __init__(self, tau: float, q: float, confidence_level: float) -> None:
        self.corners = corners_along(tau)
        self.q = check_number("The level q", q, 0, 0.5)
        if not self.q:
            raise InputError("The level q must be above 0, as in 0.1 for the most extreme tenth.")
        self.confidence_level = check_confidence(confidence_level)

    def __call__(self, part: Sample | None) -> dict[str, float]:
        figures = dict.fromkeys(FIGURES, math.nan)
        if part is None:
            return figures
        low, high = tau_interval(part, confidence_level=self.confidence_level)
        figures.update(tau=part.tau, tau_low=low, tau_high=high)
        has_enough = rows_in_tail(part.n, self.q) >= _FEWEST_TAIL_ROWS
        for name, corner in zip(TAILS, self.corners, strict=True):
            if has_enough and not is_hidden_by_ties(part, corner, self.q):
                curve = tail_curve(part, corner, self.q, confidence_level=self.confidence_level)
                for end, column in (("", "estimate"), ("_low", "low"), ("_high", "high")):
                    figures[name + end] = float(curve[column].iloc[0])
        return figures
