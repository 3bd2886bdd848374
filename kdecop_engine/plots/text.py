"""How users' text enters figures: as typed, and short enough to fit."""

import html
from collections.abc import Sequence
from urllib.parse import quote

from kdecop_engine.text.names import short_names, shortened

_JOINER = "\u2060"


class _Label(str):
    """What stands for a name in a figure."""

    name: str


def plot_text(text: object, limit: int | None = None) -> str:
    """Users' text in a form that Plotly shows as typed, shortened to `limit` characters.

    Text that was cut, here or by `distinct_names`, carries its whole in an attribute that Plotly
    ignores. A saved figure shows that where it has room.
    """
    shown = str(text) if limit is None else shortened(str(text), limit)
    safe = html.escape(shown, quote=False).replace("%", "&#37;").replace("$", "&#36;")
    return _carrying(text, shown, safe)


def two_lines(name: str) -> str:
    """A long name on two lines, broken at the gap nearest its middle."""
    if len(name) <= 12:
        return plot_text(name)
    middle = len(name) // 2
    gaps = [i + 1 for i, letter in enumerate(name) if letter in " _…" and abs(i - middle) <= 5]
    cut = min(gaps, key=lambda i: abs(i - middle), default=middle if len(name) > 16 else len(name))
    lines = (plot_text(part) for part in (name[:cut].rstrip(), name[cut:]) if part)
    return _carrying(name, name, "<br>".join(lines))


def scene_text(text: str) -> str:
    """The same for the axes of a surface, which read tags and templates but not entities."""
    return text.replace("<", f"<{_JOINER}").replace("%{", f"%{_JOINER}{{")


def distinct_names(names: Sequence[str], limit: int) -> tuple[str, ...]:
    """The `short_names`, which remember the whole for `plot_text`."""
    labels = short_names(names, limit)
    return tuple(_label(labels[name], name) for name in names)


def _carrying(text: object, shown: str, markup: str) -> str:
    whole = text.name if isinstance(text, _Label) else str(text)
    if shown == whole:
        return markup
    return f'<span title="{quote(whole, errors="replace")}">{markup}</span>'


def _label(text: str, name: str) -> _Label:
    label = _Label(text)
    label.name = name
    return label
