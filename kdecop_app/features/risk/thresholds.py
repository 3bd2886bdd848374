"""Risk's options with what follows from the data filled in."""

import math
from dataclasses import replace

from kdecop_app.features.risk.model import extremes, main_model
from kdecop_app.features.risk.options import NO_RATE, RiskOptions
from kdecop_app.features.risk.phrases import are_returns, plain_title, returns_of, row_noun
from kdecop_app.features.risk.rate import (
    are_frequent,
    has_yearly_dates,
    rate_basis,
    stated_rate,
    time_unit,
)
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.risk import margins_of
from kdecop_engine.risk.rows import likeliest_sides
from kdecop_engine.risk.thresholds import Threshold, percentile_value, usual_event
from kdecop_engine.sample.labels import is_level, value_phrase
from kdecop_engine.text.wording import number, percent, significant


def with_event(work: Workspace) -> RiskOptions:
    """The options with both thresholds spelled out, so that neither moves when the other is set."""
    options = _on_levels(work)
    defaults: dict[str, object] = {}
    highs = usual_highs(work, options.x_relation)
    for column, axis in enumerate("xy"):
        relation, percentile = usual_event(main_model(work).sample, column, highs[column])
        defaults |= {
            axis: threshold_at(work, column, relation, percentile).value,
            f"{axis}_relation": relation,
            f"{axis}_percentile": percentile,
        }
    return options.with_values({n: v for n, v in defaults.items() if getattr(options, n) is None})


def _on_levels(work: Workspace) -> RiskOptions:
    """The options, without any value for a column of labels that is none of its levels."""
    options, (x, y) = work.options(RiskOptions), work.sample.labels
    asked = (("x", options.x, x), ("y", options.y, y), ("given", options.given, x))
    return options.with_values(
        {n: None for n, v, own in asked if own and not is_level(v or 0, own)}
    )


def spelled_out(work: Workspace) -> RiskOptions:
    """The questions as the page shows them, and what the model needs to know of the rows."""
    (basis, is_rough), (x, y) = rate_basis(work), extremes(work)
    options, is_undated = work.options(RiskOptions), work.prepared.dates is None
    return replace(
        with_event(work),
        given=given_x(work),
        chance=quantile_chance(work),
        x_weight=sum_weights(work)[0],
        y_weight=sum_weights(work)[1],
        corner=design_corner(work),
        tail=sum_tail(work),
        rate=options.rate if work.is_ahead else stated_rate(work) or NO_RATE,
        rate_basis=basis,
        rate_is_rough=is_rough,
        is_yearly=has_yearly_dates(work) or None,
        unit=time_unit(work),
        is_frequent=options.is_frequent if is_undated else are_frequent(work),
        x_extremes=x,
        y_extremes=y,
    )


def threshold(work: Workspace, column: int) -> Threshold:
    """The event in column 0 or 1."""
    options, axis = with_event(work), "xy"[column]
    relation = getattr(options, f"{axis}_relation")
    if options.scale == "values":
        return Threshold(relation, getattr(options, axis), work.sample.labels[column])
    return threshold_at(work, column, relation, getattr(options, f"{axis}_percentile"))


def check_measured(work: Workspace, column: int, value: float) -> None:
    """Raise if a value lies beyond the column's limit of detection, where all rows are tied."""
    name, is_as_read = work.columns[column], not work.prepared.preparation.changes_values
    for limit, tied in (n.limit for n in work.table.remarks if n.limit and n.column == name):
        side = "above" if tied > limit else "below"
        if is_as_read and (value - limit) * (tied - limit) > 0 and not math.isclose(value, tied):
            raise InputError(
                f"The file does not tell the values of '{work.name_of(name)}' {side} {limit:.10g} "
                f"apart, so it cannot answer for {value:.10g}. Choose a value that is not {side} "
                f"{limit:.10g}."
            )


def design_corner(work: Workspace) -> str:
    usual = next(corner for corner, highs in CORNERS.items() if highs == usual_highs(work))
    return work.options(RiskOptions).corner or usual


def sum_tail(work: Workspace) -> str:
    return work.options(RiskOptions).tail or ("upper" if usual_highs(work)[0] else "lower")


def sum_weights(work: Workspace) -> tuple[float, float]:
    """Returns open on a portfolio that holds as much of one as of the other."""
    options = work.options(RiskOptions)
    usual = 0.5 if are_returns(work, 0) and are_returns(work, 1) else 1.0
    x, y = (usual if own is None else own for own in (options.x_weight, options.y_weight))
    return x, y


def quantile_chance(work: Workspace) -> float:
    """In %. Returns open on their losses."""
    return work.options(RiskOptions).chance or (10.0 if are_returns(work, 1) else 90.0)


def given_x(work: Workspace) -> float:
    """The value of x for the conditional quantile."""
    given, percentile = _on_levels(work).given, 90 if usual_highs(work)[0] else 10
    return threshold_at(work, 0, ">", percentile).value if given is None else given


def threshold_at(work: Workspace, column: int, relation: str, percentile: float) -> Threshold:
    """The threshold at a percentile of column 0 or 1: an observed one, unless it is rarer."""
    value = percentile_value(main_model(work), column, percentile)
    return Threshold(relation, value, work.sample.labels[column])


def usual_highs(work: Workspace, relation: str | None = None) -> tuple[bool, bool]:
    """Whether each column's high values are asked about at first, given any `relation` for x.

    For returns, the losses are.
    """
    first = Threshold(relation, 0).above if relation else not are_returns(work, 0)
    return likeliest_sides(work.sample, extremes(work), first)


def level_text(work: Workspace, column: int, value: float) -> str:
    """A computed value, to about a hundredth of its column's range. Counts stay whole.

    Returns are percentages, so it goes with `column_title`.
    """
    if returns := returns_of(work, column):
        return returns.text(value)
    if labels := work.sample.labels[column]:
        return value_phrase(value, labels)
    digits = margins_of(work.sample)[column].digits
    return number(value, 0) if value % 1 == 0 else significant(float(f"{value:.{digits}g}"), digits)


def column_title(work: Workspace, column: int) -> str:
    name = work.sample.names[column]
    return plain_title(name) if returns_of(work, column) else name


def threshold_phrase(work: Workspace, column: int, limit: Threshold) -> str:
    """With the value as it was typed, and for returns as a percentage too."""
    returns = returns_of(work, column)
    is_share = returns and returns.whole == 1
    percentage = f" ({level_text(work, column, limit.value)})" if is_share else ""
    return limit.phrase(work.sample.names[column]) + percentage


def threshold_note(work: Workspace, column: int) -> str:
    """How common one event is alone, and how many rows sit exactly on its threshold."""
    values, limit = main_model(work).rows[:, column], threshold(work, column)
    met, equal = int(limit.met_by(values).sum()), int((values == limit.value).sum())
    share = f"True in {percent(met / len(values))} of the {row_noun(work)}s."
    note = share if met else "Never true in the record."
    if equal > 1:
        counted = "included" if limit.relation in ("≥", "≤") else "left out"
        note += f" The {equal:,} rows that equal the threshold are {counted}."
    return note
