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


def read_as_text(table: Table) -> list[str]:
    """The warnings on columns that may be numbers, but were read as text."""
    texts = set(table.frame) - {*table.numeric_columns, *table.date_columns}
    return [note.text for note in table.remarks if note.is_warning and note.column in texts]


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
    named = preparation.in_own_names
    for note in (note for note in notes if note not in further):
        offers = tuple(offer._replace(label=named(offer.label)) for offer in note.offers)
        yield Doubt(named(note.text), offers, note.is_warning)
    if further:
        more = counted(len(further), "more note")
        yield Doubt(f"The Data page has {more} on these columns.", is_warning=False)
