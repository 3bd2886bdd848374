"""The lessons in order. A new one is a module, a text in assets/lessons/ and an entry here."""

from functools import lru_cache

from kdecop_app.features.learn.lessons import bandwidth, copula, edges, families, quiz, tails, views
from kdecop_app.features.learn.lessons.lesson import Lesson, Scene, Value
from kdecop_app.features.learn.lessons.text import Text, lesson_text

LESSONS: dict[str, Lesson] = {
    module.LESSON.key: module.LESSON
    for module in (copula, views, families, tails, edges, bandwidth, quiz)
}


# A class opens the same link all at once, and a lesson holds nobody's data, so visitors share this.
@lru_cache(maxsize=64)
def present(key: str, **values: Value | None) -> tuple[Scene, Text]:
    """The figures and the text of a lesson at some settings."""
    scene = LESSONS[key].scene(**values)
    return scene, lesson_text(key, {**values, **scene.facts})
