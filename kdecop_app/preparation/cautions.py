"""The reader's doubts that concern an analysis, each with the ways to settle it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_app.tables.notes import Offer
from kdecop_engine.text.wording import counted

_MOST_NOTES = 4


class Doubt(NamedTuple):
    """A sentence to stand beside a result."""

    text: str
    remedies: tuple[Fix | Offer, ...] = ()
    is_warning: bool = True


def reading_doubts(
    table: Table, columns: Sequence[str], preparation: Preparation
) -> Iterator[Doubt]:
    """The warnings on these columns, and the notes that change values or offer another reading."""
    notes = [
        note
        for note in table.remarks
        if note.column in (None, *columns)
        and (note.is_warning or note.offers or (note.column and note.is_recorded))
        and not (preparation.categories and any("spread_by" in o.changes for o in note.offers))
    ]
    further = [note for note in notes if note.column and not note.is_warning][_MOST_NOTES:]
    yield from (Doubt(n.text, n.offers, n.is_warning) for n in notes if n not in further)
    if further:
        more = counted(len(further), "more note")
        yield Doubt(f"The Data page has {more} on these columns.", is_warning=False)
