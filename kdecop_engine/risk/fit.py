"""`fit_joint`: choosing and fitting the model behind every answer in the data's units."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from kdecop_engine.copulas.base import Copula
from kdecop_engine.risk.forecasts import Forecast
from kdecop_engine.risk.joint import Joint
from kdecop_engine.risk.margin import Bounds
from kdecop_engine.risk.model import fitted_model, given_model
from kdecop_engine.risk.of_events import margins_for, pooled_model, with_both_leading
from kdecop_engine.risk.rows import Extremes, settled_rate, settled_rows
from kdecop_engine.sample import Data, Sample, make_sample
from kdecop_engine.series.events import Events
from kdecop_engine.series.events.result import PARTNERS
from kdecop_engine.text.errors import check_number, for_each, warn


def fit_joint(
    data: Data | Sample | Events | Forecast,
    method: str | None = None,
    *,
    family: str | None = None,
    margins: str | Sequence[str] = "auto",
    bounds: Sequence[Bounds | None] | None = None,
    block_maxima: bool | Sequence[bool] = False,
    extremes: str | Sequence[str | None] | None = None,
    shift_error: float | Sequence[float] = 0.0,
    scale_error: float | Sequence[float] = 0.0,
    per_year: float | None = None,
    time_series: bool | None = None,
    ties: str | None = None,
    copula_data: bool | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Joint:
    """A copula and two margins, which answer questions in the data's units.

    With no options, it is the model of the Risk page. docs/validation.md measures it.

    Parameters
    ----------
    data : array, DataFrame, Sample, Events or Forecast
        Two columns; or the result of `block_maxima`, `peaks_over_threshold` or `forecast`.
    family : str, optional
        "auto", the default, for a mixture that follows the families where they fit, and the kernel
        estimate where none does; a family's name for its best fit; or "kernel" for the kernel
        estimate alone, which understates rare joint extremes.
    method, **settings
        Of the kernel estimate, as for `kdecop`. Any of them implies `family="kernel"`, and is
        refused with another family.
    margins : str or (str, str)
        "auto", "observed", "gev", "gev_minima", "lognormal", "gamma", "weibull", "student",
        "peaks" or "troughs" for values past a threshold, or
        "pareto" for the observed body with generalised Pareto tails. A fit that fails gives the
        observed margin. That, a cap or a poor fit gives an `InputWarning` and one of `notes`.
    bounds : ((low, high), (low, high)), optional
        Values that each column cannot pass. With None, a column of one sign keeps it, and a share
        stays within 1 or 100. An infinite bound lifts that.
    block_maxima : bool or (bool, bool)
        The rows are annual or seasonal maxima, so "auto" takes the GEV unless it fits poorly.
    extremes : str or (str, str), optional
        For events that come as plain rows, what each column holds, as in `Events.extremes`.
    shift_error, scale_error : float or (float, float)
        For rows that a trend or a forecast has moved, the standard errors of that shift and of the
        logarithm of that scale. Intervals allow for them. A `Forecast` brings its own.
    per_year : float, optional
        Rows a year, for return periods. By default that of the events, or of dates in the index.
        Rows that come once a year, and are skewed as maxima are, count as `block_maxima`.
    time_series : bool, optional
        Whether intervals allow for serial dependence. By default as for `make_sample`, except that
        events and rows with yearly dates count as independent unless they show memory.
    ties, copula_data, seed
        As for `make_sample`.

    Returns
    -------
    Joint
        With `probability`, `return_period`, `return_levels`, `quantile_y`, `design_curve`,
        `value_at_risk`, `rvs` and more.

    References
    ----------
    The mixture of "auto", the choice among margins and the exponential far tail of a fitted margin
    are our own. The GEV is fitted by L-moments, after Hosking, Wallis and Wood (1985),
    Technometrics 27, 251–261. Pareto tails take the estimator of Zhang and Stephens (2009),
    Technometrics 51, 316–325.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_joint, reference_copula
    >>> floods = 10 - np.log(-np.log(reference_copula("gumbel", 0.5).rvs(70, rng=0)))
    >>> joint = fit_joint(floods, block_maxima=True)
    >>> joint.x.title
    'GEV'
    >>> low, high = joint.probability_interval((14.6, None), (14.6, None))
    >>> low < 0.0059 < high  # the true chance that both pass their 100-year levels
    True
    """
    if method is not None:
        settings = {"method": method, **settings}
    is_timeless = isinstance(data, Forecast) and data.is_filtered and per_year is None
    if isinstance(data, Forecast):
        data, shift_error, scale_error = data.rows, data.shift_error, data.scale_error
    settings |= {"shift_error": shift_error, "scale_error": scale_error}
    sampling = {"ties": ties, "copula_data": copula_data, "seed": seed, "time_series": time_series}
    sample, held = settled_rows(data, margins, block_maxima, extremes, **sampling)
    events = data if isinstance(data, Events) else None
    joint = joint_of(
        sample, family, margins, held, bounds, events=events, per_year=per_year, **settings
    )
    for note in joint.notes:
        warn(note)
    return replace(joint, per_year=None) if is_timeless else joint


def joint_of(
    sample: Sample,
    family: str | Copula | None,
    margins: str | Sequence[str],
    extremes: Extremes,
    bounds: Sequence[Bounds | None] | None = None,
    *,
    events: Events | None = None,
    per_year: float | None = None,
    shift_error: float | Sequence[float] = 0.0,
    scale_error: float | Sequence[float] = 0.0,
    **settings: Any,
) -> Joint:
    """`fit_joint` for a sample that is settled, and a caller who shows the `notes` itself."""
    per_year = settled_rate(sample, extremes, events, per_year)
    shifts, scales = _errors("shift_error", shift_error), _errors("scale_error", scale_error)
    fitted = margins_for(sample, margins, extremes, events, per_year, bounds)
    x, y = (replace(fitted[c], shift_error=shifts[c], scale_error=scales[c]) for c in (0, 1))
    if isinstance(family, Copula):
        model, family = given_model(sample, family), None
    elif events is not None and events.lead is None:
        model = pooled_model(events, sample, family, settings)
    else:
        model = fitted_model(sample, family, settings)
    joint = Joint(model, x, y, sample, extremes, per_year, events)
    if events is None or events.lead is None:
        return joint
    if extremes[1 - events.lead] not in PARTNERS or events.own[1 - events.lead].rows.empty:
        return joint
    kinds = list(map(str, for_each("margins", margins)))
    kinds[1 - events.lead] = "auto"
    settings |= {"shift_error": shift_error, "scale_error": scale_error}
    return replace(joint, led_by_either=partial(_complete, joint, events, family, kinds, settings))


def _complete(
    joint: Joint, events: Events, family: str | None, margins: list[str], settings: dict[str, Any]
) -> Joint:
    both, old = with_both_leading(events), joint.sample
    rows = make_sample(both.rows, old.ties, seed=old.seed, time_series=old.time_series)
    bounds = joint.x.stated, joint.y.stated
    rate = joint.per_year and joint.per_year * both.rate / events.rate
    return joint_of(
        rows, family, margins, both.extremes, bounds, events=both, per_year=rate, **settings
    )


def _errors(name: str, given: object) -> list[float]:
    return [check_number(name, error, low=0) for error in for_each(name, given)]
