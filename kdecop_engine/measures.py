"""Dependence measures of any copula, by Gauss quadrature."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, xlogy

from kdecop_engine.copula import Copula, check_copula
from kdecop_engine.display import View, as_html, attributes
from kdecop_engine.numerics.quadrature import gauss_rule


class Description(NamedTuple):
    """A name for readers, and a plain sentence."""

    title: str
    description: str

    def _repr_html_(self) -> str:
        return as_html(self)

    def _view(self) -> View:
        return View(self.title, attributes(self, "description"))


MEASURES = {
    "kendall": Description(
        "Kendall's tau",
        "The chance that two rows are in the same order on both variables, less the chance that "
        "they are not. From −1 to 1.",
    ),
    "spearman": Description("Spearman's rho", "The correlation of the ranks. From −1 to 1."),
    "blomqvist": Description(
        "Blomqvist's beta",
        "The chance that both variables fall on the same side of their medians, less the chance "
        "that they do not. From −1 to 1.",
    ),
    "gini": Description(
        "Gini's gamma",
        "How much closer the ranks lie to the rising diagonal than to the falling one. "
        "From −1 to 1.",
    ),
    "vd_waerden": Description(
        "Van der Waerden's coefficient",
        "The correlation once both variables are put on a normal scale. From −1 to 1.",
    ),
    "minfo": Description(
        "Mutual information",
        "How much one variable tells about the other, in any pattern, in nats. "
        "Zero only for independence.",
    ),
    "linfoot": Description(
        "Linfoot's correlation",
        "The correlation of a Gaussian copula with the same mutual information. From 0 to 1.",
    ),
}


def dependence_measures(copula: Copula) -> dict[str, float]:
    """Every measure in `MEASURES`, by name."""
    check_copula(copula)
    u, weights = gauss_rule(copula.cell_edges)
    pdf, cdf = copula.pdf_grid(u, u), copula.cdf_grid(u, u)
    scores = weights * ndtri(u)
    diagonals = np.diag(cdf) + copula.cdf(np.column_stack([u, 1 - u]))
    information = max(weights @ xlogy(pdf, pdf) @ weights, 0)
    measures = {
        "kendall": 4 * weights @ (cdf * pdf) @ weights - 1,
        "spearman": 12 * weights @ cdf @ weights - 3,
        "blomqvist": 4 * copula.cdf([0.5, 0.5]) - 1,
        "gini": 4 * weights @ diagonals - 2,
        "vd_waerden": scores @ pdf @ scores / (scores @ ndtri(u)),
        "minfo": information,
        "linfoot": np.sqrt(-np.expm1(-2 * information)),
    }
    return {name: float(value) for name, value in measures.items()}
