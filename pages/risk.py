"""How rare are the extremes, in my units and beyond my record?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from kdecop_app.content.blocks import Block
from kdecop_app.content.feature import Section, actual_values
from kdecop_app.features.compare.controls import place_notice
from kdecop_app.features.risk import about, backtest, controls, design, event, quantiles, sums
from kdecop_app.features.risk.clustering import for_question
from kdecop_app.features.risk.forecasts import time_remarks
from kdecop_app.features.risk.model import main_model
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.shell import frame, reporting, sidebar
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import session
from kdecop_app.ui.notices import explaining_errors
from kdecop_app.ui.sections import fold, show, show_blocks
from kdecop_app.ui.text import literal
from kdecop_engine import InputError

_MODEL_HELP = (
    "The model joins two margins with a copula. A margin is the distribution of one column. "
    "The copula describes how the two columns go together, whatever their units."
)


def model_check(work: Workspace) -> Iterator[Block]:
    """The page itself says why a model cannot be fitted."""
    with suppress(InputError):
        yield from about.model_check.build(work)


def has_answered(section: Section) -> bool:
    """If not, the sections that follow it would only repeat the reason."""
    with answer:
        show(section)
    return section.key in session.visit().answered


uses_kernel = session.current().options(RiskOptions).uses_kernel
work = actual_values(frame.start(keeps_units=True, kernel=uses_kernel, contours=False))
finish_notice = place_notice(work)
question = controls.question_control(work)

asking = st.container()
answer, figure = st.columns([6, 5], gap="large")
model_slot = st.container(gap="xsmall")
folds = st.container(gap="xsmall")

# The model's own controls come first, so that a choice that fails can be taken back.
with folds:
    title = "Change the model, and see how it fits"
    fold(
        replace(about.model_check, build=model_check),
        title,
        first=lambda: controls.model_controls(work),
    )
with model_slot:
    with st.spinner("Fitting the model…"):
        name = about.model_name(for_question(work))
    st.caption(literal(f"Model: {name}."), help=_MODEL_HELP)
frame.show_source(work)

with asking, explaining_errors():
    {
        "event": controls.event_controls,
        "design": controls.design_controls,
        "quantile": controls.quantile_controls,
        "sum": controls.sum_controls,
        "simulate": controls.simulation_controls,
    }[question](work)


def above_the_comparison() -> None:
    if question == "event":
        show(event.interval)
    if question != "sum" and not (uses_kernel or main_model(work).is_pooled):
        st.caption("These two settings change only the kernel estimate in the table.")
        with st.container(horizontal=True, gap="large", width=700):
            sidebar.kernel_controls()


if question == "event" and has_answered(event.chance):
    with answer:
        show(event.record)
        reporting.offer(event.chance)
    with figure:
        show(event.picture)
    with folds:
        fold(event.answers, first=above_the_comparison)
elif question == "design":
    with answer:
        show(design.answer)
    if not work.is_ahead:
        with answer:
            reporting.offer(design.answer)
        with figure:
            show(design.curves)
            controls.point_control()
        with folds:
            reporting.fold(design.interval)
elif (asked := {"quantile": quantiles, "sum": sums}.get(question)) and has_answered(asked.answer):
    with answer:
        if question == "sum":
            show(backtest.breaches)
        reporting.offer(asked.answer)
    with figure:
        show(asked.curves)
    if not main_model(work).is_pooled:
        with folds:
            fold(asked.models, first=above_the_comparison)
elif question == "simulate":
    with answer:
        show_blocks(time_remarks(work))
finish_notice()
