"""The widgets of Risk."""

from dataclasses import replace
from typing import Any

import streamlit as st

from kdecop_app.features.corners import corner_labels
from kdecop_app.features.risk import design, thresholds
from kdecop_app.features.risk.clustering import for_design, for_event
from kdecop_app.features.risk.event import has_long_names
from kdecop_app.features.risk.forecasts import next_period
from kdecop_app.features.risk.options import NO_RATE, QUESTIONS, SCALES, RiskOptions
from kdecop_app.features.risk.periods import period_unit, read_periods, usual_periods
from kdecop_app.features.risk.phrases import row_noun
from kdecop_app.features.risk.rate import are_events, events_a_row, has_own_rate, stated_rate
from kdecop_app.features.risk.simulation import simulation, source_labels
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.values.typed import written
from kdecop_app.ui import controls, session
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.text import literal
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.risk.margin_fitting import MARGIN_KINDS
from kdecop_engine.risk.model import AUTO, KERNEL_COPULA
from kdecop_engine.risk.thresholds import LABEL_RELATIONS, RELATIONS
from kdecop_engine.text.wording import listed


def question_control(work: Workspace) -> str:
    """Returns the question. Ordered labels have neither design events nor sums."""
    barred = ("design", "sum") if any(work.sample.labels) else ()
    questions = {key: words for key, words in QUESTIONS.items() if key not in barred}
    controls.choice(
        "What do you want to know?",
        RiskOptions,
        "question",
        questions,
        widget=st.pills,
        required=True,
        wrap=True,
    )
    return "event" if (asked := work.options(RiskOptions).question) in barred else asked


def event_controls(work: Workspace) -> None:
    """A threshold for each column, and the number of rows in a year."""
    first, second, third = st.columns(3, gap="medium")
    with first:
        _threshold(work, 0)
    with second:
        _threshold(work, 1)
    with third, st.container(horizontal=True):
        controls.choice(
            "Thresholds as",
            RiskOptions,
            "scale",
            {scale: scale for scale in SCALES},
            help="The 90th percentile is the value that 90% of the rows stay at or below.",
        )
        _rate(work, for_event(work))


def design_controls(work: Workspace) -> None:
    """The return periods, the kind of curve and the corner."""
    if work.is_ahead:
        return
    taken = for_design(work)
    phrases = corner_labels(work.sample.names)

    def filled(now: Workspace) -> RiskOptions:
        return replace(now.options(RiskOptions), corner=thresholds.design_corner(now.in_own_units))

    unit = period_unit(taken)

    def read(text: str) -> None:
        found = list(map(written, read_periods(text, unit)))
        options = session.current().options(RiskOptions)
        session.set_options(replace(options, periods=listed(found) if found else ""))

    with st.container(horizontal=True, gap="medium"):
        controls.numbers_field(
            f"Return periods in {unit}s",
            RiskOptions.key("periods"),
            work.options(RiskOptions).periods,
            read,
            placeholder=listed(list(map(written, usual_periods(taken)))),
            max_chars=100,
            width=200,
        )
        controls.choice(
            "Kind of curve",
            RiskOptions,
            "kind",
            design.KINDS,
            widget=st.radio,
            horizontal=True,
            help="\n\n".join(f"**{design.KINDS[k]}.** {v}" for k, v in design.MEANINGS.items()),
        )
        controls.choice("Extremes", RiskOptions, "corner", phrases, filled=filled, width=380)
        _rate(work, taken, width=170)


def point_control() -> None:
    """Which point of a curve is its event."""
    controls.switch(
        "Take the curve's most likely point",
        RiskOptions,
        "most_likely",
        help="Otherwise the dot marks the point where both columns are equally rare. At the most "
        "likely point, one column may have an ordinary value.",
    )


def sum_controls(work: Workspace) -> None:
    """The weights, the level, and which end of the sum is the bad one."""

    def filled(now: Workspace) -> RiskOptions:
        (x, y), tail = (
            thresholds.sum_weights(now.in_own_units),
            thresholds.sum_tail(now.in_own_units),
        )
        return replace(now.options(RiskOptions), x_weight=x, y_weight=y, tail=tail)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        for axis, name in zip("xy", _subjects(work), strict=True):
            controls.number(f"Weight of {name}", RiskOptions, f"{axis}_weight", filled=filled)
        level = "At 99%, the answer is the sum that is passed in one row of 100."
        controls.number("Level in %", RiskOptions, "level", help=level)
        controls.choice(
            "Bad sums are", RiskOptions, "tail", {"upper": "high", "lower": "low"}, filled=filled
        )


