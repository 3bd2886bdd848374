"""Risk's options with what follows from the data filled in."""

import math
from dataclasses import replace

from kdecop_app.features.risk.options import NO_RATE, RiskOptions
from kdecop_app.features.wording import percent
from kdecop_app.state.workspace import Workspace
from kdecop_engine.inference.risk import Threshold
from kdecop_engine.joint import margins_of

DAYS_A_YEAR = 365.25

_CALENDAR_RATES = (1.0, 4.0, 12.0)


def with_event(work: Workspace) -> RiskOptions:
    """The options with both thresholds spelled out, so that neither moves when the other is set."""
    options = work.options(RiskOptions)
    defaults: dict[str, object] = {}
    for column, axis in enumerate("xy"):
        relation, percentile = _default_event(work, column)
        defaults |= {
            axis: threshold_at(work, column, relation, percentile).value,
            f"{axis}_relation": relation,
            f"{axis}_percentile": percentile,
        }
    return options.with_values({n: v for n, v in defaults.items() if getattr(options, n) is None})


def spelled_out(work: Workspace) -> RiskOptions:
    """The options as the page shows them."""
    return replace(with_event(work), given=given_x(work), rate=rows_a_year(work) or NO_RATE)


def threshold(work: Workspace, column: int) -> Threshold:
    """The event in column 0 or 1."""
    options, axis = with_event(work), "xy"[column]
    relation = getattr(options, f"{axis}_relation")
    if options.scale == "values":
        return Threshold(relation, getattr(options, axis))
    return threshold_at(work, column, relation, getattr(options, f"{axis}_percentile"))


def given_x(work: Workspace) -> float:
    """The value of x for the conditional quantile."""
    given = work.options(RiskOptions).given
    return threshold_at(work, 0, ">", 90).value if given is None else given


def rows_a_year(work: Workspace) -> float | None:
    """As typed, or else from the dates. None if return periods are in rows."""
    rate = work.options(RiskOptions).rate
    return work.remember("rate", lambda: default_rate(work)) if rate is None else rate or None


def threshold_at(work: Workspace, column: int, relation: str, percentile: float) -> Threshold:
    """The threshold at a percentile of column 0 or 1."""
    return Threshold(relation, margins_of(work.sample)[column].round_quantile(percentile / 100))


def _default_event(work: Workspace, column: int) -> tuple[str, float]:
    """A relation and a percentile: the outer tenth, on the side that the dependence favours."""
    high = column == 0 or work.sample.tau >= 0
    strict, inclusive, percentile = (">", "≥", 90.0) if high else ("<", "≤", 10.0)
    start = threshold_at(work, column, strict, percentile)
    met = start.met_by(work.sample.values[:, column]).any()
    return strict if met else inclusive, percentile


def threshold_note(work: Workspace, column: int) -> str:
    """How common one event is alone, and how many rows sit exactly on its threshold."""
    values, limit = work.sample.values[:, column], threshold(work, column)
    met, equal = int(limit.met_by(values).sum()), int((values == limit.value).sum())
    event = limit.phrase(work.sample.names[column])
    note = f"{event} in {percent(met / len(values))} of rows."
    if equal > 1:
        counted = "included" if limit.relation in ("≥", "≤") else "left out"
        note += f" The {equal:,} rows that equal the threshold are {counted}."
    return note


def value_step(work: Workspace, column: int) -> float:
    """A power of ten that moves a threshold by a small part of its column's range."""
    values = margins_of(work.sample)[column].ascending
    return 10.0 ** math.floor(math.log10((values[-1] - values[0]) / 10))


def default_rate(work: Workspace) -> float | None:
    """Rows a year, if the dates span a year or more.

    A gap in a yearly record is a flood that went unmeasured, so it does not lower the rate. A gap
    among daily rows is more often a day without trading, so it does.
    """
    if work.prepared.dates is None:
        return None
    dates = work.prepared.dates.dropna().sort_values()
    steps = dates.diff().dt.days.dropna()
    if steps.median() <= 1:
        dates = work.prepared.dates[work.sample.kept].dropna()
    if dates.empty or (days := (dates.max() - dates.min()).days) < DAYS_A_YEAR:
        return None
    for rate in _CALENDAR_RATES:
        if ((steps - DAYS_A_YEAR / rate).abs() < 3).mean() > 0.75:
            return rate
    return max(float(f"{(len(dates) - 1) * DAYS_A_YEAR / days:.3g}"), 0.001)
