"""Where a table's rows of data end, and the notes under it begin."""

import re

import numpy as np

from kdecop_app.tables.layout.block import Pattern
from kdecop_app.tables.layout.body import Body
from kdecop_app.tables.layout.rows import Line
from kdecop_app.tables.notes import Offer, Remark
from kdecop_app.tables.values.kinds import VALUES, Kind, kind_of
from kdecop_engine.numerics.arrays import Bools
from kdecop_engine.text.wording import counted, quoted

_TAIL_ROWS, _MOST_SET_APART = 100, 5
_REMARK = re.compile(r"[^0-9]+:( .*)?")


def cut_footer(body: Body, kept: Bools) -> list[Remark]:
    """Take the last rows out of `kept`, for as long as they are notes."""
    rows, pattern = np.flatnonzero(kept), body.layout.pattern
    if (bare := body.bare[kept]).all():
        return []
    end = len(rows) - int(np.argmin(bare[::-1])) + _TAIL_ROWS
    if end >= len(rows) or not _is_note(body.row(rows[end]), pattern):
        end = len(rows)  # not a long text, but perhaps dates that still wait for their values
    last = end
    while end > max(1, last - 2 * _TAIL_ROWS) and _is_note(body.row(rows[end - 1]), pattern):
        end -= 1
    if not len(footer := rows[end:]):
        return []
    kept[footer] = False
    texts = quoted(body.row(row).text for row in footer)
    return [Remark(f"Skipped {counted(len(footer), 'row')} under the table: {texts}.")]


def gap_notes(blank: Bools, kept: Bools) -> list[Remark]:
    """On blank rows in the data. If only a few rows follow, those may be means or a source."""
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


def _is_note(row: Line, pattern: Pattern) -> bool:
    """Whether a row is no record. One with a label before its values may yet be a total."""
    first = min(pattern.used, default=0)
    if pattern.time is not None and row.cell(pattern.time) and not pattern.lacks_time(row):
        return len(row.cells) <= min(pattern.measured) and pattern.time not in pattern.measured
    if row.is_rule or (pattern.lacks_time(row) and len(row.cells) != pattern.length):
        return True
    if _REMARK.fullmatch(row.cell(first)):
        return sum(":" in other.cell(first) for other in pattern.rows) < len(pattern.rows) / 2
    if any(kind_of(row.cell(column), VALUES) is Kind.NUMBER for column in pattern.measured):
        is_word = first in pattern.measured and pattern.misfits(Line(row.cells[: first + 1]))
        return bool(is_word and re.match(r"\W*[^\W\d]{2}", row.text))
    return pattern.is_lone_text(row) or pattern.lacks_time(row) or bool(pattern.misfits(row))
