"""A lesson and its settings as the query of a link. Every later release must open these.

A link spells out every setting, so that a new default cannot change it, and ends with its
version, so that a link which was cut short is noticed.
"""

from collections.abc import Mapping

from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import Lesson, Values
from kdecop_engine import InputError

VERSION = 1


def link_parameters(lesson: Lesson, values: Values) -> dict[str, str]:
    """The query parameters that open `lesson` at `values`."""
    settings = {setting.name: str(values[setting.name]) for setting in lesson.settings}
    return {"lesson": lesson.key, **settings, "lv": str(VERSION)}


def read_link(parameters: Mapping[str, str]) -> tuple[Lesson, Values] | None:
    """The lesson and settings in a query, or None if it is no lesson's link.

    Other parameters, such as those that mail and chat programs add, are ignored.
    """
    if "lesson" not in parameters and "lv" not in parameters:
        return None
    _check_version(parameters.get("lv"))
    lesson = LESSONS.get(parameters.get("lesson", ""))
    if lesson is None:
        raise _damaged("it names no lesson of this course")
    values = {}
    for setting in lesson.settings:
        value = setting.parse(parameters.get(setting.name, ""))
        if value is None:
            raise _damaged(f"its setting '{setting.name}' is missing or not one that is offered")
        values[setting.name] = value
    return lesson, values


def _check_version(text: str | None) -> None:
    if not text:
        raise _damaged("its end is missing")
    if text == str(VERSION):
        return
    if text.isascii() and text.isdigit() and float(text) > VERSION:
        raise InputError(
            "This link to a lesson was made by a newer version of kdecop. Update kdecop on this "
            "server to open it."
        )
    raise _damaged("its version cannot be read")


def _damaged(cause: str) -> InputError:
    return InputError(
        f"This link to a lesson is damaged: {cause}. Check that all of it was copied, or ask for "
        "it again."
    )
