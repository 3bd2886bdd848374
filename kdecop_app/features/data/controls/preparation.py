"""The controls for an analysis's preparation."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.features.data import profile
from kdecop_app.preparation import ROW_ORDERS, Preparation
from kdecop_app.preparation.clusters import label_columns
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables.values.typed import typed_number, typed_words, written
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal

_SERIES = {"auto": "Decide from the data", "yes": "Yes", "no": "No"}
_IS_SERIES = {"auto": None, "yes": True, "no": False}


def filter_controls(work: Workspace) -> None:
    """Keep the rows of some categories, or of a range of dates or values."""
    preparation = work.analysis.preparation
    columns = profile.category_columns(work)
    if columns:
        _category_controls(work, preparation, columns)
    if work.table.date_columns:
        _date_controls(work, preparation)
    ranges = dict(preparation.ranges)
    _columns(work, "Filter by a range of values", "ranges", lambda name: (None, None))
    for name, ends in ranges.items():
        with st.container(horizontal=True):
            for side, label in enumerate(("at least", "at most")):
                controls.number_field(
                    f"{literal(name)} {label}",
                    f"prepare.range.{side}.{work.table.digest}.{name}",
                    ends[side],
                    partial(_change_end, name, side),
                    placeholder="No limit",
                )


def code_controls(work: Workspace) -> None:
    """Treat some numbers as missing, column by column."""
    help_text = "For a code that was not recognised. One like −999 counts as missing already."
    _columns(
        work, "Columns with a code for missing values", "missing", lambda name: (), help=help_text
    )
    with st.container(horizontal=True):
        for name, codes in work.analysis.preparation.missing:
            controls.numbers_field(
                f"Codes in {literal(name or 'every column')}",
                f"prepare.codes.{work.table.digest}.{name}",
                "; ".join(map(written, codes)),
                partial(_change_codes, name),
                placeholder="Such as 99; -999",
                width=200,
            )


def series_controls(work: Workspace) -> None:
    """Filters for rows that follow each other in time, and their order."""
    preparation = work.analysis.preparation
    _field(
        st.toggle,
        "Remove autocorrelation",
        "ar_filter",
        help="Keeps only what a column's own past does not predict: the residuals of an "
        "autoregression.",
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
        lambda key: change_preparation(time_series=_IS_SERIES[key]),
        options=list(_SERIES),
        format_func=_SERIES.get,
        help="They are taken as one if there is a date column, or if the columns look like prices "
        "or random walks. A time series is checked for dependence on its own past.",
    )


def cluster_control(work: Workspace) -> None:
    """The column that marks repeated measures, where the table has one that could."""
    stated, pair = work.analysis.preparation.clusters, work.analysis.columns or ()
    columns = work.remember_for_table("label columns", lambda: label_columns(work.table))
    if not (names := [name for name in columns if name not in pair or name == stated]):
        return
    choices: dict[str, str | bool | None] = {"Decide from the data": None, "No": False}
    choices |= {f"Yes, by {name}": name for name in (*names, stated) if isinstance(name, str)}
    controls.bound(
        st.selectbox,
        "Do the rows come in clusters?",
        f"prepare.clusters.{work.table.digest}",
        next(label for label, value in choices.items() if value == stated),
        lambda label: change_preparation(clusters=choices[label]),
        options=list(choices),
        help="Repeated measures of one subject, site or batch are alike, and tell less than as "
        "many independent rows. Tests and intervals then keep the rows of each label together.",
    )


def reset_button(work: Workspace) -> None:
    controls.button(
        "Undo all preparation",
        partial(session.update, preparation=Preparation()),
        icon=":material/undo:",
        disabled=work.preparation_of(work.analysis.columns or ()) == Preparation()
        and not work.analysis.preparation.transforms,
    )


def _category_controls(work: Workspace, preparation: Preparation, columns: list[str]) -> None:
    chosen = preparation.category_column
    controls.bound(
        st.selectbox,
        "Filter by category",
        f"prepare.category_column.{work.table.digest}",
        chosen if chosen in columns else None,
        lambda name: change_preparation(category_column=name, categories=()),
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
            lambda names: change_preparation(categories=tuple(names)),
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
            lambda new: change_preparation(date_column=new, date_from=None, date_to=None),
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


def _columns(
    work: Workspace, label: str, field: str, start: Callable[[str], object], **more: Any
) -> None:
    """The columns that have an entry in `field`. A new one gets what `start` gives."""

    def choose(names: list[str]) -> None:
        old = dict(getattr(session.current().analysis.preparation, field))
        change_preparation(
            **{field: {name: old[name] if name in old else start(name) for name in names}}
        )

    numeric = [n for n in work.table.numeric_columns if n not in work.table.ordered_columns]
    chosen = tuple(name for name, _ in getattr(work.analysis.preparation, field) if name in numeric)
    key = f"prepare.{field}.{work.table.digest}"
    more |= {"options": numeric, "placeholder": "Choose columns"}
    controls.bound(st.multiselect, label, key, chosen, choose, **more)


def _change_end(name: str, side: int, value: float | None) -> None:
    ranges = dict(session.current().analysis.preparation.ranges)
    if name in ranges:
        low, high = ranges[name]
        change_preparation(ranges=ranges | {name: (low, value) if side else (value, high)})


def _change_codes(name: str | None, text: str) -> None:
    codes = list(map(typed_number, typed_words(text)))
    missing = dict(session.current().analysis.preparation.missing)
    if name in missing:
        change_preparation(missing=missing | {name: codes})


def _change_day(field: str, end: date, day: date | None) -> None:
    change_preparation(**{field: None if day in (None, end) else str(day)})


def _select(label: str, name: str, choices: Mapping[str, str], **more: Any) -> None:
    _field(st.selectbox, label, name, options=list(choices), format_func=choices.get, **more)


def _field(widget: controls.Widget, label: str, name: str, **more: Any) -> None:
    value = getattr(session.current().analysis.preparation, name)
    controls.bound(
        widget,
        label,
        f"prepare.{name}",
        value,
        lambda new: change_preparation(**{name: new}),
        **more,
    )


def change_preparation(**changes: Any) -> None:
    session.update(preparation=replace(session.current().analysis.preparation, **changes))
