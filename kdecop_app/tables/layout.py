"""Finding the table among the titles, comments, units and notes around it."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from kdecop_app.tables.cells import Kind, kind_of

_COLUMNS_EXAMINED = 60
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%°‰²³€$£].*|\w{1,4}/\w{1,4}|\d+[sdn]|in .*|units?:?"
    r"|[kcmµμnhdM]?(m[23]?|g|s|l|L|Pa|W|Wh|V|Hz|J|N|bar|mol)"
    r"|h|min|days?|years?|ft|in|lbs?|cfs|pp[mb]|deg ?[CF]?|pct|percent|count"
    r"|(?:kilo|centi|milli)?(?:metres|meters|grams|litres|liters|seconds)|hours|minutes|tonnes"
)
_RULE = re.compile(r"[-=_+:| ]*[-=_]{3}[-=_+:| ]*")
_FOOTER_LABEL = re.compile(r"(?i)(?:min|max|s\.?d\.?|stdev|variance):?")
_REMARK = re.compile(r"(?i)total\b.*|[^0-9]+:.*")
SUMMARY_LABEL = (
    r"(?i)^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|insgesamt|totaal|totale|somme|mean|average"
    r"|avg|mittelwert|moyenne|median|std\.?(?: dev\.?)?|standard deviation|minimum|maximum):?$"
)


@dataclass(frozen=True)
class Row:
    """The trimmed cells of one row."""

    cells: list[str]
    is_cut: bool = False
    """Whether it had more cells than the table has columns."""

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells[:_COLUMNS_EXAMINED]]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((i + 1 for i in reversed(range(len(self.cells))) if self.cells[i]), 0)

    @property
    def is_comment(self) -> bool:
        return self.kinds[:1] == [Kind.TEXT] and self.cells[0].startswith(("#", "//"))

    @property
    def is_rule(self) -> bool:
        """Whether the row is a line drawn with dashes."""
        return bool(self.filled) and all(_RULE.fullmatch(cell) for cell in self.filled)

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def count(self, kind: Kind, columns: frozenset[int]) -> int:
        return sum(k is kind for i, k in enumerate(self.kinds) if i in columns)


@dataclass(frozen=True)
class Pattern:
    """What a row of data looks like."""

    used: frozenset[int]
    valued: frozenset[int]
    """The columns that hold numbers or dates."""

    @classmethod
    def of(cls, rows: list[Row]) -> "Pattern":
        rows = list(islice((row for row in rows if Kind.VALUE in row.kinds), 300))
        rows = rows[len(rows) // 3 :][-100:]  # the first may be a preamble
        used, valued = set(), set()
        for column in range(max((len(row.kinds) for row in rows), default=0)):
            kinds = [row.kinds[column] for row in rows if column < len(row.kinds)]
            if len(kinds) - kinds.count(Kind.BLANK) > len(rows) / 4:
                used.add(column)
                if kinds.count(Kind.VALUE) > kinds.count(Kind.TEXT):
                    valued.add(column)
        return cls(frozenset(used), frozenset(valued))

    def is_data(self, row: Row) -> bool:
        values = row.count(Kind.VALUE, self.valued)
        return values > row.count(Kind.TEXT, self.valued) and self._is_wide(row)

    def is_header(self, row: Row) -> bool:
        if len(row.filled) == len(self.used) - 1 == len(row.cells) > 1:  # R's row names
            return Kind.VALUE not in row.kinds and Kind.TEXT in row.kinds
        names = row.count(Kind.TEXT, self.valued)
        is_named = names > row.count(Kind.VALUE, self.valued) and not row.is_rule
        return is_named and self._is_wide(row)

    def _is_wide(self, row: Row) -> bool:
        return len(row.filled) > len(self.used) / 2


@dataclass(frozen=True)
class Layout:
    """Positions in the first rows, counted from 0."""

    header: int | None
    start: int
    """The first row of data."""
    pattern: Pattern


def find_layout(rows: list[Row], header_row: int | None = None) -> Layout:
    """Where the header and the data are. `header_row` is as in `ReadOptions`."""
    pattern = Pattern.of(rows[header_row or 0 :])
    if header_row is None:
        header = _find_header(rows, pattern)
    else:
        header = header_row - 1 if header_row else None
    if header is None:
        start = next((i for i, row in enumerate(rows) if _opens_data(row, pattern)), 0)
    else:
        start = header + 1
        while start < min(len(rows) - 1, header + 5) and _is_subheading(rows[start], pattern):
            start += 1
    return Layout(header, start, pattern)


def count_footer(last_rows: list[Row], pattern: Pattern) -> int:
    """How many of the last rows are notes, totals or blank."""
    end = len(last_rows)
    while end > 1 and pattern.valued:
        if _is_note(last_rows[end - 1], pattern) or _is_summary(last_rows[:end]):
            end -= 1
            continue
        gap = max((i for i in range(end) if not last_rows[i].filled), default=0)
        if not gap or any(pattern.is_data(row) for row in last_rows[gap:end]):
            break
        if all(Kind.TEXT not in row.kinds for row in last_rows[gap:end]):
            break
        end = gap
    return len(last_rows) - end


def _find_header(rows: list[Row], pattern: Pattern) -> int | None:
    filled = [i for i, row in enumerate(rows) if row.filled]
    if not pattern.valued:
        return max(filled[:20], key=lambda i: len(rows[i].filled), default=None)
    first = _first_run_of_data(rows, filled, pattern)
    candidates = [i for i in filled if i < first and pattern.is_header(rows[i])]
    candidates = [i for i in candidates if not rows[i].is_comment] or [
        i for i in candidates if len(rows[i].filled) - len(pattern.used) in (0, 1)
    ]
    if _is_numbered_header(rows[first], [rows[i] for i in filled if i > first][:20], pattern):
        return first
    if not candidates:
        return _doubtful_header(rows, filled, first, pattern)
    header = candidates.pop()
    while candidates and _stands_under(rows[candidates[-1] : header + 1], pattern):
        header = candidates.pop()
    return header


def _first_run_of_data(rows: list[Row], filled: list[int], pattern: Pattern) -> int:
    """Three rows of data in a row, but not those of a short preamble like 'Altitude, 12'."""

    def run_after(after: int) -> int | None:
        starts = (
            i
            for length in (3, 1)
            for k, i in enumerate(filled)
            if i > after and all(pattern.is_data(rows[j]) for j in filled[k : k + length])
        )
        return next(starts, None)

    first = run_after(-1) or filled[0]
    for i in filled:
        if first < i < min(30, len(rows) / 2) and not rows[i - 1].filled:
            is_new = all(row.cells != rows[i].cells for row in rows[:i])
            if is_new and pattern.is_header(rows[i]) and not rows[i].is_comment:
                return run_after(i) or first
    return first


def _stands_under(rows: list[Row], pattern: Pattern) -> bool:
    """Whether the last row gives units or second names for the first, or is stray words in data."""
    upper, *between, lower = rows
    if not len(lower.filled) - 1 <= len(upper.filled) <= len(lower.cells):
        return False
    if not all(row.is_rule for row in between):
        return all(map(pattern.is_data, between))
    if _has_units(lower) and not _has_units(upper):
        return True
    return len(set(upper.filled)) >= max(3, len(lower.filled)) or (
        len(set(lower.filled)) == 1 < len(set(upper.filled))
    )


def _has_units(row: Row) -> bool:
    words = [cell for cell, kind in zip(row.cells, row.kinds, strict=False) if kind is Kind.TEXT]
    return bool(words) and sum(bool(_UNIT.fullmatch(word)) for word in words) >= len(words) / 2


def _is_numbered_header(row: Row, below: list[Row], pattern: Pattern) -> bool:
    """Names like 0, 1, 2 or 2019, 2020, above values that look nothing like them."""
    columns = [
        i for i in sorted(pattern.valued) if i < len(row.kinds) and row.kinds[i] is Kind.VALUE
    ]
    if len(columns) < 2 or not all(re.fullmatch("[0-9]{1,4}", row.cells[i]) for i in columns):
        return False
    names = [int(row.cells[i]) for i in columns]
    cells = [r.cells[i] for r in below for i in columns if i < len(r.cells)]
    if all(1800 <= name <= 2100 for name in names) and len(set(names)) == len(names):
        return sum(bool(re.fullmatch("(18|19|20)..", cell)) for cell in cells) < len(cells) / 4
    is_count = names[0] <= 1 and all(b == a + 1 for a, b in pairwise(names))
    return is_count and sum(cell.isdigit() for cell in cells) < len(cells) / 4


def _doubtful_header(
    rows: list[Row], filled: list[int], first: int, pattern: Pattern
) -> int | None:
    """A first row like 'date, 10, 20', or one with too few names, which is better than none.

    Rows with more cells than such a header are then refused, where they would have been misread.
    """
    for i in [i for i in filled if i <= first][-2:]:
        row = rows[i]
        is_full = len(row.filled) >= len(pattern.used)
        is_words = i == first - 1 and len(row.cells) > 1 and Kind.VALUE not in row.kinds
        has_names = row.count(Kind.TEXT, pattern.valued) and not (row.is_rule or row.is_comment)
        if has_names and (is_full or is_words):
            return i
    return None


def _opens_data(row: Row, pattern: Pattern) -> bool:
    has_entries = row.count(Kind.VALUE, pattern.valued) or row.count(Kind.MISSING, pattern.valued)
    is_whole = len(row.cells) > max(pattern.used, default=0)
    return bool(has_entries) and is_whole and not row.count(Kind.TEXT, pattern.valued)


def _is_subheading(row: Row, pattern: Pattern) -> bool:
    """Whether a row under the header is blank, a rule, or words where values belong."""
    if set(row.filled) <= {"-"} or row.is_rule:
        return True
    words, values = (row.count(kind, pattern.valued) for kind in (Kind.TEXT, Kind.VALUE))
    return bool(words) and (not values or (words >= values and _has_units(row)))


def _is_note(row: Row, pattern: Pattern) -> bool:
    if not row.filled or row.is_rule:
        return True
    if row.count(Kind.VALUE, pattern.valued):
        is_prose = row.is_cut and row.kinds[0] is Kind.TEXT
        is_remark = is_prose or row.is_comment or bool(_REMARK.fullmatch(row.cells[0]))
        return is_remark and 0 in pattern.valued
    is_lone_text = len(row.filled) == 1 and Kind.TEXT in row.kinds
    return is_lone_text or row.is_comment or bool(row.count(Kind.TEXT, pattern.valued))


def _is_summary(rows: list[Row]) -> bool:
    """Whether the last row is labelled as a total or mean, and no row above it is so labelled."""
    label = rows[-1].filled[0]
    is_label = re.match(SUMMARY_LABEL, label) or _FOOTER_LABEL.fullmatch(label)
    return bool(is_label) and all(label not in row.cells for row in rows[:-1])
