"""Bringing in data, and correcting how a file is read."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.examples import EXAMPLES
from kdecop_app.tables import HEAD_ROWS, SEPARATORS, ReadOptions, Table
from kdecop_app.ui import controls, session, sidebar, sources
from kdecop_app.ui.text import literal

_PREVIEW_ROWS = 200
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
        controls.button("Use this table", _use_pasted, widget=st.form_submit_button, any_data=True)
    with examples:
        for key, example in EXAMPLES.items():
            controls.button(
                literal(example.title), partial(sources.use_example, key), any_data=True
            )
            credit = f"Source: {example.source}. Licence: {example.licence}."
            st.caption(literal(f"{example.what_to_see} {credit}"))


def second_try() -> None:
    """Let the visitor say how to read a text file that was refused."""
    if (refused := session.desk().refused) is None or refused.is_released:
        return
    name = refused.name

    def read() -> None:
        names = ("separator", "header_row", "encoding")
        options = ReadOptions(**{n: st.session_state[f"retry.{n}"] for n in names})
        sources.use_file(refused.table.content or b"", name, options)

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
        controls.button("Read it again", read, widget=st.form_submit_button, any_data=True)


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


def show_first_rows(table: Table) -> None:
    """The rows as they were read, with numbers to ten digits."""
    frame = table.frame.head(_PREVIEW_ROWS)
    # By position, since Streamlit gives a meaning to some names, such as "_index".
    columns = {}
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype.kind == "f":
            # Left to itself, the grid can cut off a number's first digits.
            letters = max(min(len(name), 24), *(len(f"{value:.10g}") for value in column))
            config = st.column_config.NumberColumn(name, format="%.10g", width=8 * letters + 30)
        elif column.dtype.kind == "M" and column.dt.normalize().equals(column):
            config = st.column_config.DateColumn(name, format="YYYY-MM-DD")
        else:
            config = st.column_config.Column(name)
        columns[str(position)] = config
    st.dataframe(
        frame.set_axis(list(columns), axis="columns"),
        height=min(248, 38 + 35 * len(frame)),
        hide_index=True,
        column_config=columns,
        placeholder="missing",
    )
    st.caption(
        f"The first {len(frame):,} rows, before any preparation. Compare a few with your file."
    )


def _select(table: Table, label: str, name: str, choices: Mapping[Any, str], **more: Any) -> None:
    value = getattr(table.options, name)
    labels = choices if value in choices else {value: str(value), **choices}
    _control(table, st.selectbox, label, name, options=list(labels), format_func=labels.get, **more)


def _control(table: Table, widget: controls.Widget, label: str, name: str, **more: Any) -> None:
    if (value := getattr(table.options, name)) is not None:
        key = f"read.{name}.{table.digest}"
        controls.bound(widget, label, key, value, partial(_read_again, name), width=200, **more)


def _read_again(name: str, value: Any) -> None:
    options, detected = session.current().table.options, dict.fromkeys(_DEPENDENT.get(name, ()))
    sources.read_again(replace(options, **{name: value}, **detected))


def _use_pasted() -> None:
    sources.use_file(st.session_state["pasted"].encode(), "Pasted table")
    st.session_state["pasted"] = ""
