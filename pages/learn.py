"""Why is correlation not enough?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from kdecop_app.content.blocks import Download
from kdecop_app.features.learn import controls
from kdecop_app.features.learn.lessons.course import present, tracks
from kdecop_app.features.learn.lessons.quiz import LESSON as QUIZ
from kdecop_app.features.learn.place import Place
from kdecop_app.output.lesson_file import lesson_file
from kdecop_app.shell import frame, sources
from kdecop_app.shell.uploads import file_uploader
from kdecop_app.ui.downloads import download_button
from kdecop_app.ui.figures import show_picture


def uploader(label: str, then: Callable[[], None]) -> None:
    def use(content: bytes, name: str) -> None:
        sources.use_file(content, name)
        then()

    file_uploader(label, use, "lesson")


def file_button(place: Place) -> None:
    """The quiz has none, since a file would hold its answer."""
    if place.lesson is not QUIZ:
        slot, bar = st.container(width="content"), st.empty()
        make = partial(lesson_file, place.lesson, place.values, bar.progress)
        meaning = "One file for a class, with working controls. It needs no server and no network."
        with slot:
            download_button(Download("Download", f"lesson-{place.key}.html", make), help=meaning)
        bar.empty()


def lesson() -> None:
    frame.heading()
    with st.container():
        place = controls.current_place()
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        controls.lesson_menu(place)
        with st.container(horizontal=True, width="content"):
            controls.link_button(place)
            file_button(place)

    quiz = controls.quiz_guess(place)
    with st.container(), st.spinner("Simulating…"):
        pictures, text = present(place.key, **place.values, **quiz)

    words, picture = st.columns([1, 2.3], gap="medium")
    with words:
        st.header(text.title, anchor=False)
        st.markdown(text.idea)
        st.info(f"**Try this.** {text.task}")
        controls.setting_controls(place)
        controls.onward_button(place, uploader)
    with picture:
        if quiz:
            with st.container():
                controls.guess_buttons(place, verdict=text.finding)
        with st.grid(len(pictures), min_column_width=200):
            for each in pictures:
                show_picture(each.following(*tracks(place.key, **place.values, **quiz)))
        with st.container(key="findings"):
            st.markdown(text.caption)
            if not quiz:
                st.markdown(text.finding)
        with st.expander("What you should see", key=f"solution.{place.key}"):
            st.container(key="solution").markdown(text.solution)
        with st.expander("The mathematics, and a question for the class", key=f"more.{place.key}"):
            st.markdown(text.background)
        controls.neighbour_buttons(place)


frame.run_alone(lesson)
