"""The pages' renderer: from a section's blocks to Streamlit's elements."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from kdecop_app.content.blocks import (
    Block,
    Bullets,
    Buttons,
    Caution,
    Download,
    Facts,
    Headline,
    Lead,
    Listing,
    Note,
    Picture,
    Problem,
    Row,
    Strip,
    Strong,
    Text,
    TextTable,
    is_answer,
)
from kdecop_app.content.feature import Section
from kdecop_app.content.markup import block_html
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import session, tables
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.figures import show_picture
from kdecop_app.ui.moves import show_buttons
from kdecop_app.ui.notices import explaining_errors, show_error, show_warnings
from kdecop_app.ui.text import literal

_LONG_LIST = 8


def show(section: Section) -> None:
    """Draw a section of the current analysis. An error in it leaves the rest of the page alone."""
    with st.container(key=f"section-{section.key}"), explaining_errors():
        with waiting() as work:
            blocks = section.blocks(work)
        show_blocks(blocks)
        if is_answer(blocks):
            answered(section)


def answered(section: Section) -> None:
    """Note that the page has given this section's answer."""
    session.visit().answered.add(section.key)
    session.visit().waiting.pop(section.key, lambda: None)()


def once_answered(section: Section, draw: Callable[[], None]) -> None:
    """Draw something here, but only if the page gives this section's answer, earlier or later."""
    slot = st.container(width="content")

    def fill() -> None:
        with slot:
            draw()

    session.visit().waiting[section.key] = fill
    if section.key in session.visit().answered:
        answered(section)


def fold(section: Section, title: str = "", first: Callable[[], None] = lambda: None) -> None:
    """A section under its title, worked out only once it is opened. `first` draws its controls."""
    box = st.expander(literal(title or section.title), key=f"fold-{section.key}", on_change="rerun")
    if box.open:
        with box:
            first()
            show(section)


@contextmanager
def waiting(text: str = "Working it out…") -> Iterator[Workspace]:
    """Yield the current work, with a bar for its progress. Each step lets a newer run take over."""
    slot, has_bar = st.empty(), False

    def show_progress(share: float, words: str) -> None:
        nonlocal has_bar
        has_bar = True
        slot.progress(share, words)

    try:
        with st.spinner(text):
            yield replace(session.current(), on_progress=show_progress)
    except Exception:
        slot.empty()
        raise
    if has_bar:
        slot.empty()


def show_blocks(blocks: Iterable[Block]) -> None:
    """Whatever the number of messages before a figure, it keeps its place and is not rebuilt."""
    words = st.container()
    for block in _joined(blocks):
        if isinstance(block, Picture | Row | Strip):
            _draw(block)
            words = st.container()
        else:
            with words:
                _draw(block)


class _Cautions(NamedTuple):
    """Warnings that follow each other share a box."""

    texts: tuple[str, ...]


class _Offer(NamedTuple):
    """Warnings or a note, with their buttons beside them."""

    words: _Cautions | Note
    buttons: Buttons


def _joined(blocks: Iterable[Block]) -> list[Block | _Cautions | _Offer]:
    joined: list[Block | _Cautions | _Offer] = []
    for block in blocks:
        last = joined[-1] if joined else None
        if isinstance(last, _Cautions) and isinstance(block, Caution):
            joined[-1] = _Cautions((*last.texts, block.text))
        elif isinstance(last, _Cautions | Note) and isinstance(block, Buttons):
            joined[-1] = _Offer(last, block)
        else:
            joined.append(_Cautions((block.text,)) if isinstance(block, Caution) else block)
    return joined


def _draw(block: Block | _Cautions | _Offer) -> None:
    match block:
        case _Cautions(texts):
            show_warnings(texts)
        case _Offer(words, buttons):
            left, right = st.columns([3, 1], vertical_alignment="center")
            with left:
                _draw(words)
            with right:
                show_buttons(buttons)
        case Text():
            _write(block)
        case Lead():
            st.html(block_html(block))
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
        case Strip(pictures=pictures):
            with st.container(gap=None):
                st.html(block_html(block))
                with st.grid(4, min_column_width=60, gap=None, key=f"strip-{pictures[0].name}"):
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
        case Problem():
            show_error(block.text)
        case _:
            st.markdown(markdown)


def _markdown(part: str) -> str:
    if isinstance(part, Strong):
        return f"**{literal(part)}**"
    return " " * part.startswith(" ") + literal(part) + " " * part.endswith(" ")
