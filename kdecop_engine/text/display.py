"""How results print, and how they show in a notebook.

A class marked `@shown` says in `_view` what there is to see. Every value appears under the name of
the attribute that holds it, so the display also tells what to type next.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
import pandas as pd

QUICK_ROWS = 100_000
"""A display starts no pass over more rows than this."""

_MOST_ITEMS, _MOST_CHARACTERS = 8, 80
_MOST_ROWS, _MOST_COLUMNS = 10, 8
_MOST_PRINTED_WARNINGS, _MOST_SHOWN_WARNINGS = 4, 12

# Text takes the notebook's own colour, and the rest is translucent, so any theme will do.
_CELL = "padding:2px 16px 2px 0;border-top:1px solid #8884;vertical-align:top;text-align:"
_TABLE = "border-collapse:collapse;margin:4px 0 8px;color:inherit;font-size:inherit;width:auto"
_WARNING = "margin:4px 0;padding:3px 8px;border-left:3px solid #e69f00;background:#e69f0022"


class View(NamedTuple):
    """What a result shows. Give users' text as it is: it is escaped here."""

    title: str
    fields: Mapping[str, object]
    """For the `repr` and the notebook alike."""
    details: Callable[[], Mapping[str, object]] = dict
    """For the notebook alone. A DataFrame among them shows its first rows."""
    warnings: Sequence[str] = ()


class _Viewable(Protocol):
    def _view(self) -> View: ...


_Class = TypeVar("_Class", bound=type[_Viewable])


def shown(cls: _Class) -> _Class:
    """Give a class its `repr` and its HTML. It goes above `@dataclass`, which writes a `repr`.

    Unlike a base class, a decorator also serves a NamedTuple.
    """
    for name, method in (("__repr__", as_text), ("_repr_html_", as_html)):
        setattr(cls, name, method)
    return cls


def attributes(result: object, names: str) -> dict[str, object]:
    """The attributes whose `names` are separated by spaces."""
    return {name: getattr(result, name) for name in names.split()}


def as_text(self: _Viewable) -> str:
    """The main fields on one line, and a line for each warning."""
    view = self._view()
    fields = ", ".join(f"{name}={_brief(value, repr)}" for name, value in view.fields.items())
    warnings = _first(view.warnings, _MOST_PRINTED_WARNINGS)
    lines = (f"  Warning: {' '.join(warning.split())}" for warning in warnings)
    return "\n".join([f"{type(self).__name__}({fields})", *lines])


def as_html(self: _Viewable) -> str:
    """A small table for Jupyter."""
    view = self._view()
    values = {**view.fields, **view.details()}
    frames = {name: value for name, value in values.items() if isinstance(value, pd.DataFrame)}
    rows = (
        [_cell(_name(name)), _cell(escape(value if isinstance(value, str) else _plain(value)))]
        for name, value in values.items()
        if name not in frames
    )
    warnings = _first(view.warnings, _MOST_SHOWN_WARNINGS)
    parts = [
        f"<div><b>{type(self).__name__}</b>: {escape(view.title)}</div>",
        _table(rows),
        *(f'<div style="{_WARNING}">Warning: {escape(warning)}</div>' for warning in warnings),
        *(_frame(name, frame) for name, frame in frames.items()),
    ]
    # The classes keep MathJax, old and new, from reading "US$ … A$" as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width:56em;overflow-x:auto">'
        f"{''.join(parts)}</div>"
    )


def _brief(value: Any, spell: Callable[[object], str]) -> str:
    """Numbers are rounded, arrays give their size, and anything long is cut short."""
    if isinstance(value, np.ndarray | pd.DataFrame):
        kind = "table" if isinstance(value, pd.DataFrame) else "values"
        return f"<{' × '.join(map(str, value.shape))} {kind}>"
    if isinstance(value, Mapping):
        pairs = [f"{_brief(key, spell)}: {_brief(item, spell)}" for key, item in value.items()]
        return "{" + ", ".join(_first(pairs, _MOST_ITEMS)) + "}"
    if isinstance(value, tuple):
        items = ", ".join(_first([_brief(item, spell) for item in value], _MOST_ITEMS))
        return f"({items}{',' * (len(value) == 1 and spell is repr)})"
    if isinstance(value, bool | np.bool_ | Integral):
        return str(value)
    if isinstance(value, Real):
        is_large = 100 <= abs(float(value)) < 1e15
        return f"{value:.2f}".rstrip("0").rstrip(".") if is_large else f"{value:.4g}"
    text = " ".join(spell(value).splitlines())
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"


def _plain(value: object) -> str:
    return _brief(value, str)


def _first(texts: Sequence[str], most: int) -> list[str]:
    if len(texts) <= most:
        return list(texts)
    return [*texts[: most - 1], f"… and {len(texts) - most + 1:,} more"]


def _name(name: str) -> str:
    return f'<span style="font-family:monospace;opacity:0.8">{escape(name)}</span>'


def _cell(content: str, tag: str = "td", side: str = "left") -> str:
    return f'<{tag} style="{_CELL}{side}">{content}</{tag}>'


def _table(rows: Iterable[Iterable[str]]) -> str:
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return f'<table style="{_TABLE}">{body}</table>'


def _frame(name: str, frame: pd.DataFrame) -> str:
    if frame.empty:
        return ""
    part = frame.iloc[:_MOST_ROWS, :_MOST_COLUMNS]
    columns = []
    for label, column in part.items():
        side = "right" if column.dtype.kind in "iuf" else "left"
        values = column.astype(str) if column.dtype.kind == "M" else column  # no "00:00:00"
        cells = [_cell(escape(_plain(value)), side=side) for value in values]
        columns.append([_cell(escape(_plain(label)), "th", side), *cells])
    cuts = [
        f", the first {kept} of {total:,} {what}"
        for kept, total, what in zip(part.shape, frame.shape, ("rows", "columns"), strict=True)
        if kept < total
    ]
    return f"<div>{_name(name)}{''.join(cuts)}</div>{_table(zip(*columns, strict=True))}"
