"""The fitted families, ranked."""

from __future__ import annotations

import math
from collections.abc import Iterable

import pandas as pd

from kdecop_engine.copulas.families import CORNERS, FAMILIES, Family
from kdecop_engine.copulas.likelihood import (
    FamilyFit,
    fit_rotations,
)
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.text.errors import InputError, check_choice, check_type
from kdecop_engine.text.progress import Progress, tracked

NEAR_TIE = 4.0
"""A family within this many AIC units of the best cannot be told from it."""


def rank_families(
    data: Data | Sample, families: Iterable[str] | None = None, progress: Progress = None
) -> pd.DataFrame:
    """Fit textbook copulas, and list each family and rotation with the lowest AIC first.

    Rotations whose sign of dependence the data rule out are not listed, since their best fit is
    independence.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    families : str or iterable of str, optional
        Names that `reference_copula` takes; by default all.
    progress : callable, optional
        Is called with the share of the families that is done.

    Returns
    -------
    DataFrame
        A row for each family and rotation:

        - `family`, `rotation`, `label`: its name, its counter-clockwise turn, and both in words.
        - `loglik`, `aic`, `bic`, `rows`: the fit, and the rows used.
        - `aic_gap`, `bic_gap`: how far it is behind the best.
        - `near_tie`: whether it fits about as well as the first, within 4 in AIC.
        - `parameters`, `tau`: a dict of the estimates, and the Kendall's tau that they give.
        - `tail_lower`, `tail_upper`, `tail_lower_upper`, `tail_upper_lower`: the limits of
          `tail_curve` in each corner; NaN where ties cannot separate the families.
        - `copula`: the fitted `Copula`.

    References
    ----------
    The fits are by maximum pseudo-likelihood, as set out in docs/inference.md. A tied value enters
    by the probability of its whole block of ranks, and beyond 10,000 rows each enters through a
    fine bin.

    Examples
    --------
    >>> from kdecop_engine import rank_families, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(500, rng=0)
    >>> table = rank_families(data, ["gaussian", "gumbel", "frank"])
    >>> table[["label", "near_tie"]].head(2)
          label  near_tie
    0    Gumbel      True
    1  Gaussian     False
    """
    sample = make_sample(data)
    names = [families] if isinstance(families, str) else FAMILIES if families is None else families
    check_type("families", names, Iterable, "a list of names")
    sample.check_density()
    chosen = [check_choice("family", name, FAMILIES) for name in dict.fromkeys(names)]
    if not chosen:
        raise InputError(f"Name at least one family: {', '.join(FAMILIES)}.")
    fits = [fit for name in tracked(chosen, progress) for fit in fit_rotations(sample, name)]
    table = pd.DataFrame(_row(fit) for fit in sorted(fits, key=lambda fit: fit.aic))
    table.insert(5, "aic_gap", table["aic"] - table["aic"].min())
    table.insert(6, "bic_gap", table["bic"] - table["bic"].min())
    table.insert(7, "near_tie", table["aic_gap"] <= NEAR_TIE)
    if are_inseparable(sample, table.loc[table["near_tie"], "copula"]):
        table[[f"tail_{corner.replace('-', '_')}" for corner in CORNERS]] = math.nan
    return table


def are_inseparable(sample: Sample, near_ties: Iterable[Family]) -> bool:
    """Whether ties leave too little to choose among the simplest families that fit."""
    sizes, columns = [len(copula.space) for copula in near_ties], sample.column_ties
    simplest = sizes.count(max(min(sizes), 1)) + sizes.count(0)
    return (
        all(ties.levels == 2 for ties in columns)
        or (simplest >= 2 and any(ties.has_few_levels for ties in columns))
        or (simplest >= 4 and any(ties.is_heavy for ties in columns))
    )


def _row(fit: FamilyFit) -> dict[str, object]:
    copula, limits = fit.copula, fit.copula.tail_limits
    return {
        "family": copula.name,
        "rotation": copula.rotation,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "label": copula.label,
        "parameters": copula.parameters,
        "tau": copula.tau,
        **{f"tail_{corner.replace('-', '_')}": limits[corner] for corner in CORNERS},
        "rows": fit.rows,
        "copula": copula,
    }
