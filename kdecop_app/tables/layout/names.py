"""Giving every column a name of its own."""

import unicodedata

from kdecop_app.tables.notes import Remark
from kdecop_engine.text.wording import printable


def distinct_names(names: list[str]) -> tuple[list[str], list[Remark]]:
    """Names on one line each, with the empty ones filled in and the repeated ones numbered."""
    names = [printable(unicodedata.normalize("NFC", name)) for name in names]
    names = [name or f"Column {i + 1}" for i, name in enumerate(names)]
    taken, distinct, notes = set(names), dict[str, None](), []
    for name in names:
        new, number = name, 1
        while new in distinct or (new != name and new in taken):
            number += 1
            new = f"{name} ({number})"
        distinct[new] = None
        if new != name:
            notes.append(Remark(f"Another column named '{name}' is now '{new}'.", new))
    return list(distinct), notes
