"""Running the dashboard without a browser, and reading what sections say."""

import html
import json
import re
from dataclasses import replace

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from kdecop_app.content.blocks import (
    Bullets,
    Facts,
    Lead,
    Listing,
    Picture,
    Row,
    Strip,
    Text,
    TextTable,
)
from kdecop_app.features import features
from kdecop_app.state.keeper import Tab
from kdecop_app.state.tab_state import TabState
from kdecop_app.ui.notices import APOLOGY
from kdecop_app.ui.session import Visit

_DRIVER = """
import streamlit as st
from kdecop_app.features import NAMES
from kdecop_app.shell import frame

pages = {name: frame.page(name) for name in NAMES}
chosen = st.navigation(list(pages.values()))
if wanted := st.session_state.pop("page", None):
    st.switch_page(pages[wanted])
frame.run(chosen, pages)
"""


def dashboard(name, work):
    """A page that has not run yet."""
    app = AppTest.from_string(_DRIVER, default_timeout=300)
    app.session_state["page"] = name
    app.session_state["visit"] = Visit(Tab(TabState(work)))
    return app


def page(name, work, folds=None):
    """With these folds open; by default all."""
    app = dashboard(name, work)
    for section in features()[name].sections:
        app.session_state[f"fold-{section.key}"] = folds is None or section.key in folds
    return go_to(app, name)


def go_to(app, name):
    app.session_state["page"] = name
    assert app.run().session_state["visit"].page == name
    return checked(app)


def checked(app):
    assert not app.exception
    assert APOLOGY not in said(app)
    return app


def click(app, label):
    return next(b for b in app.button if plain(b.label).startswith(label)).click().run()


def work_in(app):
    return app.session_state["visit"].tab.state.work


def set_work(app, work):
    tab = app.session_state["visit"].tab
    tab.state = replace(tab.state, work=work)


def plain(markdown):
    """As it shows, without the words that need a hover."""
    shown = re.sub(r" :help\[(\\.|[^]\\])*]", "", markdown)
    return shown.replace("\\", "").replace("\u2060", "")


def said(app):
    parts = [*app.markdown, *app.caption, *app.warning, *app.error, *app.success]
    return plain(" ".join([*(part.value for part in parts), *map(html_text, app.get("html"))]))


def html_text(element):
    return html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", element.proto.body, flags=re.S))


def pictures(blocks):
    rows = (block.pictures if isinstance(block, Row | Strip) else [block] for block in blocks)
    return [picture for row in rows for picture in row if isinstance(picture, Picture)]


def is_sound(picture):
    """Whether it has traces, and Plotly's own checks find nothing to refuse or to rewrite."""

    def filled(part):
        if isinstance(part, dict):
            return {key: filled(value) for key, value in part.items() if value not in ([], {})}
        return list(map(filled, part)) if isinstance(part, list) else part

    sent = json.loads(picture.json)
    checked = json.loads(go.Figure(json.loads(picture.json)).to_json())
    return bool(sent["data"]) and filled(checked) == filled(sent)


def pieces(blocks):
    """Every sentence, caption and cell."""
    for block in blocks:
        match block:
            case Text():
                yield block.text
            case Lead():
                yield block.headline
                yield from (text for number in block.numbers for text in number[:-1])
            case Strip():
                yield from (block.title, block.remark)
            case Bullets():
                yield from block.items
            case TextTable():
                yield from [*block.frame.columns, *block.frame.to_numpy().ravel()]
            case Facts():
                yield from (text for fact in block.rows for text in fact)
            case Listing():
                yield from (cell for row in block.rows() for cell in row if isinstance(cell, str))
        yield from (picture.caption for picture in pictures([block]) if picture.caption)


def words(section, work):
    return " ".join(pieces(section.blocks(work)))