def model_controls(work: Workspace) -> None:
    """The copula, and each column's margin."""
    copulas = {AUTO: "Automatic", KERNEL_COPULA: "Kernel estimate"}
    copulas |= {name: family.title for name, family in FAMILIES.items()}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        controls.choice(
            "Copula",
            RiskOptions,
            "copula",
            copulas,
            help="A family is a formula for a copula. Automatic averages the families that fit. If "
            "none fits, it uses a kernel estimate, which smooths the data.",
        )
        for axis, name, labels in zip("xy", _subjects(work), work.sample.labels, strict=True):
            if not labels:
                controls.choice(f"Margin of {name}", RiskOptions, f"{axis}_margin", MARGIN_KINDS)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        for axis, name, labels in zip("xy", _subjects(work), work.sample.labels, strict=True):
            if not labels:
                for end, word in (("low", "Lowest"), ("high", "Highest")):
                    label = f"{word} possible {name}"
                    controls.number(label, RiskOptions, f"{axis}_{end}", placeholder="automatic")


def quantile_controls(work: Workspace) -> None:
    """The value of the first column and the chance, for a conditional quantile."""

    def filled(now: Workspace) -> RiskOptions:
        return replace(now.options(RiskOptions), given=thresholds.given_x(now.in_own_units))

    with st.container(horizontal=True, vertical_alignment="bottom", width=500):
        _value(work, 0, f"Given {literal(work.sample.names[0])}", "given", filled)
        shown = thresholds.quantile_chance(work)
        controls.number("Chance in %", RiskOptions, "chance", shown=shown)


def simulation_controls(work: Workspace) -> None:
    """A download of simulated rows."""
    labels = source_labels(work)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.choice("Dependence from", RiskOptions, "model", labels, width=320)
        controls.number("Rows", RiskOptions, "rows", whole=True, width=160)
        controls.number(
            "Random seed",
            RiskOptions,
            "seed",
            whole=True,
            width=160,
            help="The same seed gives the same file.",
        )
        download_button(simulation(work))
    when = f" as {period}" if (period := next_period(work)) else ""
    st.caption(f"Each {row_noun(work)} is drawn independently{when}. It may lie beyond the record.")


def _subjects(work: Workspace) -> list[str]:
    return list("xy") if has_long_names(work) else list(map(literal, work.sample.names))


def _threshold(work: Workspace, column: int) -> None:
    axis, place = "xy"[column], ("First", "Second")[column]
    options = thresholds.with_event(work)
    subject = _subjects(work)[column]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.choice(
            f"{subject} is",
            RiskOptions,
            f"{axis}_relation",
            LABEL_RELATIONS if work.sample.labels[column] else RELATIONS,
            filled=_with_event,
        )
        if options.scale == "percentiles":
            label, name = f"{place} percentile", f"{axis}_percentile"
            controls.number(label, RiskOptions, name, filled=_with_event)
        else:
            _value(work, column, f"{place} threshold", axis, _with_event)
    st.caption(literal(thresholds.threshold_note(work, column)))


def _with_event(now: Workspace) -> RiskOptions:
    return thresholds.with_event(now.in_own_units)


def _value(work: Workspace, column: int, label: str, name: str, filled: controls.Filled) -> None:
    """A value of column 0 or 1: a number, or one of its labels."""
    if labels := work.sample.labels[column]:
        levels = {float(level): text for level, text in enumerate(labels, start=1)}
        controls.choice(label, RiskOptions, name, levels, filled=filled)
    else:
        controls.number(label, RiskOptions, name, filled=filled)


def _rate(rows: Workspace, taken: Workspace, **more: Any) -> None:
    """Only where it acts on the answer, which comes from `taken`."""

    def change(rate: float | None) -> None:
        options = replace(session.current().options(RiskOptions), rate=rate or NO_RATE)
        session.set_options(replace(options, rate_basis=None, rate_is_rough=None))

    work = rows if events_a_row(taken) else taken
    if work.is_ahead or has_own_rate(work):
        return
    rate, counts_events = stated_rate(work), are_events(work) and not events_a_row(work)
    rule = RiskOptions.rule("rate")
    controls.number_field(
        "Events a year" if counts_events else "Rows a year",
        RiskOptions.key("rate"),
        float(f"{rate:.4g}") if rate and counts_events else rate,
        change,
        low=rule.low,
        high=rule.high,
        placeholder="optional",
        help="Fill this in for return periods in years: 1 for annual maxima, 12 for months, "
        "about 252 for trading days. It starts from the table's dates, if there are any.",
        **more,
    )
