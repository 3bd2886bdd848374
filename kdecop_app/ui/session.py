"""One visitor's table and analysis, which carry across the pages."""

from dataclasses import replace
from typing import Any

import streamlit as st

from kdecop_app.examples import DEFAULT_EXAMPLE
from kdecop_app.output.analysis_file import is_analysis_file, read_analysis_file
from kdecop_app.state.analysis import Option
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, read_table


def current() -> Workspace:
    """The visitor's analysis and its results. A new visitor starts with the paper's example."""
    if "result" not in st.session_state:
        replace_result(Workspace.of_example(DEFAULT_EXAMPLE))
    return st.session_state["result"]


def replace_result(work: Workspace) -> None:
    """Make `work` the current one, as it is."""
    st.session_state["result"] = work


def update(**changes: Any) -> None:
    """Change fields of the analysis, such as `columns` or `preparation`."""
    work = current()
    replace_result(work.with_analysis(work.analysis.changed(**changes)))


def update_settings(**changes: Any) -> None:
    """Change fields of the fit's settings, such as `method` or `mult`."""
    update(settings=replace(current().analysis.settings, **changes))


def set_option(key: str, value: Option) -> None:
    """Change one option of a page."""
    update(view={**current().analysis.view, key: value})


def use_example(key: str) -> None:
    """Switch to one of `EXAMPLES`."""
    _switch_to(Workspace.of_example(key))


def use_file(content: bytes, name: str, options: ReadOptions | None = None) -> None:
    """Switch to a table or an analysis file. If it cannot be read, this raises and nothing changes.

    The chosen columns are kept if this is the same file, read in another way.
    """
    if is_analysis_file(content, name):
        replace_result(read_analysis_file(content))
        return
    if content != current().table.content:
        st.session_state["refused"] = content, name  # until it has been read
    old, new = current(), Workspace.of_table(read_table(content, name, options or ReadOptions()))
    chosen = old.analysis.columns
    if content == old.table.content and chosen and set(chosen) <= set(new.table.numeric_columns):
        new = new.with_analysis(new.analysis.changed(columns=chosen))
    _switch_to(new)


def refused_file() -> tuple[bytes, str] | None:
    """The content and name of the last file, if it could not be read."""
    return st.session_state.get("refused")


def _switch_to(work: Workspace) -> None:
    """New data keep the visitor's estimator and view."""
    st.session_state.pop("refused", None)
    old, new = current().analysis, work.analysis
    kept = old.changed(source=new.source, columns=new.columns, preparation=new.preparation)
    replace_result(work.with_analysis(kept))
