"""The HTML and the script that the pages and the report share."""

from functools import cache

import jinja2

from kdecop_app.content.blocks import Lead, Strip, Strong
from kdecop_app.paths import ASSETS

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(ASSETS / "web"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters["kind"] = lambda block: type(block).__name__
TEMPLATES.tests["strong"] = lambda part: isinstance(part, Strong)

_FIGURE_SCRIPTS = (
    "sizing",
    "surface",
    "titles",
    "toolbar",
    "picks",
    "sketch",
    "figure",
    "frames",
    "compose",
    "saving",
    "stages",
)


def block_html(block: Lead | Strip) -> str:
    """A lead, or the heading of a strip."""
    macros = vars(TEMPLATES.get_template("blocks.html").module)
    return str(macros["lead" if isinstance(block, Lead) else "strip_heading"](block))


@cache
def joined_scripts(*names: str) -> str:
    return "\n".join((ASSETS / "web" / f"{name}.js").read_text("utf-8") for name in names)


def figure_script() -> str:
    """JavaScript that defines `kdecop.draw` and the functions of frames.js, given Plotly."""
    code = joined_scripts(*_FIGURE_SCRIPTS)
    return "(() => {\n" + code + "\nwindow.kdecop = { draw, follow, frameFor };\n})();\n"
