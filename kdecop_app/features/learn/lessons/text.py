"""The lessons' texts: Markdown templates in assets/lessons/, filled with the engine's numbers."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from kdecop_app.paths import ASSETS
from kdecop_engine.text.wording import number


class LessonText(NamedTuple):
    """A file's title, and a field for each of its sections. All are Markdown."""

    title: str
    idea: str
    task: str
    caption: str
    finding: str
    solution: str
    background: str


def short_percent(share: float) -> str:
    """A share short enough for a panel's heading, and never rounded to impossible or certain."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    near_end = 0 < share < 0.0995 or 0.99 < share < 1
    return f"{100 * share:.{int(near_end)}f}".removesuffix(".0") + "%"


# The templates hold no users' text, and give Markdown rather than HTML.
_TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS / "lessons"), undefined=StrictUndefined, trim_blocks=True
)
_TEMPLATES.filters |= {"number": number, "percent": short_percent}


def lesson_text(key: str, facts: Mapping[str, Any]) -> LessonText:
    """The text of the lesson `key`, with `facts` filled in."""
    filled = _TEMPLATES.get_template(f"{key}.md").render(facts)
    title, *parts = (part.strip() for part in re.split(r"^## (\w+)$", filled, flags=re.MULTILINE))
    sections = dict(zip(map(str.lower, parts[::2]), parts[1::2], strict=True))
    return LessonText(title.removeprefix("# "), **sections)
