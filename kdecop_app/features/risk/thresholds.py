"""Risk's options with what follows from the data filled in."""

import math
import re
from dataclasses import replace

from kdecop_app.features.risk.model import main_model
from kdecop_app.features.risk.options import NO_RATE, RiskOptions
from kdecop_app.features.risk.rate import has_yearly_dates, rate_basis, rows_a_year
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.risk import margins_of
from kdecop_engine.risk.thresholds import Threshold
from kdecop_engine.text.wording import number, percent, significant

_RETURNS = re.compile(r"(?i)return|\bret\b|_ret\b|rendite|rendement")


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
    if options.rate != 1 and has_yearly_dates(work):
        options = replace(options, is_yearly=True)
    joint, tail = main_model(work), sum_tail(work)
    margins = (
        {"x_margin": joint.x.kind, "y_margin": joint.y.kind} if work.prepared.event_rate else {}
    )
    return replace(
        options, rate_basis=basis, rate_is_rough=is_rough, corner=design_corner(work), tail=tail
    ).with_values(margins)


def threshold(work: Workspace, column: int) -> Threshold:
    """The event in column 0 or 1."""
    options, axis = with_event(work), "xy"[column]
    relation = getattr(options, f"{axis}_relation")
    if options.scale == "values":
        return Threshold(relation, getattr(options, axis))
    return threshold_at(work, column, relation, getattr(options, f"{axis}_percentile"))


def design_corner(work: Workspace) -> str:
    usual = next(corner for corner, highs in CORNERS.items() if highs == usual_highs(work))
    return work.options(RiskOptions).corner or usual


def sum_tail(work: Workspace) -> str:
    return work.options(RiskOptions).tail or ("upper" if usual_highs(work)[0] else "lower")


def given_x(work: Workspace) -> float:
    """The value of x for the conditional quantile."""
    given = work.options(RiskOptions).given
    return threshold_at(work, 0, ">", 90).value if given is None else given


def threshold_at(work: Workspace, column: int, relation: str, percentile: float) -> Threshold:
    """The threshold at a percentile of column 0 or 1: an observed one, unless it is rarer."""
    share, joint = percentile / 100, main_model(work)
    fitted = (joint.x, joint.y)[column]
    if 0 < min(share, 1 - share) < 1 / work.sample.n and fitted.extrapolates(share > 0.5):
        return Threshold(
            relation, float(f"{float(fitted.quantile(share)):.{value_digits(work, column)}g}")
        )
    return Threshold(relation, margins_of(work.sample)[column].round_quantile(share))


def usual_highs(work: Workspace) -> tuple[bool, bool]:
    """Whether each column's high values are asked about at first. For returns, the losses are."""
    lows = work.analysis.preparation.event_lows if work.prepared.event_rate else None
    if lows is not None:
        return work.columns[0] not in lows, work.columns[1] not in lows
    first = not (work.options(RiskOptions).losses and _are_returns(work))
    return first, first == (work.sample.tau >= 0)


def value_text(work: Workspace, column: int, value: float) -> str:
    """A computed value, to about a hundredth of its column's range. Counts stay whole."""
    digits = value_digits(work, column)
    return number(value, 0) if value % 1 == 0 else significant(float(f"{value:.{digits}g}"), digits)


def value_digits(work: Workspace, column: int) -> int:
    low, high = margins_of(work.sample)[column].ascending[[0, -1]]
    return 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low)) - 0.6))


def _are_returns(work: Workspace) -> bool:
    if any(step.kind.endswith("_returns") for step in work.steps):
        return True
    is_signed = (work.sample.values < 0).mean(axis=0).min() > 0.25
    return bool(is_signed and any(_RETURNS.search(name) for name in work.columns))


def _default_event(work: Workspace, column: int) -> tuple[str, float]:
    """A relation and a percentile: the outer tenth, on the side that the dependence favours."""
    strict, inclusive, percentile = (
        (">", "≥", 90.0) if usual_highs(work)[column] else ("<", "≤", 10.0)
    )
    start = Threshold(strict, margins_of(work.sample)[column].round_quantile(percentile / 100))
    met = start.met_by(work.sample.values[:, column]).any()
    return strict if met else inclusive, percentile


def threshold_note(work: Workspace, column: int) -> str:
    """How common one event is alone, and how many rows sit exactly on its threshold."""
    values, limit = work.sample.values[:, column], threshold(work, column)
    met, equal = int(limit.met_by(values).sum()), int((values == limit.value).sum())
    note = f"Alone: {percent(met / len(values))} of rows." if met else "Alone: beyond the record."
    if equal > 1:
        counted = "included" if limit.relation in ("≥", "≤") else "left out"
        note += f" The {equal:,} rows that equal the threshold are {counted}."
    return note


def value_step(work: Workspace, column: int) -> float:
    """A power of ten that moves a threshold by a small part of its column's range."""
    values = margins_of(work.sample)[column].ascending
    return 10.0 ** math.floor(math.log10((values[-1] - values[0]) / 10))
