"""Bringing in data, and correcting how a file is read."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from kdecop_app.examples import EXAMPLES
from kdecop_app.features.data import profile
from kdecop_app.shell import sources
from kdecop_app.shell.ordering import order_control
from kdecop_app.shell.uploads import file_uploader
from kdecop_app.tables import ENCODINGS, HEAD_ROWS, SEPARATORS, ReadOptions, Table
from kdecop_app.tables.notes import Offer
from kdecop_app.ui import controls, session
from kdecop_app.ui.tables import headings
from kdecop_app.ui.text import literal
from kdecop_engine.text.wording import printable

_PREVIEW_ROWS = 200
_SEPARATORS = {key: name.capitalize() for key, name in SEPARATORS.items()}
_HEADER_HELP = "The row that holds the column names, counted from the top. 0 if there is none."
_DECIMAL_HELP = (
    "Decides how a value like 1,234 is read. It does not change a column that leaves no doubt, "
    "such as one with 1,5 or 1,234.5."
)
_SPREAD_HELP = (
    "For a table that stacks several series, such as stations or tickers. Choose the column that "
    "names them. Each series then gets a column of its own."
)

_menu = partial(controls.bound, st.selectbox, letters=18)
_count = partial(controls.number_field, low=0, whole=True)


def source_tabs() -> None:
    """Upload, add a file, paste or choose an example."""
    upload, join, paste, examples = st.tabs(["Upload", "Add a file", "Paste", "Examples"])
    with upload:
        file_uploader("A table with a column for each variable")
    with join:
        if not (work := session.current()).data.is_released:
            _join_control(work.table)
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
    if (refused := session.state().refused) is None or refused.is_released:
        return
    name = refused.name

    def read() -> None:
        names = ("separator", "header_row", "encoding")
        options = ReadOptions(**{n: st.session_state.get(f"retry.{n}") for n in names})
        sources.use_file(refused.table.content or b"", name, options)

    with st.expander(literal(f"Try '{name}' with other settings")):
        with st.container(horizontal=True):
            for key, choices in (("separator", _SEPARATORS), ("encoding", ENCODINGS)):
                st.selectbox(
                    f"Its {key}",
                    list(choices),
                    index=None,
                    format_func=choices.__getitem__,
                    placeholder="Detect",
                    key=f"retry.{key}",
                )
            _count(
                "Its header row",
                "retry.header_row",
                st.session_state.get("retry.header_row"),
                lambda row: st.session_state.update({"retry.header_row": row}),
                high=HEAD_ROWS,
                placeholder="Detect",
                help=_HEADER_HELP,
                any_data=True,
            )
        controls.button("Read it again", read, any_data=True)


def option_controls(table: Table) -> None:
    """Each choice that was made in reading each file, open to correction."""
    labels = [] if table.joined else profile.text_categories(session.current())
    for place, file in enumerate(table.files):
        if file.content is None:
            continue
        if table.joined:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{literal(file.name)}**", width="content")
                remove = partial(sources.remove_file, place)
                controls.button(
                    "Take out this file",
                    remove,
                    type="tertiary",
                    icon=":material/close:",
                    key=f"remove.{place}",
                )
        with st.container(horizontal=True):
            _file_controls(_JoinedFile(file, place), labels)
        order_control(file, place, is_needed=len(table.candidates) < 2)


class _JoinedFile(NamedTuple):
    table: Table
    place: int

    def select(self, label: str, name: str, choices: Mapping[Any, str], **more: Any) -> None:
        if (value := getattr(self.table.options, name)) is not None:
            labels = choices if value in choices else {value: str(value), **choices}
            self.control(_menu, label, name, options=list(labels), format_func=labels.get, **more)

    def control(self, widget: controls.Widget, label: str, name: str, **more: Any) -> None:
        key, value = (
            f"read.{name}.{self.place}.{self.table.digest}",
            getattr(self.table.options, name),
        )
        change = partial(_read_again, self.place, name)  # Streamlit keeps this, so no table
        widget(label, key, value, change, **{"width": 168, **more})


def _file_controls(file: _JoinedFile, labels: list[str]) -> None:
    table, options = file.table, file.table.options
    file.select(
        "File in the archive", "member", {n: printable(n) for n in table.members}, width=300
    )
    file.select("Sheet", "sheet", {name: name for name in table.sheets})
    file.select("Table", "table", dict(table.stacked), width=300)
    file.select("Separator", "separator", _SEPARATORS)
    if options.header_row is not None:
        file.control(_count, "Header row", "header_row", help=_HEADER_HELP, high=HEAD_ROWS)
    file.select("Hidden rows", "skip_hidden", {False: "Read them", True: "Leave them out"})
    file.select("Totals", "keep_totals", {False: "Leave them out", True: "Keep them"})
    if options.skip_last is not None:
        file.control(_count, "Last rows to skip", "skip_last")
    file.select(
        "Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"}, help=_DECIMAL_HELP
    )
    file.select("Dates", "day_first", {True: "Day first", False: "Month first"})
    file.select("Two-digit year", "year_first", {True: "Comes first", False: "Comes last"})
    file.select("Encoding", "encoding", ENCODINGS, width=168 + 52 * (options.encoding != "utf-8"))
    if names := table.spreadable or labels:
        file.control(
            _menu,
            "Spread by",
            "spread_by",
            options=list(names),
            index=None,
            placeholder="Not spread",
            help=_SPREAD_HELP,
        )


def show_first_rows(table: Table) -> None:
    """The rows as they were read, with numbers to ten digits."""
    frame = table.frame.head(_PREVIEW_ROWS)
    # By position, since Streamlit gives a meaning to some names, such as "_index".
    columns, named = {}, headings(list(frame))
    for position, (name, column) in enumerate(frame.items()):
        heading = named[name]
        if column.dtype.kind == "f":
            # Left to itself, the grid can cut off a number's first digits.
            letters = max(len(heading["label"]), *(len(f"{value:.10g}") for value in column))
            config = st.column_config.NumberColumn(
                **heading, format="%.10g", width=8 * letters + 30
            )
        elif column.dtype.kind == "M" and column.dt.normalize().equals(column):
            config = st.column_config.DateColumn(**heading, format="YYYY-MM-DD")
        else:
            config = st.column_config.Column(**heading)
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


def _read_again(place: int, name: str, value: Any) -> None:
    sources.read_again(Offer(name, {name: value}, place))


def _join_control(table: Table) -> None:
    if not all(file.content for file in table.files):
        st.markdown(
            "Upload your first file, and then add another here to join them on their dates."
        )
        return
    file_uploader(
        f"Another file, to join with {literal(table.name)} on their dates",
        sources.add_file,
        "joiner",
        "For prices or gauges that come one to a file. Only dates that both have are kept.",
    )


def _use_pasted() -> None:
    sources.use_file(st.session_state["pasted"].encode(), "Pasted table")
    st.session_state["pasted"] = ""
