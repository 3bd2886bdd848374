"""The controls of the Risk page."""

from functools import partial

import streamlit as st

from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls
from kdecop_app.ui.text import literal
from kdecop_app.workflows import risk
from kdecop_app.workflows.findings import models
from kdecop_engine.inference.risk import RELATIONS, Threshold

_ALL_DIGITS = "%.10g"


def event_controls(work: Workspace) -> risk.Event:
    """A threshold for each column, and the number of rows in a year."""
    first, second, third = st.columns(3, gap="medium")
    with third, st.container(horizontal=True):
        as_percentiles = (
            controls.choice(
                "Thresholds as",
                "risk.scale",
                {"values": "values", "percentiles": "percentiles"},
                help="The 90th percentile is the value that 90% of the rows stay at or below.",
            )
            == "percentiles"
        )
        rate = controls.optional_number(
            "Rows a year",
            "pair.risk.rate",
            risk.default_rate(work),
            0.001,
            1e9,
            step=1.0,
            format=_ALL_DIGITS,
            placeholder="optional",
            help="Fill this in for return periods in years: 1 for annual maxima, 12 for months, "
            "about 252 for trading days. It starts from the table's dates, if there are any.",
        )
    with first:
        x = _threshold(work, 0, as_percentiles)
    with second:
        y = _threshold(work, 1, as_percentiles)
    return risk.Event(work, x, y, rate)


def quantile_controls(work: Workspace) -> tuple[float, float]:
    """The chance and the value of the first column for a conditional quantile."""
    start = risk.threshold_at(work, 0, ">", 90).value
    with st.container(horizontal=True):
        given = _value(work, 0, f"Given {literal(work.sample.names[0])}", "given", start)
        chance = controls.number(
            "Chance in %", "risk.chance", 90.0, 0.1, 99.9, step=1.0, format="%g"
        )
    return chance / 100, given


def simulation_controls(work: Workspace) -> None:
    """A download of simulated rows."""
    copulas = list(models(work).items())
    labels = dict(zip(("kernel", "gaussian", "best"), (label for label, _ in copulas), strict=True))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = labels[controls.choice("Dependence from", "risk.model", labels, width=320)]
        rows = controls.number("Rows", "risk.rows", 10_000, 1, 1_000_000, step=1_000, width=160)
        seed = controls.number("Random seed", "risk.seed", 0, 0, 2**32 - 1, width=160)
        st.download_button(
            "Download simulated rows",
            partial(risk.simulated_csv, work, dict(copulas)[label], rows, seed),
            "simulated.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )


def _threshold(work: Workspace, column: int, as_percentile: bool) -> Threshold:
    axis = "xy"[column]
    name = axis if risk.has_long_names(work) else literal(work.sample.names[column])
    place = ("First", "Second")[column]
    relation, percentile = risk.default_event(work, column)
    start = risk.threshold_at(work, column, relation, percentile).value
    with st.container(horizontal=True, vertical_alignment="bottom"):
        relation = controls.choice(f"{name} is", f"pair.risk.{axis}_relation", RELATIONS, relation)
        if as_percentile:
            label, key = f"{place} percentile", f"pair.risk.{axis}_percentile"
            percentile = controls.number(label, key, percentile, 0.0, 100.0, step=1.0, format="%g")
            threshold = risk.threshold_at(work, column, relation, percentile)
        else:
            threshold = Threshold(relation, _value(work, column, f"{place} threshold", axis, start))
    st.caption(literal(risk.threshold_note(work, column, threshold)))
    return threshold


def _value(work: Workspace, column: int, label: str, key: str, default: float) -> float:
    step = risk.value_step(work, column)
    return controls.number(label, f"pair.risk.{key}", default, step=step, format=_ALL_DIGITS)
