"""Why is correlation not enough?"""

import streamlit as st

from kdecop_app.features.learn.lessons.course import present
from kdecop_app.ui import lesson_controls, shell
from kdecop_app.ui.figures import show_figure
from kdecop_app.ui.lesson_state import current_place

shell.heading("Why is correlation not enough?")
with st.container():
    place = current_place()
with st.container(horizontal=True, horizontal_alignment="distribute"):
    lesson_controls.lesson_menu(place)
    lesson_controls.link_button(place)

quiz = lesson_controls.quiz_guess(place)
with st.container(), st.spinner("Simulating…"):
    scene, text = present(place.key, **place.values, **quiz)

words, picture = st.columns([1, 2.3], gap="medium")
with words:
    st.header(text.title, anchor=False)
    st.markdown(text.idea)
    st.info(f"**Try this.** {text.task}")
    lesson_controls.setting_controls(place)
with picture:
    if quiz:
        with st.container():
            lesson_controls.guess_buttons(place, verdict=text.finding)
    with st.grid(len(scene.figures), min_column_width=200):
        for index, figure in enumerate(scene.figures, 1):
            show_figure(figure, f"{place.key}-{index}")
    st.markdown(text.caption)
    if not quiz:
        st.markdown(text.finding)
    with st.expander("What you should see", key=f"solution.{place.key}"):
        st.markdown(text.solution)
    with st.expander("The mathematics, and a question for the class", key=f"more.{place.key}"):
        st.markdown(text.background)
    lesson_controls.neighbour_buttons(place)
