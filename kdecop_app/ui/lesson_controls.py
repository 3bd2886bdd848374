"""The Learn page's widgets."""

from functools import partial

import segno
import streamlit as st

from kdecop_app.features.learn.lessons import quiz
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import LAST_DRAW, Choice, Draw
from kdecop_app.features.learn.lessons.links import link_parameters
from kdecop_app.ui import controls
from kdecop_app.ui.address import page_url, show_reach_notice
from kdecop_app.ui.lesson_state import Place

_LABELS = {
    key: f"{index} · {lesson.label}" for index, (key, lesson) in enumerate(LESSONS.items(), 1)
}
_WIDGETS: dict[str, controls.Widget] = {
    "menu": partial(st.selectbox, width=150),
    "slider": st.select_slider,
    "buttons": partial(st.pills, required=True, wrap=True),
}


def lesson_menu(place: Place) -> None:
    """A button for each lesson."""
    controls.bound(
        st.pills,
        "Lesson",
        "learn.lesson",
        place.key,
        place.open,
        options=list(_LABELS),
        format_func=_LABELS.get,
        required=True,
        wrap=True,
        label_visibility="collapsed",
    )


def setting_controls(place: Place) -> None:
    """A control for each setting of the open lesson."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for setting in place.lesson.settings:
            if isinstance(setting, Draw):
                _draw_button(place, setting)
            else:
                _choice(place, setting)


def quiz_guess(place: Place) -> dict[str, str | None]:
    """In the quiz, the guess at the open question, by the name that its scene takes."""
    if place.lesson is not quiz.LESSON:
        return {}
    return {"guess": place.guesses.get(int(place.values["question"]))}


def guess_buttons(place: Place, verdict: str) -> None:
    """A button for each family until one is pressed, then the verdict; and the score so far."""
    question = int(place.values["question"])
    if question in place.guesses:
        st.markdown(verdict)
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Which family?**", width="content")
            for name, title in quiz.GUESSES.items():
                st.button(title, on_click=place.guess, args=(question, name))
    if place.guesses:
        right = quiz.right_guesses(place.guesses)
        st.caption(f"Your score: {right} of {len(place.guesses)}.")


def link_button(place: Place) -> None:
    """The link to the open lesson at its present settings."""
    with st.popover("Link to this lesson", icon=":material/link:"):
        st.markdown("This opens the same lesson, with the same settings and the same sample.")
        link = page_url("learn", link_parameters(place.lesson, place.values))
        st.code(link, language=None, wrap_lines=True)
        show_reach_notice()
        code = segno.make_qr(link).png_data_uri(scale=6)
        st.image(code, caption="For a class to scan from the screen.")


def neighbour_buttons(place: Place) -> None:
    """Buttons to the top of the lesson before and of the lesson after."""

    def turn_to(key: str) -> None:
        place.open(key)
        st.session_state["learn.turned"] = True

    keys = list(LESSONS)
    index = keys.index(place.key)
    with st.container(horizontal=True):
        for key in keys[:index][-1:]:
            st.button(f"Back: {LESSONS[key].label}", on_click=turn_to, args=(key,))
        for key in keys[index + 1 :][:1]:
            st.button(f"Next: {LESSONS[key].label}", on_click=turn_to, args=(key,), type="primary")
    if st.session_state.pop("learn.turned", False):
        # Streamlit keeps the scroll position, and runs a script only when its text has changed.
        scroll = 'document.querySelector("h1").scrollIntoView({block: "end"})'
        st.html(f"<script>{scroll} // {place.key}</script>", unsafe_allow_javascript=True)


def _choice(place: Place, setting: Choice) -> None:
    controls.bound(
        _WIDGETS[setting.look],
        setting.label,
        f"learn.{place.key}.{setting.name}",
        place.values[setting.name],
        partial(place.change, setting.name),
        options=list(setting.options),
        format_func=setting.options.get,
        help=setting.help,
    )


def _draw_button(place: Place, setting: Draw) -> None:
    following = int(place.values[setting.name]) % LAST_DRAW + 1
    st.button(
        setting.label,
        icon=":material/casino:",
        on_click=place.change,
        args=(setting.name, following),
    )
