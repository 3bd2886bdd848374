"""Fitting scripts and frames into one file that mail will carry."""

import base64
import gzip
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeVar

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from kdecop_app.content.markup import TEMPLATES, figure_script

Stop = TypeVar("Stop")

_LARGEST_FILE = 7_800_000


def packed(content: bytes) -> str:
    """As gzip in base64, which `unpack` in assets/web/report.js undoes."""
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


@cache
def scripts() -> Markup:
    """For the end of the body: all that draws the figures and makes them live."""
    plotly = packed(get_plotlyjs().encode())
    template = TEMPLATES.get_template("scripts.html")
    return Markup(template.render(plotly=plotly, figure_script=figure_script()))


def room_in(page: str) -> int:
    """The bytes that can still be added."""
    return _LARGEST_FILE - len(page.encode())


def size_of(part: object) -> int:
    """The bytes that `with_parts` takes for it."""
    return len(htmlsafe_json_dumps(part))


def with_parts(page: str, parts: Sequence[dict[str, Any]]) -> str:
    """With what makes each of its articles live, in their order."""
    data = f'<script type="application/json" id="live">{htmlsafe_json_dumps(parts)}</script>'
    before, end, after = page.rpartition("</body>")
    return f"{before}{data}\n{end}{after}"


def spread(stops: Iterable[Stop], own: Stop, *, ends_first: bool) -> list[Stop]:
    """The others, each the furthest from those before it, so that any first few span the range."""
    listed = list(stops)
    taken = [listed.index(own), *(() if ends_first else (-1, len(listed)))]
    order = []
    while left := [place for place in range(len(listed)) if place not in taken]:
        taken.append(max(left, key=lambda place: min(abs(place - other) for other in taken)))
        order.append(listed[taken[-1]])
    return order
