"""Where a table's rows of data end, and its notes and totals begin."""

import re
from dataclasses import replace

import numpy as np

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.rows import Kind, Line
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.values.cells import Cells, Column, matches
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.text.wording import counted, quoted

_TAIL_ROWS = 100
_MOST_SET_APART, _MOST_TOTALS = 5, 10
_REMARK = re.compile(r"[^0-9]+:( .*)?")
# Only for rows that neither a date nor their arithmetic gives away.
_SUMMARY_LABEL = (
    r"(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|totaal|totale|somme|mean|average"
    r"|avg|mittelwert|moyenne|median|std\.?(?: dev\.?)?|standard deviation|minimum|maximum):?$"
)


def cut_footer(body: Body, kept: Bools, bare: Bools, pattern: Pattern) -> list[Remark]:
    """Take the last rows out of `kept`, for as long as they are notes or totals."""
    if not pattern.valued or not (kept & ~bare).any():
        return []
    last_value = len(body) - 1 - int(np.argmax((kept & ~bare)[::-1]))
    end = min(len(body) - int(np.argmax(kept[::-1])), last_value + _TAIL_ROWS)
    if end == last_value + _TAIL_ROWS and not _is_note(body.row(end - 1), pattern):
        end = len(body) - int(np.argmax(kept[::-1]))  # dates that still wait for their values
    places = np.flatnonzero(kept[max(0, end - 2 * _TAIL_ROWS) : end]) + max(0, end - 2 * _TAIL_ROWS)
    footer: list[Line] = []
    while len(places) > 1 and (size := _notes_at_the_end(body, places, pattern)):
        footer = [*map(body.row, places[-size:]), *footer]
        places = places[:-size]
    is_full = (all(row.kind(c) is Kind.NUMBER for c in pattern.measured) for row in footer)
    if pattern.time is not None and sum(is_full) > _MOST_TOTALS:  # dates of another form
        valued = {c: kind for c, kind in pattern.valued.items() if c != pattern.time}
        return cut_footer(body, kept, bare, replace(pattern, time=None, valued=valued))
    if not footer:
        return []
    count = int(kept[places[-1] + 1 :].sum())
    kept[places[-1] + 1 :] = False
    return [
        Remark(
            f"Skipped {counted(count, 'row')} under the table: {quoted(r.text for r in footer)}."
        )
    ]


def gap_notes(blank: Bools, kept: Bools) -> list[Remark]:
    """On blank rows in the data. If only a few rows follow, those may be means or a source."""
    if not blank.any():
        return []
    rows = np.flatnonzero(kept)
    if not len(gaps := rows[0] + np.flatnonzero(blank[rows[0] : rows[-1]])):
        return []
    apart = int(np.sum(rows > gaps[0]))
    if apart > min(_MOST_SET_APART, len(rows) / 4):
        return [Remark(f"Skipped {counted(len(gaps), 'empty row')} among the rows.")]
    text = (
        f"A blank row sets {counted(apart, 'row')} apart at the end of the table. Such rows were "
        "kept as data, but may be totals or notes."
    )
    offer = Offer(f"Leave out the last {counted(apart, 'row')}", {"skip_last": apart})
    return [Remark(text, None, True, (offer,))]


def summary_notes(labels: Column) -> list[Remark]:
    if not isinstance(labels, Cells) or matches(labels.text[:100], "^[A-Za-z]").mean() < 0.5:
        return []
    totals = labels.text.filter(matches(labels.text, _SUMMARY_LABEL))
    if not len(totals):
        return []
    text = (
        f"{counted(len(totals), 'row')} labelled {quoted(totals.unique().to_pylist())} may sum up "
        "other rows, and would then distort the result. If so, filter them out or delete them."
    )
    return [Remark(text, is_warning=True)]


def _notes_at_the_end(body: Body, places: np.ndarray, pattern: Pattern) -> int:
    """The last row if it is a note; all after the last gap if none is data; otherwise none."""
    last = body.row(places[-1])
    if _is_note(last, pattern):
        return 1
    if re.match(_SUMMARY_LABEL, label := last.text and last.filled[0]):
        return int(all(label not in body.row(place).cells for place in places[-30:-1]))
    gaps = np.flatnonzero(np.diff(places) > 1)
    apart = list(map(body.row, places[gaps[-1] + 1 :][-30:])) if len(gaps) else []
    has_words = any(Kind.TEXT in row.kinds for row in apart)
    return len(apart) if has_words and not any(map(pattern.is_data, apart)) else 0


def _is_note(row: Line, pattern: Pattern) -> bool:
    """A last row is judged by its date or year, or else by its first cell, if that holds values."""
    if not row.filled or row.is_rule or pattern.lacks_time(row):
        return True
    if any(row.kind(column) is Kind.NUMBER for column in pattern.measured):
        first = min(pattern.used)
        if _REMARK.fullmatch(row.cell(first)):
            return sum(":" in other.cell(first) for other in pattern.rows) < len(pattern.rows) / 2
        is_word = row.kind(first) is Kind.TEXT and (first, row.cells[first]) not in pattern.words
        return first in pattern.valued and is_word and bool(re.match(r"[\W]*[^\W\d]{2}", row.text))
    if pattern.time is not None and row.kind(pattern.time) is not Kind.BLANK:
        return len(row.cells) <= min(pattern.measured)
    is_lone_text = len(row.filled) == 1 and Kind.TEXT in row.kinds
    return is_lone_text or row.is_comment or bool(pattern.misfits(row))
