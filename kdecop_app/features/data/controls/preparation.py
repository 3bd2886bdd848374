"""The controls for an analysis's preparation."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.features.data import profile
from kdecop_app.preparation import ROW_ORDERS, TRANSFORMS, Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session

_SERIES = {"auto": "Decide from the data", "yes": "Yes", "no": "No"}
_IS_SERIES = {"auto": None, "yes": True, "no": False}


def filter_controls(work: Workspace) -> None:
    """Keep the rows of some categories, or of a range of dates."""
    preparation = work.analysis.preparation
    columns = profile.category_columns(work)
    if columns:
        _category_controls(work, preparation, columns)
    if work.table.date_columns:
        _date_controls(work, preparation)
    if not columns and not work.table.date_columns:
        st.caption("This table has no categories or dates to filter on.")


def series_controls(work: Workspace) -> None:
    """Changes, returns and filters, for rows that follow each other in time."""
    preparation = work.analysis.preparation
    _select(
        "Values to analyse",
        "transform",
        TRANSFORMS,
        help="A change is each value less the one before. A simple return is that change as a "
        "share of the value before, and a log return is the change in the logarithm.",
    )
    _field(
        st.toggle,
        "Remove autocorrelation",
        "ar_filter",
        help="Keeps only what a column's own past does not predict: the residuals of an "
        "autoregression. Seasons and trends are not modelled.",
    )
    _field(
        st.toggle,
        "GARCH(1,1) volatility filter",
        "garch_filter",
        help="Divides each value by its volatility at the time, so that one turbulent period does "
        "not pass for dependence in the tails. Use it on changes or returns.",
    )
    _select("Time order", "row_order", ROW_ORDERS)
    controls.bound(
        st.selectbox,
        "Are the rows a time series?",
        "prepare.time_series",
        next(key for key, value in _IS_SERIES.items() if value is preparation.time_series),
        lambda key: _change(time_series=_IS_SERIES[key]),
        options=list(_SERIES),
        format_func=_SERIES.get,
        help="They are taken as one if there is a date column, or if the columns look like prices "
        "or random walks. A time series is checked for dependence on its own past.",
    )


def reset_button(work: Workspace) -> None:
    controls.button(
        "Undo all preparation",
        partial(session.update, preparation=Preparation()),
        icon=":material/undo:",
        disabled=work.analysis.preparation == Preparation(),
    )


def _category_controls(work: Workspace, preparation: Preparation, columns: list[str]) -> None:
    chosen = preparation.category_column
    controls.bound(
        st.selectbox,
        "Filter by category",
        f"prepare.category_column.{work.table.digest}",
        chosen if chosen in columns else None,
        lambda name: _change(category_column=name, categories=()),
        options=columns,
        index=None,
        placeholder="Choose a column",
    )
    if chosen in columns:
        options = profile.categories(work, chosen)
        controls.bound(
            st.multiselect,
            "Categories to keep",
            f"prepare.categories.{work.table.digest}.{chosen}",
            tuple(name for name in preparation.categories if name in options),
            lambda names: _change(categories=tuple(names)),
            options=options,
            placeholder="All",
        )


def _date_controls(work: Workspace, preparation: Preparation) -> None:
    table, names = work.table, work.table.date_columns
    name = preparation.date_column if preparation.date_column in names else names[0]
    if len(names) > 1:
        controls.bound(
            st.selectbox,
            "Date column",
            f"prepare.date_column.{table.digest}",
            name,
            lambda new: _change(date_column=new, date_from=None, date_to=None),
            options=names,
        )
    first, last = profile.date_span(table, name)
    with st.container(horizontal=True):
        for label, field, end in (("From", "date_from", first), ("To", "date_to", last)):
            text = getattr(preparation, field)
            day = date.fromisoformat(text) if text else end
            controls.bound(
                st.date_input,
                label,
                f"prepare.{field}.{table.digest}.{name}",
                day,
                partial(_change_day, field, end),
                min_value=min(first, day),
                max_value=max(last, day),
                format="YYYY-MM-DD",
            )


def _change_day(field: str, end: date, day: date | None) -> None:
    _change(**{field: None if day in (None, end) else str(day)})


def _select(label: str, name: str, choices: Mapping[str, str], **more: Any) -> None:
    _field(st.selectbox, label, name, options=list(choices), format_func=choices.get, **more)


def _field(widget: controls.Widget, label: str, name: str, **more: Any) -> None:
    value = getattr(session.current().analysis.preparation, name)
    controls.bound(
        widget, label, f"prepare.{name}", value, lambda new: _change(**{name: new}), **more
    )


def _change(**changes: Any) -> None:
    session.update(preparation=replace(session.current().analysis.preparation, **changes))
