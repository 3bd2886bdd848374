"""From the text of an option to a setting, and back."""

import math
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from kdecop_app.preparation import Fix, category_labels
from kdecop_app.preparation.cautions import read_as_text
from kdecop_app.preparation.settings import Limits
from kdecop_app.state.provenance import data_sentences, unsaid
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import Table
from kdecop_app.tables.notes import Offer
from kdecop_engine import InputError
from kdecop_engine.text.wording import quoted

CONVENTIONS = frozenset({"encoding", "decimal", "day_first", "year_first", "keep_codes"})
"""The options that hold for joined files too, which mostly come from the same source."""

_SWITCHED_OFF = {
    "day_first": "--month-first",
    "year_first": "--year-last",
    "clusters": "--clusters none",
}


def missing_codes(
    table: Table, texts: Sequence[str]
) -> tuple[tuple[str | None, tuple[float, ...]], ...]:
    """From "99" or "height=99,999". A word needs nothing done: it is missing in any case."""
    codes: dict[str | None, tuple[float, ...]] = {}
    for text in texts:
        name, has_name, listed = text.rpartition("=")
        column = table.find_column(name) if has_name else None
        is_one = re.fullmatch(r"-?(9+),(99?|0+)", listed) and table.options.decimal == ","
        for code in [listed.replace(",", ".")] if is_one else listed.split(","):
            with suppress(ValueError):
                number = float(code.replace("−", "-"))
                codes[column] = codes.get(column, ()) + (number,) * math.isfinite(number)
    return tuple(codes.items())


def ranges(table: Table, texts: Sequence[str]) -> tuple[tuple[str, Limits], ...]:
    """From "wind=5:20", "wind=5:" or "wind=:20"."""
    found = []
    for text in texts:
        name, _, ends = text.rpartition("=")
        try:
            low, high = (float(end) if end.strip() else None for end in re.split(r":|\.\.", ends))
        except ValueError:
            name = ""
        if not name:
            raise InputError(
                f"{quoted([text])} is not a range. Write it like wind=5:20, or wind=5: for no "
                "upper limit."
            )
        found.append((table.find_column(name), (low, high)))
    return tuple(found)


def categories(table: Table, texts: Sequence[str]) -> tuple[str | None, tuple[str, ...]]:
    """The column and its values, from "species=Adelie,Gentoo"."""
    kept: dict[str, list[str]] = {}
    for text in texts:
        name, has_values, listed = text.partition("=")
        if not has_values:
            raise InputError(f"{quoted([text])} names no category. Write it like site=north,south.")
        column = table.find_column(name)
        known = list(category_labels(table.frame[column]).cat.categories)
        for value in [listed] if _alike(listed, known) else listed.split(","):
            if not (alike := _alike(value, known)):
                raise InputError(
                    f"Column '{column}' has no category {quoted([value])}. "
                    f"It has: {quoted(known, 12)}."
                )
            kept.setdefault(column, []).extend(alike)
    if len(kept) > 1:
        raise InputError(f"Categories can be kept from one column only, not from {quoted(kept)}.")
    return next(((name, tuple(values)) for name, values in kept.items()), (None, ()))


def by_column(table: Table, texts: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """From "Close=log_returns". The table's own names may hold equals signs."""
    found = []
    for text in texts:
        if "=" not in text:
            raise InputError(f"{quoted([text])} names no column. Write it like COLUMN=VALUE.")
        named = (name for name in table.frame if text.startswith(f"{name}="))
        name = max(named, key=len, default=text.partition("=")[0])
        found.append((table.find_column(name), text[len(name) + 1 :].strip()))
    return tuple(found)


def thresholds(table: Table, texts: Sequence[str]) -> dict[str, float]:
    """From "rain=2.5". A bare number is under the name ""."""
    pairs = [by_column(table, [text])[0] if "=" in text else ("", text) for text in texts]
    try:
        return {name: float(level) for name, level in pairs}
    except ValueError as error:
        raise InputError(f"Write a threshold like 2.5 or rain=2.5, not {quoted(texts)}.") from error


def cluster_column(table: Table, text: str | None) -> str | bool | None:
    """From "subject" or "none"."""
    if text is None:
        return None
    return False if text.lower() == "none" and text not in table.frame else table.find_column(text)


def orders(table: Table, texts: Sequence[str]) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """From "size=S,M,L". The table's own names and labels may hold commas and equals signs."""
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(f"{quoted(wrong[:1])} gives no order. Write it like size=S,M,L.")
    listed = by_column(table, texts)
    return tuple((name, tuple(_labels(own, table.labels.get(name, [])))) for name, own in listed)


def _labels(listed: str, known: list[str]) -> Iterator[str]:
    """Split at commas, but for those within the longest label that is known."""
    parts = listed.split(",") if listed else []
    while parts:
        counts = (k for k in range(len(parts), 1, -1) if _alike(",".join(parts[:k]), known))
        count = next(counts, 1)
        yield ",".join(parts[:count]).strip()
        del parts[:count]


def reading_notes(work: Workspace, also: Sequence[str] = ()) -> list[str]:
    """How the file was read and prepared, less the warnings and what concerns other columns."""
    concerned = (None, *work.columns, work.roles.get("time"), *also)
    notes = (n for n in work.table.remarks if not n.is_warning and n.column in concerned)
    named = work.analysis.preparation.in_own_names
    lines = [_with_flags(named(note.text), note.offers, work) for note in notes]
    defaults = filter(None, (work.prepared.default_note, work.prepared.cluster_note))
    return [*lines, *(_with_flags(note.text, note.remedies, work) for note in defaults)]


def opening_lines(work: Workspace, also: Sequence[str] = ()) -> list[str]:
    """Where the data come from, and then each note on reading that this leaves unsaid."""
    opening = unsaid(work, data_sentences(work))
    return [opening, *(f"Note: {n}" for n in reading_notes(work, also) if n not in opening)]


def data_warnings(work: Workspace) -> list[str]:
    """With the dashboard's one-click remedies spelled as options."""
    doubts = (doubt for doubt in work.prepared.all_doubts if doubt.is_warning)
    unread = read_as_text(work.table)  # they may change the default pair
    return [*(_with_flags(doubt.text, doubt.remedies, work) for doubt in doubts), *unread]


def _with_flags(text: str, remedies: Sequence[Fix | Offer], work: Workspace) -> str:
    """A sentence, and the options that would do what its buttons do on a page."""
    possible = (
        r for r in remedies if isinstance(r, Fix) or not r.file or CONVENTIONS & set(r.changes)
    )
    ways = [" ".join(_flags(remedy, work)) for remedy in possible]
    return f"{text} (Options: {', or '.join(ways)})" if any(ways) else text


def _alike(value: str, known: list[str]) -> list[str]:
    if value in known:
        return [value]
    return [label for label in known if label.casefold() == value.strip().casefold()]


def _flags(remedy: Fix | Offer, work: Workspace) -> Iterator[str]:
    changes: dict[str, Any]
    if isinstance(remedy, Fix):
        changes = remedy.preparation.changes_from(work.analysis.preparation)
    else:
        changes = dict(remedy.changes)
    for name, value in changes.items():
        if name == "keep_codes":
            yield from (f"--keep-codes {shlex.quote(column)}" for column in value)
        elif name == "transforms":
            new = (pair for pair in value if pair not in work.analysis.preparation.transforms)
            yield from (f"--transform {shlex.quote('='.join(pair))}" for pair in new)
        elif value is False:
            yield _SWITCHED_OFF[name]
        else:
            yield f"--{name.replace('_', '-')}" + (
                "" if value is True else f" {shlex.quote(str(value))}"
            )
