"""The controls that turn a series into its events."""

import calendar
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.features.data.controls.preparation import change_preparation
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal
from kdecop_engine.series.events import DEFAULT_PEAK_SHARE


def event_controls(work: Workspace) -> None:
    """Annual or seasonal maxima, or peaks over a threshold, with the other column near each."""
    preparation, pair = work.analysis.preparation, work.columns
    lead = preparation.event_column or pair[0]
    controls.bound(
        st.selectbox,
        "Rows to analyse",
        "prepare.events",
        preparation.events,
        lambda kind: change_preparation(events=kind, event_column=None if kind == "none" else lead),
        options=list(EVENTS),
        format_func=EVENTS.get,
        help="Return periods count separate events, and a storm or a flood fills many rows.",
    )
    if preparation.events == "none":
        return
    names, key = list(dict.fromkeys((*pair, lead))), work.table.digest
    controls.bound(
        st.selectbox,
        "Of the column",
        f"prepare.event_column.{key}",
        lead,
        lambda name: change_preparation(event_column=name, event_threshold=None),
        options=names,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if preparation.events == "maxima":
            for end, label in enumerate(("First month", "Last month")):
                _month(label, end, preparation.event_months[end])
        else:
            _number(
                f"Threshold for {literal(lead)}",
                "event_threshold",
                f"outer {DEFAULT_PEAK_SHARE:.0%}",
            )
            _number("Days between events", "event_gap", "3", min_value=0.0, max_value=36_500.0)
        _number(
            "Window in days",
            "event_window",
            "all of it",
            min_value=0.0,
            max_value=36_500.0,
            help="The other column's extreme is taken this far either side. 0 takes the same row.",
        )
    controls.bound(
        st.multiselect,
        "Columns whose extremes are low values",
        f"prepare.event_lows.{key}",
        tuple(name for name in preparation.event_lows if name in names),
        lambda lows: change_preparation(event_lows=tuple(lows)),
        options=names,
        placeholder="None",
    )


def _month(label: str, end: int, month: int) -> None:
    def change(new: int) -> None:
        now = session.current().analysis.preparation
        first, last = now.event_months
        # A whole year stays whole when its start moves, as for water years.
        last = (new - 2) % 12 + 1 if len(now.season) == 12 else last
        change_preparation(event_months=(first, new) if end else (new, last))

    months = dict(enumerate(calendar.month_name[1:], start=1))
    key = f"prepare.event_months.{end}"
    controls.bound(
        st.selectbox, label, key, month, change, options=list(months), format_func=months.get
    )


def _number(label: str, field: str, placeholder: str, **more: Any) -> None:
    controls.bound(
        partial(st.number_input, value=None),
        label,
        f"prepare.{field}",
        getattr(session.current().analysis.preparation, field),
        lambda new: change_preparation(**{field: new}),
        step=1.0,
        format="%.10g",
        placeholder=placeholder,
        **more,
    )
