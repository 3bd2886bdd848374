"""The controls that turn a series into its events."""

import calendar
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.features.data.controls.preparation import change_preparation
from kdecop_app.features.risk.clustering import can_take
from kdecop_app.preparation.settings import EVENTS
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal
from kdecop_engine import InputError
from kdecop_engine.sample import MIN_ROWS
from kdecop_engine.series.events import DEFAULT_PEAK_SHARE


def may_have_events(work: Workspace) -> bool:
    """Whether the rows have values and an order in time."""
    if work.analysis.preparation.events != "none":
        return True
    with suppress(InputError):
        is_series = "time" in work.roles or work.prepared.is_time_series
        return is_series and not (work.ranks_only or any(work.sample.labels))
    return False


def event_controls(work: Workspace) -> None:
    """Annual or seasonal maxima, or peaks over a threshold, with the other column near each."""
    preparation, pair = work.analysis.preparation, work.columns
    lead, unit = preparation.event_column, "days" if "time" in work.roles else "rows"
    possible = (k for k in EVENTS if k in ("none", preparation.events) or _can_take(work, k))
    controls.bound(
        st.selectbox,
        "Rows to analyse",
        "prepare.events",
        preparation.events,
        lambda kind: change_preparation(events=kind, event_column=None, event_threshold=None),
        options=list(possible),
        format_func=EVENTS.get,
        help="One storm or flood can fill many rows. A return period needs one row for each event. "
        f"Yearly extremes need dates and {MIN_ROWS} whole years.",
    )
    if preparation.events == "none":
        return
    names, key = list(dict.fromkeys((*pair, lead or pair[0]))), work.table.digest
    are_peaks = preparation.events == "peaks"
    controls.bound(
        st.selectbox,
        "Of the column",
        f"prepare.event_column.{key}",
        lead or ("" if are_peaks else pair[0]),
        lambda name: change_preparation(event_column=name or None, event_threshold=None),
        options=[""] * are_peaks + names,
        format_func=lambda name: name or "Either column",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if are_peaks:
            for name in [lead] if lead else pair:
                _threshold(name, preparation.threshold_of(name))
            label = f"{unit.capitalize()} between events"
            _number(label, "event_gap", "automatic")
        else:
            _months(work)
        _number(
            f"Window in {unit}",
            "event_window",
            "whole event" if are_peaks else "whole year or season",
            help=f"The other column's extreme is looked for this many {unit} before and after each "
            "event. With 0, both values come from the same row.",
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


def _can_take(work: Workspace, kind: str) -> bool:
    """Too few peaks have a remedy here, which is a lower threshold. Too few years have none."""
    return kind == "peaks" or can_take(work.with_events(kind, work.analysis.preparation.event_lows))


def _months(work: Workspace) -> None:
    def change_first(new: int) -> None:
        now = session.current().analysis.preparation
        # A whole year stays whole when its start moves, as for water years.
        last = (new - 2) % 12 + 1 if len(now.season) == 12 else now.season[-1]
        change_preparation(event_months=(new, last) if new else None)

    def change_last(new: int) -> None:
        first = session.current().analysis.preparation.season[0]
        change_preparation(event_months=(first, new))

    months, usual = dict(enumerate(calendar.month_name)), "Automatic"
    first, last = work.analysis.preparation.event_months or (0, 0)
    with suppress(InputError):
        if not first and (events := work.prepared.events):
            usual += f" ({months[events.first_month or 1]})"
    select = partial(controls.bound, st.selectbox, format_func=lambda m: months[m] or usual)
    select("First month", "prepare.event_months.0", first, change_first, options=list(months))
    if first:
        select("Last month", "prepare.event_months.1", last, change_last, options=range(1, 13))


def _threshold(name: str, level: float | None) -> None:
    def change(new: float | None) -> None:
        levels = dict(session.current().analysis.preparation.event_thresholds) | {name: new}
        kept = {column: level for column, level in levels.items() if level is not None}
        change_preparation(event_thresholds=kept, event_threshold=None)

    label, key = f"Threshold for {literal(name)}", f"prepare.event_threshold.{name}"
    controls.number_field(
        label, key, level, change, placeholder=f"most extreme {DEFAULT_PEAK_SHARE:.0%}"
    )


def _number(label: str, field: str, placeholder: str, **more: Any) -> None:
    value = getattr(session.current().analysis.preparation, field)
    controls.number_field(
        label,
        f"prepare.{field}",
        value,
        lambda new: change_preparation(**{field: new}),
        low=0.0,
        high=36_500.0,
        placeholder=placeholder,
        **more,
    )
