"""Putting a column's labels in order."""

from functools import partial

import streamlit as st

from kdecop_app.shell import sources
from kdecop_app.tables import Table
from kdecop_app.tables.notes import Offer
from kdecop_app.ui import controls
from kdecop_engine.sample.labels import labels_of


def order_control(file: Table, place: int, is_needed: bool) -> None:
    """For one of a table's files. It opens by itself if the table has no pair without it."""
    if not (names := [name for name in file.labels if name in file.frame]):
        return
    with st.expander("Put labels in order", expanded=is_needed):
        menu = controls.told_apart(names)
        name = st.selectbox(
            "Column of labels", names, key=f"order.column.{place}", width=420, **menu
        )
        key = f"order.{place}.{file.digest}.{name}"
        with st.form(f"order.{place}", border=False):
            st.multiselect(
                "Its labels, from lowest to highest",
                file.labels[name],
                list(labels_of(file.frame[name])),
                key=key,
                placeholder="Choose the lowest first",
                **controls.told_apart(file.labels[name]),
            )
            st.caption("Labels that you leave out count as missing.")
            use = partial(_use, place, dict(file.options.order or ()), name, key)
            controls.button("Use this order", use, widget=st.form_submit_button)


def _use(place: int, orders: dict[str, tuple[str, ...]], name: str, key: str) -> None:
    order = orders | {name: st.session_state[key]}
    sources.read_again(Offer("order", {"order": order}, place))
