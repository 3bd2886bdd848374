"""Bringing in data, and correcting how a file is read."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.examples import EXAMPLES
from kdecop_app.tables import HEAD_ROWS, SEPARATORS, ReadOptions, Table
from kdecop_app.ui import controls, session, sidebar
from kdecop_app.ui.notices import attempt
from kdecop_app.ui.text import literal

_SEPARATORS = {key: name.capitalize() for key, name in SEPARATORS.items()}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western (Windows-1252)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac-roman": "Western (old Mac)",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_HEADER_HELP = "The row that holds the column names, counted from the top. 0 if there is none."
_DECIMAL_HELP = (
    "For columns that can be read both ways, like 1,234. A column with a value like 1,5 or "
    "1,234.5 shows its own mark."
)
# What is detected anew when one choice changes.
_DEPENDENT = {
    "sheet": ("header_row", "decimal", "day_first"),
    "encoding": ("separator", "header_row", "decimal", "day_first"),
    "separator": ("header_row", "decimal", "day_first"),
}


def source_tabs() -> None:
    """Upload, paste or choose an example."""
    upload, paste, examples = st.tabs(["Upload", "Paste", "Examples"])
    with upload:
        sidebar.file_uploader("A table with a column for each variable")
    with paste, st.form("paste", border=False):
        st.text_area("Cells copied from a spreadsheet, with their headings", key="pasted")
        st.form_submit_button("Use this table", on_click=attempt, args=(_use_pasted,))
    with examples:
        for key, example in EXAMPLES.items():
            st.button(literal(example.title), on_click=session.use_example, args=(key,))
            credit = f"Source: {example.source}. Licence: {example.licence}."
            st.caption(literal(f"{example.what_to_see} {credit}"))


def second_try() -> None:
    """Let the visitor say how to read a text file that was refused."""
    if (refused := session.refused_file()) is None:
        return
    content, name = refused

    def read() -> None:
        names = ("separator", "header_row", "encoding")
        options = ReadOptions(**{n: st.session_state[f"retry.{n}"] for n in names})
        session.use_file(content, name, options)

    with st.expander(literal(f"Try '{name}' with other settings")), st.form("retry", border=False):
        with st.container(horizontal=True):
            for key, choices in (("separator", _SEPARATORS), ("encoding", _ENCODINGS)):
                st.selectbox(
                    f"Its {key}",
                    list(choices),
                    index=None,
                    format_func=choices.__getitem__,
                    placeholder="Detect",
                    key=f"retry.{key}",
                )
            st.number_input(
                "Its header row",
                0,
                HEAD_ROWS,
                None,
                placeholder="Detect",
                help=_HEADER_HELP,
                key="retry.header_row",
            )
        st.form_submit_button("Read it again", on_click=attempt, args=(read,))


def option_controls(table: Table) -> None:
    """Each choice that was made in reading the file, open to correction."""
    if table.content is None:
        return
    with st.container(horizontal=True):
        _select(table, "Sheet", "sheet", {name: name for name in table.sheets})
        _select(table, "Separator", "separator", _SEPARATORS)
        _control(
            table,
            st.number_input,
            "Header row",
            "header_row",
            min_value=0,
            max_value=HEAD_ROWS,
            help=_HEADER_HELP,
        )
        marks = {".": "Point: 1.5", ",": "Comma: 1,5"}
        _select(table, "Decimal mark", "decimal", marks, help=_DECIMAL_HELP)
        _select(table, "Dates", "day_first", {True: "Day first", False: "Month first"})
        _select(table, "Encoding", "encoding", _ENCODINGS)


def _select(table: Table, label: str, name: str, choices: Mapping[Any, str], **more: Any) -> None:
    value = getattr(table.options, name)
    labels = choices if value in choices else {value: str(value), **choices}
    _control(table, st.selectbox, label, name, options=list(labels), format_func=labels.get, **more)


def _control(table: Table, widget: controls.Widget, label: str, name: str, **more: Any) -> None:
    if (value := getattr(table.options, name)) is not None:
        key = f"read.{name}.{table.digest}"
        controls.bound(widget, label, key, value, partial(_read_again, name), width=200, **more)


def _read_again(name: str, value: Any) -> None:
    before = session.current()
    table = before.table
    options = replace(table.options, **{name: value}, **dict.fromkeys(_DEPENDENT.get(name, ())))
    session.use_file(table.content or b"", table.name, options)
    if list(session.current().table.frame) == list(table.frame) and name != "sheet":
        session.update(preparation=before.analysis.preparation)


def _use_pasted() -> None:
    session.use_file(st.session_state["pasted"].encode(), "Pasted table")
