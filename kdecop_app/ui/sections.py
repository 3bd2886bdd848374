"""The pages' renderer: from a section's blocks to Streamlit's elements."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import streamlit as st

from kdecop_app.features.blocks import (
    Block,
    Bullets,
    Buttons,
    Caution,
    Download,
    Facts,
    Headline,
    Listing,
    Note,
    Picture,
    Problem,
    Row,
    Strong,
    Summary,
    Text,
    TextTable,
)
from kdecop_app.features.feature import Section
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import session, tables
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.figures import show_picture
from kdecop_app.ui.moves import show_buttons
from kdecop_app.ui.notices import explaining_errors, show_error, show_warnings
from kdecop_app.ui.text import literal

_LONG_LIST = 8


def show(section: Section, *, heading: bool = False) -> None:
    """Draw a section of the current analysis. An error in it leaves the rest of the page alone."""
    if heading:
        st.header(literal(section.title), anchor=False)
    with st.container(key=f"section-{section.key}"), explaining_errors():
        with waiting() as work:
            blocks = section.blocks(work)
        show_blocks(blocks)


@contextmanager
def waiting(text: str = "Working it out…") -> Iterator[Workspace]:
    """Yield the current work, with a bar for its progress. Each step lets a newer run take over."""
    slot = st.empty()
    try:
        with st.spinner(text):
            yield replace(session.current(), on_progress=slot.progress)
    except Exception:
        slot.empty()
        raise
    slot.empty()


def show_blocks(blocks: Iterable[Block]) -> None:
    """Whatever the number of messages before a figure, it keeps its place and is not rebuilt."""
    words = st.container()
    for block in blocks:
        if isinstance(block, Picture | Row):
            _draw(block)
            words = st.container()
        else:
            with words:
                _draw(block)


def _draw(block: Block) -> None:
    match block:
        case Text():
            _write(block)
        case Bullets(items):
            with st.container(height=220 if len(items) > _LONG_LIST else "content", border=False):
                st.markdown("\n".join(f"- {literal(item)}" for item in items))
        case Buttons():
            show_buttons(block)
        case Picture():
            show_picture(block)
        case Row(pictures):
            with st.grid(len(pictures), min_column_width=230):
                for picture in pictures:
                    show_picture(picture)
        case TextTable():
            tables.show_text_table(block)
        case Facts():
            tables.show_facts(block)
        case Listing():
            tables.show_listing(block)
        case Download():
            download_button(block)


def _write(block: Text) -> None:
    markdown = "".join(map(_markdown, block.parts))
    match block:
        case Note():
            st.caption(markdown)
        case Headline():
            st.markdown(f"#### {markdown}", anchors=False)
        case Summary():
            st.container(border=True).markdown(markdown)
        case Caution():
            show_warnings([block.text])
        case Problem():
            show_error(block.text)
        case _:
            st.markdown(markdown)


def _markdown(part: str) -> str:
    if isinstance(part, Strong):
        return f"**{literal(part)}**"
    return " " * part.startswith(" ") + literal(part) + " " * part.endswith(" ")
