"""`fit_joint`: choosing and fitting the model behind every answer in the data's units."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.copulas.likelihood import best_fit
from kdecop_engine.density import DEFAULT_METHOD, FitSettings, fit_sample
from kdecop_engine.risk import Joint
from kdecop_engine.risk.averaging import Candidate, Model, auto_model
from kdecop_engine.risk.margin_fitting import fit_margins
from kdecop_engine.risk.uncertainty import draw_replicates
from kdecop_engine.sample import Data, Sample, make_sample, sample_for_inference
from kdecop_engine.text.errors import check_choice, warn


def fit_joint(
    data: Data | Sample,
    method: str = DEFAULT_METHOD,
    *,
    family: str | None = None,
    margins: str | Sequence[str] = "observed",
    block_maxima: bool | Sequence[bool] = False,
    ties: str | None = None,
    copula_data: bool | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Joint:
    """A copula and two margins, which answer questions in the data's units.

    For rare events use `family="auto"` and `margins="auto"`: the defaults understate joint
    extremes, and stop at the record. docs/risk.md gives the methods.

    Parameters
    ----------
    data : array, DataFrame or Sample
        Two columns.
    method, ties, copula_data, seed, **settings
        As for `kdecop`.
    family : str, optional
        None for the kernel estimate; a family's name for its best fit; or "auto" for a mixture
        that follows the families where they fit, and the kernel estimate where none does.
    margins : str or (str, str)
        "observed", "auto", "gev", "gev_minima", "lognormal", "gamma", "weibull", "student",
        "peaks" or "troughs" for values past a threshold, or
        "pareto" for the observed body with generalised Pareto tails. A fit that fails gives the
        observed margin. That, a cap or a poor fit gives an `InputWarning` and one of `notes`.
    block_maxima : bool or (bool, bool)
        The rows are annual or seasonal maxima, so "auto" takes the GEV unless it fits poorly.

    Returns
    -------
    Joint
        With `probability`, `quantile_y`, `design_curve`, `value_at_risk`, `rvs` and more.

    References
    ----------
    The mixture of "auto" and the choice among margins are our own. The GEV is fitted by L-moments,
    after Hosking, Wallis and Wood (1985), Technometrics 27, 251–261. Pareto tails take the
    estimator of Zhang and Stephens (2009), Technometrics 51, 316–325.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, family="auto", margins="auto", block_maxima=True)
    >>> joint.x.title
    'GEV'
    >>> low, high = joint.probability_interval((14.6, None), (14.6, None))
    >>> low < 0.0059 < high  # the true chance that both pass their 100-year levels
    True
    """
    sample = sample_for_inference(make_sample(data, ties, copula_data=copula_data, seed=seed))
    sample.check_density()
    if family is not None:
        check_choice("family", family, ("auto", *FAMILIES))
    x, y = fit_margins(sample, margins, block_maxima)
    if family is None:
        kernel = Joint.of(sample, fit_sample(sample, FitSettings(method, **settings)))
        model = Model(kernel.copula, kernel.matched, (Candidate(kernel.dependence),))
    elif family == "auto":
        model = auto_model(sample, FitSettings(method, **settings))
    else:
        if unused := [*(["method"] if method != DEFAULT_METHOD else []), *settings]:
            warn(
                f"With family={family!r}, fit_joint ignores {', '.join(unused)}: a family takes "
                "none of the kernel estimate's settings. Leave out one or the other."
            )
        best = best_fit(sample, [family])
        model = Model(best, None, (Candidate(best),))
    for note in (*x.notes, *y.notes):
        warn(note)
    resampler = partial(draw_replicates, model, (x, y))
    counts = family is None and x.kind == y.kind == "observed"
    return Joint(model.copula, x, y, sample, model.matched, resampler, counts)
