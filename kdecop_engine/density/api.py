"""The library's front door."""

from __future__ import annotations

from typing import Any

from kdecop_engine.copulas.measures import Description
from kdecop_engine.density import DEFAULT_METHOD, Fit, FitSettings, fit_sample
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.text.errors import check_choice

METHODS = tuple(ESTIMATORS)


def kdecop(
    data: Data | Sample,
    method: str = DEFAULT_METHOD,
    mult: float = 1.0,
    bw: Any = None,
    knots: int | None = None,
    renorm_iter: int | None = None,
    ties: str | None = None,
    *,
    copula_data: bool | None = None,
    seed: int | None = None,
) -> Fit:
    """Estimate the copula density of two columns.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped and counted. For several fits, pass
        `make_sample(data)`, which is ranked only once and carries its own `ties`, `copula_data`
        and `seed`.
    method : str
        One of `METHODS`; `describe_method` explains each.
    mult : float
        Multiplies the bandwidth, by 0.001 to 1,000. Larger is always smoother.
    bw : Bandwidth or dict, optional
        A bandwidth in place of the selected one: another fit's `bandwidth`, or a dict with `b`
        (MR, beta), `m` (bern), `B` (T, TLL1, TLL2, ks), `B`, `alpha` and `kappa` (TLL1nn, TLL2nn),
        `h`, `rho`, `theta1` and `theta2` (TTPI, TTCV), `kernels`, `flat` and `symmetry` (auto),
        `penalty` and `size` (pspl, pbern), or `h1` and `h2` (np).
    knots : int, optional
        Grid nodes along each axis, from 6 to 400. By default, as many as the estimate needs.
    renorm_iter : int, optional
        Rounds of renormalisation; 0 gives the raw estimate. By default the result is an exact
        copula.
    ties : {"spread", "average"}
        "spread", the default, spreads tied values over their ranks, in line with the dependence
        where their blocks are large; "average" gives them their mean rank, as the paper does.
    copula_data : bool
        Take the values, which must lie between 0 and 1, without ranking them.
    seed : int
        Fixes the order in which ties are spread.

    Returns
    -------
    Fit
        The copula, with its bandwidth, likelihood and warnings.

    Raises
    ------
    InputError
        If the data or a setting cannot be used. The message gives the remedy.

    References
    ----------
    Nagler, T. (2018). kdecopula: An R package for the kernel estimation of bivariate copula
    densities. Journal of Statistical Software 84(7), 1–22.

    The default method is that of Geenens, G., Charpentier, A. and Paindaveine, D. (2017). Probit
    transformation for nonparametric kernel estimation of the copula density. Bernoulli 23(3),
    1848–1873. "auto" is our own blend of such fits. The placing of tied rows, by a fitted Gaussian
    copula, is our own too. docs/methods.md gives the other methods' sources.

    Examples
    --------
    >>> from kdecop_engine import kdecop, reference_copula
    >>> fit = kdecop(reference_copula("clayton", 0.5).rvs(500, rng=0))
    >>> fit
    Fit(method='TLL2nn', names=('x', 'y'), n=500)
    >>> print(fit.pdf([0.05, 0.05]) > 2 * fit.pdf([0.95, 0.95]))  # the lower corner is heavier
    True
    >>> print(f"{fit.cdf([0.3, 1.0]):.4f}")  # the margins are uniform
    0.3000
    """
    settings = FitSettings(method, mult, bw, knots, renorm_iter)
    return fit_sample(make_sample(data, ties, copula_data=copula_data, seed=seed), settings)


def describe_method(method: str) -> Description:
    """A method's name for readers, and a plain account of what it does.

    Parameters
    ----------
    method : str
        One of `METHODS`.

    Returns
    -------
    Description
        The `title`, and a `description` of a few sentences.

    Examples
    --------
    >>> from kdecop_engine import describe_method
    >>> describe_method("pspl").title
    'Penalised spline'
    """
    estimator = ESTIMATORS[check_choice("method", method, METHODS)]
    return Description(estimator.title, estimator.description)
