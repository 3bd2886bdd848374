"""What surrounds every page: recovery, the heading, the sidebar, and the messages on the data."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Literal

import streamlit as st

from kdecop_app import features
from kdecop_app.content.feature import Section
from kdecop_app.features.warnings import (
    fit_warnings,
    other_readings,
    row_warnings,
    unread_columns,
    warned_of,
)
from kdecop_app.paths import APP_ROOT, ASSETS
from kdecop_app.shell import address, recovery, reporting, sidebar
from kdecop_app.state.provenance import data_sentences, unsaid
from kdecop_app.state.turnstile import TURNSTILE
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.notices import explaining_errors, explanation, show_error, show_warnings
from kdecop_app.ui.sections import show_blocks, waiting
from kdecop_app.ui.text import literal
from kdecop_engine import InputError
from kdecop_engine.density.evidence import OnSmoothing


def page(name: str) -> st.Page:
    """A feature's script in pages/; without one, its controls and then its sections.

    It has no icon, which Streamlit would fetch from Google for the browser's tab.
    """
    script = APP_ROOT / "pages" / f"{name}.py"
    return st.Page(script if script.exists() else _plain_page, title=name.title(), url_path=name)


def run(chosen: st.Page, pages: Mapping[str, st.Page]) -> None:
    """Carry out what the visitor asked for, and draw a page. An error ends it with a message."""
    icon = str(ASSETS / "icon.svg")
    st.set_page_config(page_title=f"{chosen.title} · kdecop", page_icon=icon, layout="wide")
    st.logo(str(ASSETS / "logo.svg"), icon_image=icon, size="large")
    for sheet in ("dashboard.css", "figures.css"):
        st.html(ASSETS / "web" / sheet)
    visit = session.begin(chosen.title.lower())
    with st.container(key="backstage"):
        unfinished = st.empty()
        recovery.restore()
        with unfinished, st.container(key="stopped", horizontal=True, vertical_alignment="center"):
            st.markdown("Stopped, so the page is incomplete.")
            st.button("Continue")
        with st.spinner("Reading…"):
            session.carry_out_requests()
            obstacle = _arrive()
        recovery.inform_browser()
    if destination := visit.going_to:
        visit.going_to = None
        st.switch_page(pages[destination])
    _draw(partial(_refuse_link, obstacle) if obstacle else chosen.run)
    unfinished.empty()


def run_alone(page: Callable[[], None]) -> None:
    """Draw a page whose controls draw it again without what surrounds it, which is quicker.

    It can have no sidebar. Another page or analysis takes a whole run, or the browser's copy of the
    analysis would not follow.
    """
    name, calls = session.visit().page, itertools.count()

    @st.fragment
    def alone() -> None:
        if next(calls):
            visit, before = session.begin(name), session.current()
            session.carry_out_requests()
            if visit.going_to or session.current().analysis != before.analysis:
                st.rerun()
            _draw(page)
        else:
            page()

    alone()


def heading(question: str | None = None, answer: Section | None = None) -> None:
    """Begin a page with its question, the button for its `answer`, and what must be told."""
    visit = session.visit()
    question = question or features.features()[visit.page].question
    if answer:
        reporting.heading(answer, question, st.title)
    else:
        st.title(question, anchor=False)
    with st.container():
        for kind, text in dict.fromkeys(visit.tab.messages):
            show_error(text) if kind == "error" else getattr(st, kind)(literal(text))
        show_warnings(session.current().analysis.ignored)


def start(
    answer: Section | None = None,
    *,
    keeps_units: bool = False,
    kernel: bool = True,
    contours: bool = True,
    has_notice: bool = False,
) -> Workspace:
    """Begin a page about the chosen columns: heading, sidebar and warnings on the data.

    The page goes on only if the columns are usable. One that `keeps_units` does not advise the
    steps that change them. One without the `kernel` estimate or `contours` lacks their controls.
    One that `has_notice` calls `place_notice`.
    """
    heading(answer=answer)
    return introduce_data(
        keeps_units=keeps_units, kernel=kernel, contours=contours, has_notice=has_notice
    )


def introduce_data(
    *,
    keeps_units: bool = False,
    kernel: bool = True,
    contours: bool = True,
    has_notice: bool = False,
    answers_on: Literal["link", "estimator", "nothing"] = "link",
) -> Workspace:
    """The part of `start` that needs usable columns, for a page that can go on without them.

    What the page `answers_on` decides its warnings. A trend, seasons or memory change what a link
    means, but not which estimator draws it best. A page with no answer has no warnings.
    """
    with st.sidebar:
        sidebar.data_controls()
        sidebar.column_controls()
        sidebar.estimator_controls(kernel=kernel, contours=contours)
    session.visit().smoothing_places.append(st.container(key="smoothing-in-page"))
    with st.container():
        try:
            with waiting("Ranking the rows…") as work:
                work = work.in_own_units if keeps_units else work
                _ = work.sample
        except InputError:
            if not session.current().data.is_released:
                now = session.current()
                show_blocks([*unread_columns(now), *other_readings(now)])
            raise
        if work.steps != session.current().steps:
            st.caption("This page keeps the seasons, and takes any events from unfiltered values.")
        prepared = warned_of(work, has_notice=has_notice)
        if answers_on == "estimator" and prepared.is_time_series:
            prepared = replace(prepared, series_warning=None)
        if answers_on != "nothing":
            show_blocks(row_warnings(work, prepared))
    return session.current()


def show_fit_warnings(work: Workspace) -> None:
    """In one container whatever their number, or the figures below would be rebuilt."""
    sidebar.show_smoothing_warnings(work)
    with st.container():
        show_warnings(each for each in fit_warnings(work) if not isinstance(each, OnSmoothing))


def show_source(work: Workspace) -> None:
    """Say where the data come from and which rows are used."""
    st.caption(literal(unsaid(work, data_sentences(work))))


def _draw(page: Callable[[], object]) -> None:
    visit = session.visit()
    told = len(visit.tab.messages)
    with TURNSTILE.turn(), controls.tracked(visit.page), explaining_errors():
        page()
    del visit.tab.messages[:told]
    visit.download = None


def _arrive() -> str | None:
    """Note the page, and follow any link. Returns why that cannot be done."""
    state, name = session.state(), session.visit().page
    try:
        session.set_state(replace(state, pages=tuple(dict.fromkeys((name, *state.pages)))))
        address.follow_link()
    except Exception as error:
        return explanation(error)
    return None


def _refuse_link(obstacle: str) -> None:
    st.title("This link cannot be opened", anchor=False)
    show_error(obstacle)
    controls.button("Go on without it", st.query_params.clear, any_data=True)


def _plain_page() -> None:
    work, name = start(), session.visit().page
    if find_spec(module := f"{features.__name__}.{name}.controls"):
        import_module(module).show_controls(work)
    for section in features.features()[name].sections:
        reporting.show(section)
    show_source(work)
