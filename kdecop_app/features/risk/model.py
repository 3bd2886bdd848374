"""The one model behind Risk's answers, and those that stand beside it."""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from typing import Any

from kdecop_app.features.models import KERNEL, models
from kdecop_app.features.risk.forecasts import record_ends
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.rate import are_events, has_yearly_dates, rows_a_year
from kdecop_app.state.cache import Value
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Joint, Sample, make_sample
from kdecop_engine.risk.fit import joint_of
from kdecop_engine.risk.model import KERNEL_COPULA
from kdecop_engine.risk.rows import Extremes, counts_as_series

OURS = "Main model"


def joint_arguments(work: Workspace) -> dict[str, Any]:
    """What `fit_joint` takes besides the sample."""
    options = work.options(RiskOptions)
    settings = asdict(work.analysis.settings) if options.copula == KERNEL_COPULA else {}
    is_yearly = has_yearly_dates(work) and not work.is_ahead  # also if periods are shown in rows
    are_separate = are_events(work) or rows_a_year(work) == 1 or has_yearly_dates(work)
    bounds = (options.x_low, options.x_high), (options.y_low, options.y_high)
    sample = _events_sample(work) or work.sample
    return {
        "family": options.copula,
        **{name: value for name, value in settings.items() if value is not None},
        "margins": (options.x_margin, options.y_margin),
        "bounds": None if bounds == ((None, None),) * 2 else bounds,
        "extremes": events.extremes if (events := work.prepared.events) else extremes(work),
        "per_year": rows_a_year(work) or (1.0 if is_yearly else None),
        "shift_error": tuple(end.outlook.shift_error for end in record_ends(work)),
        "scale_error": tuple(end.outlook.scale_error for end in record_ends(work)),
        "time_series": counts_as_series(sample, are_separate),
    }


def extremes(work: Workspace) -> Extremes:
    """What each column holds, if the rows were taken as events here or before they were shared."""
    held, options, (x, y) = work.prepared.extremes, work.options(RiskOptions), work.columns
    if held:
        return held[x], held[y]
    return (options.x_extremes, options.y_extremes) if are_events(work) else (None, None)


def main_model(work: Workspace) -> Joint:
    def fit() -> Joint:
        given = joint_arguments(work)
        sample = _events_sample(work) or work.sample
        sample = make_sample(sample, time_series=given.pop("time_series"))
        return joint_of(sample, events=work.prepared.events, **given)

    return remember(work, "joint", fit)


def _events_sample(work: Workspace) -> Sample | None:
    """If either column leads, these are more than the rows that the other pages analyse."""
    if (events := work.prepared.events) is None:
        return None
    ties, seed, is_series = work.analysis.ties, work.analysis.seed, work.prepared.is_time_series
    return work.remember(
        "events", lambda: make_sample(events.rows, ties, seed=seed, time_series=is_series)
    )


def remember(work: Workspace, key: Hashable, compute: Callable[[], Value]) -> Value:
    """Compute once something that depends on the main model and `key` alone."""
    return work.remember((repr(joint_arguments(work)), key), compute)


def compared_models(work: Workspace) -> dict[str, Joint]:
    """The main model, and other copulas with its margins, by label."""
    main, is_kernel = main_model(work), work.options(RiskOptions).copula == KERNEL_COPULA
    if main.is_pooled:
        return {OURS: main}
    others = {label: main.with_copula(copula) for label, copula in models(work).items()}
    return others | {KERNEL: main} if is_kernel else {OURS: main} | others
