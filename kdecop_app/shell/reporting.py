"""Showing a page's answers, each with its button "Add to report"."""

from collections.abc import Callable

import streamlit as st

from kdecop_app.content.feature import Section
from kdecop_app.features import answers
from kdecop_app.ui import controls, sections, session
from kdecop_app.ui.text import literal


def offer(section: Section) -> None:
    """The button for the answer that this section is part of, unless that fails or is empty."""
    sections.once_answered(section, lambda: _button(section))


def _button(section: Section) -> None:
    answer, key = answers.answer_with(section.key), f"report-{section.key}"

    def add() -> None:
        session.apply(lambda now: answers.added(now, answer))

    def remove() -> None:
        if finding := answers.in_report(session.current().analysis, answer):
            session.apply(lambda now: answers.removed(now, finding))

    if answers.in_report(session.current().analysis, answer):
        label, action, icon = "Remove from report", remove, "check"
        hint = "It is in the report with these settings. The report is on Share."
    else:
        label, action, icon = "Add to report", add, "note_add"
        hint = literal(f"“{answer.title}” goes in with the settings that it has now.")
    # A key for each action, so that a click on a button that is out of date takes nothing back.
    key, icon = f"{key}-{icon}", f":material/{icon}:"
    controls.button(label, action, type="tertiary", key=key, icon=icon, help=hint)


def heading(section: Section, title: str = "", level: Callable[..., object] = st.header) -> None:
    """A title, with the button at the end of its line."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"head-{section.key}"):
        level(literal(title or section.title), anchor=False)
        offer(section)


def show(section: Section) -> None:
    """An answer under its title."""
    heading(section)
    sections.show(section)


def fold(section: Section) -> None:
    """An answer that is worked out only once it is opened."""
    sections.fold(section, first=lambda: offer(section))
