"""The Learn page's widgets."""

from collections.abc import Callable
from functools import partial
from typing import Any

import segno
import streamlit as st

from kdecop_app.features.learn.lab import Experiment
from kdecop_app.features.learn.lessons import lab, quiz
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import LAST_DRAW, Choice, Draw, Several
from kdecop_app.features.learn.lessons.links import link_parameters, read_link
from kdecop_app.features.learn.place import Place
from kdecop_app.state.keeper import Message
from kdecop_app.ui import controls, moves, session
from kdecop_app.ui.links import page_url, show_reach_notice
from kdecop_app.ui.notices import show_error
from kdecop_app.ui.text import literal
from kdecop_engine import InputError

_MOVED = "learn.moved"
"""Set while a control has changed something that the address bar does not show yet."""
_LINK = "learn.link"
_TURNED = "learn.turned"
_LABELS = {
    key: f"{index} · {lesson.label}" for index, (key, lesson) in enumerate(LESSONS.items(), 1)
}
_WIDGETS: dict[str, controls.Widget] = {
    "menu": partial(st.selectbox, width=150),
    "buttons": partial(st.pills, required=True, wrap=True),
}


def current_place() -> Place:
    """The visitor's place, after following the link in the address bar if they came by one."""
    flags = session.visit().flags
    session.keep(session.kept(Place).with_experiment(session.current().options(Experiment)))
    try:
        if _MOVED not in flags and (linked := read_link(st.query_params.to_dict())):
            session.keep(session.kept(Place).following(*linked))
    except InputError as error:
        # The faulty link stays in the address bar, where it can be mended.
        show_error(f"{error} What you see below is not what the link was meant to show.")
        return session.kept(Place)
    place = session.kept(Place)
    parameters = link_parameters(place.lesson, place.values)
    if st.query_params.to_dict() != parameters:
        st.query_params.from_dict(parameters)
    flags.discard(_MOVED)
    return place


def lesson_menu(place: Place) -> None:
    """A button for each lesson."""
    controls.bound(
        st.pills,
        "Lesson",
        "learn.lesson",
        place.key,
        partial(_move, Place.at),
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
            elif isinstance(setting, Several):
                _several(place, setting)
            else:
                _choice(place, setting)


def onward_button(place: Place, uploader: Callable[..., None]) -> None:
    """The way from a lesson to the visitor's own work. `uploader` calls `then` once it has read."""
    if place.lesson is lab.LESSON:
        controls.button("Add to report", _report_experiment, icon=":material/note_add:")
    if not place.lesson.on_own_data:
        return
    label, icon = "Try this on my data", ":material/table:"
    source = session.current().analysis.source
    if not source.example:
        controls.button(label, _try_on_own_data, icon=icon, help=literal(f"On {source.name}"))
    elif (box := st.popover(label, icon=icon, key="learn.own", on_change="rerun")).open:
        with box:
            st.markdown(literal(f"The table in use is only an example: {source.name}."))
            uploader("Upload your own table", then=_try_on_own_data)
            controls.button("Try it on the example", _try_on_own_data)


def open_lab() -> None:
    """Go to the simulation lab from another page."""
    _move(Place.at, lab.LESSON.key)
    session.visit().going_to = "learn"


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
                controls.button(title, partial(_move, Place.with_guess, question, name))
    if place.guesses:
        right = quiz.right_guesses(place.guesses)
        st.caption(f"Your score: {right} of {len(place.guesses)}.")


def link_button(place: Place) -> None:
    """The link to the open lesson at its present settings."""
    box = st.popover("Link to this lesson", icon=":material/link:", key=_LINK, on_change="rerun")
    if not box.open:
        return
    with box:
        st.markdown("This opens the same lesson, with the same settings and the same sample.")
        link = page_url("learn", link_parameters(place.lesson, place.values))
        st.code(link, language=None, wrap_lines=True)
        show_reach_notice()
        code = segno.make_qr(link).png_data_uri(scale=6)
        st.image(code, caption="For a class to scan from the screen.")


def neighbour_buttons(place: Place) -> None:
    """Buttons to the top of the lesson before and of the lesson after."""

    def turn_to(key: str) -> None:
        _move(Place.at, key)
        session.visit().flags.add(_TURNED)

    keys = list(LESSONS)
    index = keys.index(place.key)
    with st.container(horizontal=True):
        for key in keys[:index][-1:]:
            controls.button(f"Back: {LESSONS[key].label}", partial(turn_to, key))
        for key in keys[index + 1 :][:1]:
            controls.button(f"Next: {LESSONS[key].label}", partial(turn_to, key), type="primary")
    if session.visit().take(_TURNED):
        # Streamlit keeps the scroll position, and runs a script only when its text has changed.
        scroll = 'document.querySelector("h1").scrollIntoView({block: "end"})'
        st.html(f"<script>{scroll} // {place.key}</script>", unsafe_allow_javascript=True)


def _choice(place: Place, setting: Choice) -> None:
    key = f"learn.{place.key}.{setting.name}"
    change = partial(_move, Place.with_setting, place.key, setting.name)
    if setting.look == "slider":
        controls.slider(setting.slider(place.values), key, change, help=setting.help)
        return
    controls.bound(
        _WIDGETS[setting.look],
        setting.label,
        key,
        place.values[setting.name],
        change,
        options=list(setting.options),
        format_func=setting.options.get,
        help=setting.help,
    )


def _several(place: Place, setting: Several) -> None:
    controls.bound(
        st.multiselect,
        setting.label,
        f"learn.{place.key}.{setting.name}",
        setting.parts(place.values[setting.name]),
        lambda chosen: _move(Place.with_setting, place.key, setting.name, setting.joined(chosen)),
        options=setting.options,
        width=400,
    )


def _report_experiment() -> None:
    moves.make(lab.into_report(session.kept(Place).at(lab.LESSON.key).values))
    session.tell(Message("info", "The report now holds your experiment from the simulation lab."))


def _try_on_own_data() -> None:
    place = session.kept(Place)
    if place.lesson.on_own_data:
        move, carried = place.lesson.on_own_data(session.current(), place.values)
        moves.make(move)
        session.tell(Message("info", f"From the lesson: {carried}"))


def _draw_button(place: Place, setting: Draw) -> None:
    following = int(place.values[setting.name]) % LAST_DRAW + 1
    draw = partial(_move, Place.with_setting, place.key, setting.name, following)
    controls.button(setting.label, draw, icon=":material/casino:")


def _move(step: Callable[..., Place], *arguments: Any) -> None:
    session.keep(step(session.kept(Place), *arguments))
    session.visit().flags.add(_MOVED)
