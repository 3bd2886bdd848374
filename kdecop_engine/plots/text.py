"""How users' text enters figures: as typed, and short enough to fit."""

import html
import re
from collections.abc import Sequence
from urllib.parse import quote

_WORD = re.compile(r"[^\W_]*")
_LONGEST_LEAD = 8
_JOINER = "\u2060"


class _Label(str):
    """What stands for a name in a figure."""

    name: str


def plot_text(text: object, limit: int | None = None) -> str:
    """Users' text in a form that Plotly shows as typed, shortened to `limit` characters.

    Text that was cut, here or by `distinct_names`, carries its whole in an attribute that Plotly
    ignores. A saved figure shows that where it has room.
    """
    shown = _shortened(str(text), limit)
    safe = html.escape(shown, quote=False).replace("%", "&#37;").replace("$", "&#36;")
    return _carrying(text, shown, safe)


def two_lines(name: str) -> str:
    """A long name on two lines, broken at the gap nearest its middle."""
    if len(name) <= 12:
        return plot_text(name)
    middle = len(name) // 2
    gaps = [i + 1 for i, letter in enumerate(name) if letter in " _" and abs(i - middle) <= 5]
    cut = min(gaps, key=lambda i: abs(i - middle), default=middle if len(name) > 16 else len(name))
    lines = (plot_text(part) for part in (name[:cut].rstrip(), name[cut:]) if part)
    return _carrying(name, name, "<br>".join(lines))


def scene_text(text: str) -> str:
    """The same for the axes of a surface, which read tags and templates but not entities."""
    return text.replace("<", f"<{_JOINER}").replace("%{", f"%{_JOINER}{{")


def distinct_names(names: Sequence[str], limit: int) -> tuple[str, ...]:
    """The names in at most `limit` characters each, keeping what tells them apart."""
    labels = {name: _telling_part(name, names, limit) for name in names}
    for label in set(labels.values()):
        twins = [name for name in labels if labels[name] == label]
        for number, name in enumerate(twins if len(twins) > 1 else (), start=1):
            labels[name] = f"{_shortened(label, limit - 3)} {number}"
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


def _shortened(text: str, limit: int | None) -> str:
    if limit is None or len(text) <= limit:
        return text
    head = 2 * limit // 3
    return f"{text[:head]}…{text[head + 1 - limit :]}"


def _telling_part(name: str, names: Sequence[str], limit: int) -> str:
    """From the words in which `name` first differs from each other name, if its start is shared."""
    forks = sorted(_shared_letters(name, other) for other in names if other != name)
    if len(name) <= limit or not forks or forks[-1] < limit // 2:
        return _shortened(name, limit)
    words = {}
    for fork in forks:
        start = fork - min(len(_word(name[:fork][::-1])), _LONGEST_LEAD)
        words[start] = name[start:fork] + _word(name[fork:])
    *earlier, last = words
    parts = [words[start][:_LONGEST_LEAD] for start in earlier if start][-1:]
    return _shortened("…" + "…".join([*parts, name[last:]]), limit)


def _shared_letters(name: str, other: str) -> int:
    pairs = enumerate(zip(name, other, strict=False))
    return next((place for place, (a, b) in pairs if a != b), min(len(name), len(other)))


def _word(text: str) -> str:
    """The letters and digits that `text` begins with."""
    return next(_WORD.finditer(text))[0]
