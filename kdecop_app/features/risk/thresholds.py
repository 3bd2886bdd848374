"""Risk's options with what follows from the data filled in."""

import math
from dataclasses import replace

import pandas as pd

from kdecop_app.features.risk.options import NO_RATE, RiskOptions
from kdecop_app.features.wording import percent
from kdecop_app.preparation import Preparation, prepare
from kdecop_app.preparation.rate import Rate, rate_of
from kdecop_app.state.workspace import Workspace
from kdecop_engine.inference.risk import Threshold
from kdecop_engine.joint import margins_of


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
    basis, is_rough = rate_basis(work)
    options = replace(with_event(work), given=given_x(work), rate=rows_a_year(work) or NO_RATE)
    return replace(options, rate_basis=basis, rate_is_rough=is_rough)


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
    return default_rate(work) if rate is None else rate or None


def rate_basis(work: Workspace) -> tuple[str | None, bool | None]:
    """What a rate from the dates assumes, and whether their steps are uneven."""
    options = work.options(RiskOptions)
    if options.rate is None and (rate := _rate_from_dates(work)):
        return rate.basis, rate.is_uneven
    return options.rate_basis, options.rate_is_rough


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
    """Rows a year, if the dates span a year or more."""
    return rate.value if (rate := _rate_from_dates(work)) else None


def _rate_from_dates(work: Workspace) -> Rate | None:
    def compute() -> Rate | None:
        dates = work.prepared.dates
        return (
            None if dates is None else rate_of(dates[work.sample.kept], _passed_over(work, dates))
        )

    return work.remember("rate", compute)


def _passed_over(work: Workspace, kept: pd.Series) -> pd.Series | None:
    """The dates of complete rows that a filter left out, unless those belong to other series."""
    preparation = work.analysis.preparation
    if not (preparation.limits or preparation.categories):
        return None
    plain = Preparation(missing=preparation.missing, date_column=preparation.date_column)
    plain = replace(plain, date_from=preparation.date_from, date_to=preparation.date_to)
    whole = prepare(work.table, work.columns, plain)
    if whole.dates is not None and whole.dates.duplicated().mean() > 0.3:
        series = replace(
            plain, category_column=preparation.category_column, categories=preparation.categories
        )
        whole = prepare(work.table, work.columns, series)
    if whole.dates is None:
        return None
    return whole.dates[
        whole.frame.notna().all(axis="columns") & ~whole.dates.index.isin(kept.index)
    ]
