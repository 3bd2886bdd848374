"""The lessons in order. A new one is a module, a text in assets/lessons/ and an entry here."""

from kdecop_app.content.blocks import Picture
from kdecop_app.features.learn.lessons import (
    bandwidth,
    copula,
    edges,
    families,
    groups,
    lab,
    quiz,
    tails,
    views,
)
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Value
from kdecop_app.features.learn.lessons.text import LessonText, lesson_text
from kdecop_app.state.cache import PUBLIC
from kdecop_app.state.tracks import Track

LESSONS: dict[str, Lesson] = {
    module.LESSON.key: module.LESSON
    for module in (copula, views, families, tails, edges, bandwidth, lab, groups, quiz)
}


def present(key: str, **values: Value | None) -> tuple[list[Picture], LessonText]:
    """The figures and the text of a lesson at some settings, made once for a whole class."""

    def make() -> tuple[list[Picture], LessonText]:
        scene = LESSONS[key].scene(**values)
        pictures = [Picture(f"{key}-{i}", figure) for i, figure in enumerate(scene.figures, 1)]
        return pictures, lesson_text(key, {**values, **scene.facts})

    return PUBLIC.get(("lesson", key, frozenset(values.items())), make)


def tracks(key: str, **values: Value | None) -> list[Track]:
    """One for each slider of a lesson, with its other settings as they are."""

    def track(setting: Choice) -> Track:
        others = {name: value for name, value in values.items() if name != setting.name}
        return Track(
            setting.slider(values),
            (key, frozenset(others.items())),
            lambda value: present(key, **others, **{setting.name: value})[0],
            PUBLIC,
        )

    return [track(s) for s in LESSONS[key].settings if isinstance(s, Choice) and s.look == "slider"]
