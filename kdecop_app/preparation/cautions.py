"""The reader's doubts that concern an analysis, each with the ways to settle it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kdecop_app.preparation.advice import Fix
from kdecop_app.preparation.settings import Preparation
from kdecop_app.tables import Table
from kdecop_app.tables.notes import Offer, Remark
from kdecop_engine.text.wording import quoted

_MOST_CODES_LISTED = 4


class Doubt(NamedTuple):
    """A sentence to stand beside a result."""

    text: str
    remedies: tuple[Fix | Offer, ...] = ()
    is_warning: bool = True

    @property
    def is_on_codes(self) -> bool:
        return any(isinstance(remedy, Fix) for remedy in self.remedies)


def reading_doubts(
    table: Table, columns: Sequence[str], preparation: Preparation
) -> Iterator[Doubt]:
    """The warnings on these columns, and the notes that offer another reading."""
    notes = [note for note in table.remarks if note.column in (None, *columns)]
    codes = [
        n for n in notes if n.code is not None and n.code not in preparation.codes_of(n.column)
    ]
    if codes:
        yield _on_codes(codes, preparation)
    for note in notes:
        is_settled = preparation.categories and any("spread_by" in o.changes for o in note.offers)
        if note.code is None and (note.is_warning or note.offers) and not is_settled:
            yield Doubt(note.text, note.offers, note.is_warning)


def _on_codes(notes: list[Remark], preparation: Preparation) -> Doubt:
    """One warning and one button, however many columns have a code."""
    missing = dict(preparation.missing)
    for note in notes:
        missing[note.column] = (*missing.get(note.column, ()), note.code or 0.0)
    codes = list(dict.fromkeys(f"{note.code:.10g}" for note in notes))
    listed = " and ".join(codes) if len(codes) <= _MOST_CODES_LISTED else "these codes"
    columns = list(dict.fromkeys(note.column or "" for note in notes))
    text = notes[0].text
    if len(notes) > 1:
        text = (
            f"{quoted(columns, 6)} {'has' if len(columns) == 1 else 'have'} what looks like a code "
            f"for a missing value: {', '.join(codes)}. Such cells were kept as numbers."
        )
    fix = Fix(f"Treat {listed} as missing", replace(preparation, missing=tuple(missing.items())))
    return Doubt(text, (fix,))
