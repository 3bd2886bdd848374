"""The widgets of Risk."""

from dataclasses import replace
from functools import partial

import streamlit as st

from kdecop_app.features.models import models
from kdecop_app.features.risk import thresholds
from kdecop_app.features.risk.event import has_long_names
from kdecop_app.features.risk.options import MODELS, NO_RATE, SCALES, RiskOptions
from kdecop_app.features.risk.sections import simulation
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.text import literal
from kdecop_engine.inference.risk import RELATIONS

_ALL_DIGITS = "%.10g"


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
        _rate(work)


def quantile_controls(work: Workspace) -> None:
    """The value of the first column and the chance, for a conditional quantile."""
    with st.container(horizontal=True):
        controls.number(
            f"Given {literal(work.sample.names[0])}",
            RiskOptions,
            "given",
            shown=thresholds.given_x(work),
            step=thresholds.value_step(work, 0),
            format=_ALL_DIGITS,
        )
        controls.number("Chance in %", RiskOptions, "chance", step=1.0, format="%g")


def simulation_controls(work: Workspace) -> None:
    """A download of simulated rows."""
    labels = dict(zip(MODELS, models(work), strict=False))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.choice("Dependence from", RiskOptions, "model", labels, width=320)
        controls.number("Rows", RiskOptions, "rows", step=1_000, width=160)
        controls.number("Random seed", RiskOptions, "seed", width=160)
        download_button(simulation(work))


def _threshold(work: Workspace, column: int) -> None:
    axis, place = "xy"[column], ("First", "Second")[column]
    options = thresholds.with_event(work)
    subject = axis if has_long_names(work) else literal(work.sample.names[column])
    if options.scale == "percentiles":
        label, name, step = f"{place} percentile", f"{axis}_percentile", 1.0
    else:
        label, name, step = f"{place} threshold", axis, thresholds.value_step(work, column)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.choice(
            f"{subject} is",
            RiskOptions,
            f"{axis}_relation",
            RELATIONS,
            filled=thresholds.with_event,
        )
        controls.number(
            label, RiskOptions, name, filled=thresholds.with_event, step=step, format=_ALL_DIGITS
        )
    st.caption(literal(thresholds.threshold_note(work, column)))


def _rate(work: Workspace) -> None:
    def change(rate: float | None) -> None:
        options = replace(session.current().options(RiskOptions), rate=rate or NO_RATE)
        session.set_options(replace(options, rate_basis=None, rate_is_rough=None))

    rule = RiskOptions.rule("rate")
    controls.bound(
        partial(st.number_input, value=None, min_value=rule.low, max_value=rule.high),
        "Rows a year",
        RiskOptions.key("rate"),
        thresholds.rows_a_year(work),
        change,
        step=1.0,
        format=_ALL_DIGITS,
        placeholder="optional",
        help="Fill this in for return periods in years: 1 for annual maxima, 12 for months, "
        "about 252 for trading days. It starts from the table's dates, if there are any.",
    )
