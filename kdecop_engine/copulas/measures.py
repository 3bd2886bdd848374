"""Dependence measures of any copula, by Gauss quadrature."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, xlogy

from kdecop_engine.copulas.base import Copula, check_copula
from kdecop_engine.numerics.quadrature import gauss_rule
from kdecop_engine.text.display import View, as_html, attributes


class Description(NamedTuple):
    """A name for readers, and what it stands for.

    Attributes
    ----------
    title : str
        A few words.
    description : str
        A sentence or a few.

    Examples
    --------
    >>> from kdecop_engine import MEASURES
    >>> MEASURES["spearman"].description
    'The correlation of the ranks. From −1 to 1.'
    """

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
    """Seven measures of a copula's dependence, by Gauss quadrature.

    Parameters
    ----------
    copula : Copula
        A fit or a family. At a family's tau of 0.95, the quadrature can be 0.01 off.

    Returns
    -------
    dict of str to float
        Kendall's tau `kendall`, Spearman's rho `spearman`, Blomqvist's beta `blomqvist`, Gini's
        gamma `gini`, van der Waerden's coefficient `vd_waerden`, the mutual information `minfo` in
        nats, and Linfoot's correlation `linfoot`. `MEASURES` explains each.

    References
    ----------
    The measures are those of R's kdecopula, which simulates them:

    Nagler, T. (2018). kdecopula: An R package for the kernel estimation of bivariate copula
    densities. Journal of Statistical Software 84(7), 1–22.

    Examples
    --------
    >>> from kdecop_engine import dependence_measures, reference_copula
    >>> measures = dependence_measures(reference_copula("gaussian", 0.5))
    >>> {name: round(measures[name], 2) for name in ("kendall", "spearman", "linfoot")}
    {'kendall': 0.5, 'spearman': 0.69, 'linfoot': 0.71}
    """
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
