"""Where a visitor is in the course, kept in step with the address bar.

None of this is part of the analysis: a lesson's link leaves the visitor's data as they are.
"""

from dataclasses import dataclass, field

import streamlit as st

from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import Lesson, Value, Values
from kdecop_app.features.learn.lessons.links import link_parameters, read_link
from kdecop_app.ui.notices import show_error
from kdecop_engine import InputError


@dataclass
class Place:
    """The open lesson, each lesson's settings, and the guesses by question number."""

    key: str = next(iter(LESSONS))
    settings: dict[str, Values] = field(default_factory=dict)
    guesses: dict[int, str] = field(default_factory=dict)
    moved: bool = False
    """Whether a control has changed something that the address bar does not show yet."""

    @property
    def lesson(self) -> Lesson:
        return LESSONS[self.key]

    @property
    def values(self) -> Values:
        return self.settings.get(self.key, self.lesson.defaults)

    def open(self, key: str) -> None:
        self.key, self.moved = key, True

    def change(self, name: str, value: Value) -> None:
        self.settings[self.key], self.moved = {**self.values, name: value}, True

    def guess(self, question: int, family: str) -> None:
        self.guesses.setdefault(question, family)
        self.moved = True


def current_place() -> Place:
    """The visitor's place, after following the link in the address bar if they came by one."""
    place = st.session_state.setdefault("learn.place", Place())
    try:
        if not place.moved and (linked := read_link(st.query_params.to_dict())):
            lesson, values = linked
            place.key, place.settings[lesson.key] = lesson.key, values
    except InputError as error:
        # The faulty link stays in the address bar, where it can be mended.
        show_error(f"{error} What you see below is not what the link was meant to show.")
        return place
    parameters = link_parameters(place.lesson, place.values)
    if st.query_params.to_dict() != parameters:
        st.query_params.from_dict(parameters)
    place.moved = False
    return place
