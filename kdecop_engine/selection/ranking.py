"""The fitted families, ranked."""

from __future__ import annotations

import math
from collections.abc import Iterable

import pandas as pd

from kdecop_engine.copulas.families import CORNERS, FAMILIES
from kdecop_engine.copulas.likelihood import fit_rotations
from kdecop_engine.sample import Data, Sample, sample_for_inference
from kdecop_engine.selection.criterion import criterion
from kdecop_engine.selection.verdict import Ranked, Standing, Verdict, choose_family, judge_families
from kdecop_engine.text.errors import InputError, check_choice, check_type
from kdecop_engine.text.progress import Progress, tracked


def rank_families(
    data: Data | Sample,
    families: Iterable[str] | None = None,
    progress: Progress = None,
    *,
    time_series: bool | None = None,
) -> pd.DataFrame:
    """Fit textbook copulas, and list each family and rotation with the nearest first.

    Those within 4 of the lowest AIC come first, the simplest ahead, and then the others by AIC. If
    the columns show no relation, independence leads. Rotations whose sign of dependence the data
    rule out are not listed, since their best fit is independence.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns on any scale. Incomplete rows are dropped.
    families : str or iterable of str, optional
        Names that `reference_copula` takes; by default all.
    progress : callable, optional
        Is called with the share of the families that is done.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.

    Returns
    -------
    DataFrame
        A row for each family and rotation:

        - `family`, `rotation`, `label`: its name, its counter-clockwise turn, and both in words.
        - `standing`: "nearest", "about as good" or "fits less well". If every family plainly
          misses the data, "nearest, but a poor fit" or "poor fit". Otherwise "not needed", where
          no relation shows, or "cannot be judged".
        - `loglik`, `aic`, `bic`, `rows`: the fit, and the rows used.
        - `aic_gap`, `bic_gap`: how far it is behind the lowest. In a time series, the likelihood
          is first discounted for the serial dependence.
        - `near_tie`: whether it is the first, or cannot be told from it.
        - `parameters`, `tau`: a dict of the estimates, and the Kendall's tau that they give.
        - `tail_lower`, `tail_upper`, `tail_lower_upper`, `tail_upper_lower`: the limits of
          `tail_curve` in each corner; NaN where ties cannot separate the families.
        - `copula`: the fitted `Copula`.

    References
    ----------
    The fits are by maximum pseudo-likelihood. A tied value enters by the probability of its whole
    block of ranks, and beyond 10,000 rows each enters through a fine bin.

    Examples
    --------
    >>> from kdecop_engine import rank_families, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(500, rng=0)
    >>> table = rank_families(data, ["gaussian", "gumbel", "frank"])
    >>> table[["label", "standing"]].head(2)
          label        standing
    0    Gumbel         nearest
    1  Gaussian  fits less well
    """
    sample = sample_for_inference(data, time_series)
    names = [families] if isinstance(families, str) else FAMILIES if families is None else families
    check_type("families", names, Iterable, "a list of names")
    sample.check_density()
    chosen = [check_choice("family", name, FAMILIES) for name in dict.fromkeys(names)]
    if not chosen:
        raise InputError(f"Name at least one family: {', '.join(FAMILIES)}.")
    fits = [fit for name in tracked(chosen, progress) for fit in fit_rotations(sample, name)]
    verdict = choose_family(sample) if families is None else judge_families(sample, fits)
    table = pd.DataFrame(_row(sample, verdict, ranked) for ranked in verdict.ranking)
    table["bic_gap"] -= table["bic_gap"].min()
    return table


def _row(sample: Sample, verdict: Verdict, ranked: Ranked) -> dict[str, object]:
    fit, copula = ranked.fit, ranked.fit.copula
    limits = dict.fromkeys(CORNERS, math.nan) if verdict.is_inseparable else copula.tail_limits
    return {
        "family": copula.name,
        "rotation": copula.rotation,
        "standing": ranked.standing.value,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "bic": fit.bic,
        "aic_gap": ranked.aic_gap,
        "bic_gap": criterion(sample, fit.loglik, len(copula.space), math.log(fit.rows)),
        "near_tie": ranked.standing not in (Standing.WORSE, Standing.POOR, Standing.NOT_NEEDED),
        "label": copula.label,
        "parameters": copula.parameters,
        "tau": copula.tau,
        **{f"tail_{corner.replace('-', '_')}": limits[corner] for corner in CORNERS},
        "rows": fit.rows,
        "copula": copula,
    }
