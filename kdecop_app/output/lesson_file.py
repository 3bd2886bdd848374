"""A lesson in one HTML file, whose controls work without a server."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup

from kdecop_app.content.markup import TEMPLATES
from kdecop_app.features.learn.lessons.course import present
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Several, Values
from kdecop_app.features.learn.lessons.text import LessonText
from kdecop_app.output.packing import packed, room_in, scripts, size_of, spread, with_parts
from kdecop_app.state.tracks import frame_of
from kdecop_engine import __version__

_SCENES = 64
_FORMULA = re.compile(r"(\$\$?)(.+?)\1", re.S)


def lesson_file(
    lesson: Lesson, values: Values, progress: Callable[[float], object] = lambda share: None
) -> bytes:
    """It opens at these settings, and holds as many others as there is time and room for."""
    choices = [setting for setting in lesson.settings if isinstance(setting, Choice)]
    choices.sort(key=lambda choice: choice.look != "slider")

    def stop(at: Values) -> str:
        return "|".join(choice.options[at[choice.name]] for choice in choices)

    pictures, text = present(lesson.key, **values)
    several = (s for s in lesson.settings if isinstance(s, Several))
    page = TEMPLATES.get_template("lesson.html").render(
        title=text.title,
        text={name: _html(part) for name, part in text._asdict().items()},
        pictures=pictures,
        fixed=[f"{s.label}: {', '.join(s.parts(values[s.name])) or 'none'}" for s in several],
        version=__version__,
        scripts=scripts(),
    )
    states: dict[str, dict[str, Any]] = {stop(values): {"texts": {}}}
    room, effort = room_in(page), 0.0
    for other in _variations(choices, values):
        if (effort := effort + lesson.effort(other)) > _SCENES and len(states) > 2:
            break
        progress(min(effort / _SCENES, 1))
        drawn, said = present(lesson.key, **other)
        state = {"frame": packed(frame_of(drawn)), "texts": _changes(said, text)}
        if (room := room - size_of(state)) < 0:
            break
        states[stop(other)] = state
    controls = [
        {"label": c.label, "stops": list(c.options.values()), "isSlider": c.look == "slider"}
        for c in choices
    ]
    part = {"controls": controls, "at": stop(values), "states": states}
    return with_parts(page, [{"lesson": part}]).encode()


def _variations(choices: Sequence[Choice], values: Values) -> Iterator[Values]:
    """With one setting changed, the main one first; then with two, and so on."""
    others = {c.name: spread(c.options, values[c.name], ends_first=True) for c in choices}
    for count in range(1, len(others) + 1):
        for names in combinations(others, count):
            for changed in product(*(others[name] for name in names)):
                yield {**values, **dict(zip(names, changed, strict=True))}


def _changes(text: LessonText, own: LessonText) -> dict[str, str]:
    return {name: _html(new) for name, new in text._asdict().items() if new != getattr(own, name)}


def _html(markdown: str) -> Markup:
    """Formulas become MathML. They are held aside meanwhile, or Markdown would read them."""
    formulas = (
        convert(latex, display="block" if fence == "$$" else "inline")
        for fence, latex in _FORMULA.findall(markdown)
    )
    html = MarkdownIt("js-default").render(_FORMULA.sub("$", markdown))
    return Markup(re.sub(r"\$", lambda _: next(formulas), html))
