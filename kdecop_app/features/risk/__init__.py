"""How rare a joint event is, in the data's units and beyond their record."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from kdecop_app.content.blocks import Block
from kdecop_app.content.feature import (
    Answer,
    Code,
    Feature,
    Section,
    clusters_argument,
    needs_analysis_file,
    shared_arguments,
)
from kdecop_app.features.risk import about, backtest, design, event, model, quantiles, sums
from kdecop_app.features.risk.clustering import for_design
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.periods import periods
from kdecop_app.features.risk.rate import rows_a_period, rows_a_year
from kdecop_app.features.risk.thresholds import given_x, quantile_chance, spelled_out
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError

_ASKED_BY = {
    "event": ("x", "y", "x_percentile", "y_percentile", "x_relation", "y_relation", "scale"),
    "design": ("periods", "kind", "most_likely", "corner"),
    "quantile": ("given", "chance"),
    "sum": ("level", "x_weight", "y_weight", "tail"),
}


def _event_lines(work: Workspace) -> Iterator[str]:
    rows, joint = event.Event.chosen(work), "joint"
    bounds = f"x={rows.x.bounds!r}, y={rows.y.bounds!r}"
    if (asked := rows.answered).work is not work:
        yield from _events_lines(work, asked.work, joint := "of_events")
    if asked.answers.notna()["chance"]:
        for either in [False] if asked.left_out else [False, True]:
            own, arguments = replace(asked, either=either), f"either={either}, {bounds}"
            if own.is_in_years:
                yield from _with_interval(own.work, "return_period", arguments, joint)
            else:
                in_rows = f"{1 / rows_a_period(own.work):.12g} / " * (not own.is_a_share)
                yield f"print({in_rows}{joint}.probability({arguments}))"
    if rows.answers.notna()["chance"]:
        yield from _with_interval(work, "probability", bounds)


def _design_lines(work: Workspace) -> Iterator[str]:
    options = work.options(RiskOptions)
    point, joint = ", most_likely=True" * options.most_likely, "joint"
    if (taken := for_design(work)) is not work:
        yield from _events_lines(work, taken, joint := "of_events")
        work = taken
    for period in (typed := periods(work) if design.is_possible(work) else ()):
        curve = design.curve_of(work, period, options.kind)
        asked = f"{curve.chance!r}, {curve.kind!r}, high={curve.high!r}{point}"
        yield f"print({joint}.design_event({asked}))"
        if rows_a_year(work):
            yield f"print({joint}.return_levels({period!r}, high={curve.high!r}))"
    if typed and not model.main_model(work).sample.sampling.is_too_persistent:
        yield f"band = {joint}.design_band({joint}.design_curve({asked}), rng={work.analysis.seed})"
        yield "print(band.event_inner, band.event_outer)"


def _quantile_lines(work: Workspace) -> Iterator[str]:
    level, given = quantile_chance(work) / 100, given_x(work)
    model.main_model(work).quantile_y(level, given)
    yield from _with_interval(work, "quantile_y", f"{level:.12g}, given_x={given!r}")


def _sum_lines(work: Workspace) -> Iterator[str]:
    asked = sums.sum_arguments(work)
    model.main_model(work).value_at_risk(*asked)
    for call in ("value_at_risk", "expected_shortfall"):
        yield from _with_interval(work, call, repr(asked)[1:-1])
    if work.is_ahead and not needs_analysis_file(work):
        yield f"print(backtest(joint, ahead, *{asked!r}))"


def _with_interval(
    work: Workspace, call: str, arguments: str, joint: str = "joint"
) -> Iterator[str]:
    yield f"print({joint}.{call}({arguments}))"
    if not model.main_model(work).sample.sampling.is_too_persistent:
        yield f"print({joint}.{call}_interval({arguments}, rng={work.analysis.seed}))"


def _events_lines(work: Workspace, taken: Workspace, joint: str) -> Iterator[str]:
    """Fit the events that `work` has, or that are `taken` from its rows."""
    steps, analysis = taken.prepared.preparation, work.analysis
    if needs_analysis_file(work):
        peaks = f".with_events('peaks', {steps.event_lows!r})" * (taken is not work)
        yield f"events = shared.after({shared_arguments(work)}){peaks}.prepared.events"
    else:
        yield f"events = prepare(table, {list(work.columns)!r}, {steps.as_code()}).events"
    implied = {"extremes": model.joint_arguments(taken)["extremes"]}
    sampling = f"ties={analysis.ties!r}, seed={analysis.seed}"
    yield f"{joint} = fit_joint(events, {sampling}, {_arguments(taken, implied)})"


def _arguments(work: Workspace, implied: dict[str, object]) -> str:
    implied = implied | {"shift_error": (0, 0), "scale_error": (0, 0)}
    arguments = model.joint_arguments(work).items()
    return ", ".join(f"{name}={v!r}" for name, v in arguments if implied.get(name) != v)


def _code(work: Workspace) -> Code:
    """The event, and any other question that was asked. Like the page, it skips what is refused."""
    sample, shown, work = "sample", work, work.in_own_units
    rows = f"prepare(table, {list(work.columns)!r}, {work.prepared.preparation.as_code()}).frame"
    names, lines, steps = ["fit_joint"], [], work.analysis.preparation
    table = "shared.table" if needs_analysis_file(work) else "table"
    if work.is_ahead and needs_analysis_file(work):
        rows = f"shared.frame_after({shared_arguments(shown)}, ahead=True)"
    elif work.is_ahead:
        lines = [f"ahead = forecast({rows}, ar={steps.ar_filter}, garch={steps.garch_filter})"]
        names, rows = [*names, "forecast", "backtest"], "ahead.rows"
    if (has_anomalies := work.steps != shown.steps) or work.is_ahead:
        sample = f"make_sample({rows}, sample.ties, seed=sample.seed, "
        sample += f"time_series={work.sample.time_series}{clusters_argument(work.prepared, table)})"
    implied = {"extremes": (None, None), "time_series": work.sample.time_series}
    if work.prepared.events:
        lines.extend(_events_lines(work, work, "joint"))
    else:
        lines.append(f"joint = fit_joint({sample}, {_arguments(work, implied)})")
    others = {"design": _design_lines, "quantile": _quantile_lines, "sum": _sum_lines}
    writers: list[Callable[[Workspace], Iterator[str]]] = [_event_lines]
    writers += [
        w for q, w in others.items() if work.options(RiskOptions).has_asked(q, *_ASKED_BY[q])
    ]
    for write in writers if not work.ranks_only else ():
        with suppress(InputError):
            lines.extend(write(work))
    return Code(tuple(names), lines, needs_values=True, needs_table=has_anomalies)


def _answer(question: str, sections: tuple[Section, ...], details: tuple[Section, ...]) -> Answer:
    """With the check of this question's model, whichever question is open."""

    def check(work: Workspace) -> Iterable[Block]:
        options = replace(work.options(RiskOptions), question=question)
        return about.model_check.build(work.with_options(options))

    details = (*details, replace(about.model_check, build=check, method=None))
    asked_by = (f"risk.question={question}", *(f"risk.{name}=" for name in _ASKED_BY[question]))
    return Answer(sections[0].title, sections, details, asked_by)


FEATURE = Feature(
    "How rare are the extremes?",
    (
        event.chance,
        event.record,
        event.picture,
        event.interval,
        event.answers,
        design.answer,
        design.curves,
        design.interval,
        quantiles.answer,
        quantiles.curves,
        quantiles.models,
        sums.answer,
        backtest.breaches,
        sums.curves,
        sums.models,
        about.model_check,
    ),
    (RiskOptions,),
    pin=lambda work: spelled_out(work.in_own_units),
    code=_code,
    answers=(
        _answer(
            "event", (event.chance, event.record, event.picture), (event.interval, event.answers)
        ),
        _answer("design", (design.answer, design.curves), ()),
        _answer("quantile", (quantiles.answer, quantiles.curves), (quantiles.models,)),
        _answer("sum", (sums.answer, backtest.breaches, sums.curves), (sums.models,)),
    ),
)
